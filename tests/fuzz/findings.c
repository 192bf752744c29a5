#include "findings.h"

const struct finding findings[] = {
    {&topology_target, LITERAL("include: three-units.yaml\nmodules: {m: {type: m}}"),
     "module cycle: 'm' is based on itself"},
    {&expression_target, LITERAL("0\u201cbus\u201d"), "found a curly quote (U+201C)"},
    {&flows_target, LITERAL("Nodes\u00a04\n"), "found a no-break space (U+00A0)"},
    /* A trailer that claims 512 MiB of code and one thread, after its three places. */
    {&recording_target,
     LITERAL("\0\x39" EIGHT_ZEROS EIGHT_ZEROS EIGHT_ZEROS EIGHT_ZEROS EIGHT_ZEROS EIGHT_ZEROS
             "\0\0\0\4\0\0\0\0\1"),
     "byte 16: the recording is damaged"},
};

const int finding_count = LENGTH(findings);
