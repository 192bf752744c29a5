/* A made-up recording, and runs of it with and without chunks. */
#ifndef TESTS_CHUNKS_FIXTURE_H
#define TESTS_CHUNKS_FIXTURE_H

#include "../program/fixture.h"

enum {
    STEP_INSTRUCTIONS = 7,
    LATE_ADDRESS = 1 << 20 /* the program's only access there is at 70% of its length */
};

/*
 * Writes a.rung: random branches among 16 KiB of code, and random accesses to the last 24 KiB of
 * 32, so that some lines are both code and data. Its middle half is a region of interest.
 */
void write_program(uint32_t steps, uint64_t seed);

/* Writes toll.yaml: a light core, the plug-in's test.toll, a cache and a memory. */
void write_toll_chip(void);

/* Both lists end with NULL. Runs a.rung on the topology in `words`; the caller owns the result. */
json_t *result_of(const char *const *words, const char *const *more_words);

int64_t number_at(json_t *result, const char *path);

#endif
