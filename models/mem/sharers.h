/*
 * The exact set of caches above that have a line. A set is one word: 0 if empty, else its only
 * member, else the number of a bit vector. So only lines that are really shared cost more.
 */
#ifndef MODELS_MEM_SHARERS_H
#define MODELS_MEM_SHARERS_H

#include <rung/unit.h>

struct sharers {
    struct rung_pool vectors; /* each is a count, then a bit for each cache */
    uint32_t words;           /* of bits */
};

void rung_sharers_init(void *unit, struct sharers *sharers, uint32_t caches);

bool rung_sharers_have(const struct sharers *sharers, uint32_t set, uint32_t cache);

/* These return the new set. Only a member may be removed, and only a stranger added. */
uint32_t rung_sharers_add(struct sharers *sharers, uint32_t set, uint32_t cache);
uint32_t rung_sharers_remove(struct sharers *sharers, uint32_t set, uint32_t cache);

/* The first member at or after `from`, or RUNG_NONE. */
uint32_t rung_sharers_next(const struct sharers *sharers, uint32_t set, uint32_t from);

/* The set of just this cache. */
static inline uint32_t sole_sharer(uint32_t cache)
{
    return cache << 1 | 1;
}

#endif
