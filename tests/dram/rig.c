#include "rig.h"

#include <stdarg.h>
#include <stdlib.h>

struct text text_of(const char *format, ...)
{
    struct text text;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text.bytes, sizeof text.bytes, format, arguments);
    va_end(arguments);
    ck_assert_int_lt(length, LENGTH(text.bytes));
    return text;
}

struct text rig(const char *clock, const char *client, const char *dram)
{
    return text_of("include: %s/topologies/modules/ddr.yaml\nclock: %s\n"
                   "units:\n  client: {%s}\n  dram: {%s}\n"
                   "links: [\"client.port <-> dram.up[0]\"]\n",
                   getenv("RUNG_SOURCE"), clock, client, dram);
}

struct run rig_play(const char *trace, const char *settings)
{
    write_file("requests.trace", trace);
    struct text dram = text_of("type: ddr4_2400, log: dram.log, %s", settings);
    return run_whole(rig("1200MHz", "type: mem.trace, file: requests.trace", dram.bytes).bytes,
                     SERIAL);
}

uint64_t dram_counter(const struct run *run, const char *name)
{
    return run_counter(run, "dram", name);
}
