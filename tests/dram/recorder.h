/* test.recorder: a memory that answers at once and keeps a list of what it was asked. */
#ifndef TESTS_DRAM_RECORDER_H
#define TESTS_DRAM_RECORDER_H

#include "rig.h"

struct recorded {
    rung_cycle sent; /* over a link of latency 1 */
    uint64_t address;
    bool is_store;
};

/* Declares the recorder as the first unit; further units may follow. */
#define RECORDER "units:\n  memory: {type: test.recorder}\n"

/* A topology of one `client` on a recorder. */
struct text on_recorder(const char *client);

uint32_t recorded_count(const struct run *run);
struct recorded recorded_at(const struct run *run, uint32_t position);

/* All requests, as in "0 load 40, 2 store 80": the cycle, and the address in hexadecimal. */
struct text recorded_text(const struct run *run);

#endif
