/* The cores that a thread may run on. In a stream they are a row of ranges, one to an event. */
#ifndef WORKLOADS_PROGRAM_AFFINITY_H
#define WORKLOADS_PROGRAM_AFFINITY_H

#include <rung/recording.h>

enum {
    RUNG_AFFINITY_WORDS = RUNG_PROGRAM_CORES_MAX / 64
};

/* An empty one stands for every core, however many there are. */
struct rung_affinity {
    uint64_t words[RUNG_AFFINITY_WORDS];
};

/* The value of a RUNG_EVENT_PIN. */
union rung_core_range {
    struct {
        uint16_t first, count;
        uint32_t adds; /* to the ranges before it, in place of replacing them */
    };
    uint64_t value;
};

static inline bool rung_affinity_has(const struct rung_affinity *affinity, uint32_t core)
{
    return core < RUNG_PROGRAM_CORES_MAX && affinity->words[core / 64] >> core % 64 & 1;
}

/* The first core from `core` on, or RUNG_NONE. */
static inline uint32_t rung_affinity_next(const struct rung_affinity *affinity, uint32_t core)
{
    for (; core < RUNG_PROGRAM_CORES_MAX; core += 64 - core % 64) {
        uint64_t rest = affinity->words[core / 64] >> core % 64;
        if (rest)
            return core + (uint32_t)__builtin_ctzll(rest);
    }
    return RUNG_NONE;
}

/* Cores beyond the chip's wrap around. */
static inline void rung_affinity_apply(struct rung_affinity *affinity, union rung_core_range range,
                                       uint32_t cores)
{
    if (!range.adds)
        *affinity = (struct rung_affinity){0};
    for (uint32_t i = 0; i < range.count; i++) {
        uint32_t core = (range.first + i) % cores % RUNG_PROGRAM_CORES_MAX;
        affinity->words[core / 64] |= UINT64_C(1) << core % 64;
    }
}

/* The range after `last`, which is all zero at first. Its count is 0 at the end. */
static inline union rung_core_range rung_affinity_range(const struct rung_affinity *affinity,
                                                        union rung_core_range last)
{
    uint32_t first = rung_affinity_next(affinity, last.first + last.count);
    union rung_core_range range = {.first = first == RUNG_NONE ? 0 : (uint16_t)first,
                                   .adds = last.count != 0};
    while (first != RUNG_NONE && rung_affinity_has(affinity, first + range.count))
        range.count++;
    return range;
}

#endif
