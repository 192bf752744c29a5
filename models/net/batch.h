/*
 * Hosts and switches take a batch through one stage after another. A large network does not fit in
 * the processor's cache, and this way one unit's data can arrive while the others work.
 */
#ifndef MODELS_NET_BATCH_H
#define MODELS_NET_BATCH_H

#include <rung/unit.h>

enum {
    BATCH_LANES = 64
};

/* `units` has a bit for each lane of the batch, and one at least is set. */
static inline uint32_t first_lane(uint64_t units)
{
    return (uint32_t)__builtin_ctzll(units);
}

static inline void *first_unit(const struct rung_batch *batch, uint64_t units)
{
    return batch->states + first_lane(units) * batch->stride;
}

/* Inlined by force, like all that only prefetches: gcc would drop the call. */
RUNG_INLINE void prefetch_bytes(const void *start, size_t size)
{
    const size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line)
        __builtin_prefetch((const char *)start + offset);
    __builtin_prefetch((const char *)start + size - 1);
}

#endif
