/* Random programs and random cores. */
#ifndef TESTS_MODELS_CPU_DRAW_H
#define TESTS_MODELS_CPU_DRAW_H

#include "cpu_program.h"

#include <rung/random.h>

struct work {
    uint64_t instructions, loads, stores;
};

static inline uint32_t below(struct rung_random *random, uint32_t bound)
{
    return (uint32_t)rung_random_below(random, bound);
}

/* Of up to 16 threads, which share the first `span` bytes of three pages. */
struct work write_random_program(struct rung_random *random, uint32_t thread_count, uint32_t span);

/* Appends each parameter with a value that is often the least, and sometimes large. */
void draw_params(struct rung_random *random, char *text, size_t size, const char *const *names);

#endif
