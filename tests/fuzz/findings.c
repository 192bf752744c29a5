#include "findings.h"

const struct finding findings[] = {
    {&topology_target, LITERAL(""), "no units"},
};

const int finding_count = LENGTH(findings);
