/* Runs the program that was written last on a chip, in any mode. */
#ifndef TESTS_WEAVE_CHIP_H
#define TESTS_WEAVE_CHIP_H

#include "models/cpu_program.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

struct chip {
    const char *topology;         /* a file, or a shipped one's name */
    const char *const *overrides; /* or NULL */
};

/* Writes chip.yaml: these lines, after those that include the cores and declare `program`. */
void write_chip(const char *format, ...) RUNG_PRINTF(1, 2);

struct run start_chip(struct chip chip, const char *mode, uint32_t interval,
                      struct rung_options options);

/* It must drain. */
struct run run_in_mode(struct chip chip, const char *mode, uint32_t interval,
                       struct rung_options options);

/* On one thread, with the default interval. */
uint64_t cycles_in_mode(struct chip chip, const char *mode);

#endif
