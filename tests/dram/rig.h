/* Small machines around mem.dram, for tests that run in a folder of their own. */
#ifndef TESTS_DRAM_RIG_H
#define TESTS_DRAM_RIG_H

#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define SERIAL ((struct rung_options){.seed = 1, .threads = 1})

struct text {
    char bytes[4096];
};

struct text text_of(const char *format, ...) RUNG_PRINTF(1, 2);

/* A topology with the shipped presets, and a `client` on a `dram` that are declared so. */
struct text rig(const char *clock, const char *client, const char *dram);

/* Plays a trace on a DDR4-2400 at its own clock, and logs to dram.log. `settings` may be "". */
struct run rig_play(const char *trace, const char *settings);

uint64_t dram_counter(const struct run *run, const char *name);

#endif
