/*
 * What a plug-in needs to give mem.cache a replacement policy or a prefetcher:
 *
 *     static const struct rung_replacement fifo = {...};
 *     RUNG_EXTENSION(fifo, RUNG_REPLACEMENT, "fifo", "Evicts the oldest line");
 *
 * The cache holds all their state, zeroed at first, so that it is saved with the rest. That state
 * must be plain data, and the functions must use nothing else.
 */
#ifndef RUNG_CACHE_H
#define RUNG_CACHE_H

#include <rung/access.h>

/* The kinds of extension. */
#define RUNG_REPLACEMENT "replacement policy"
#define RUNG_PREFETCHER "prefetcher"

/* One set, as a replacement policy sees it. */
struct rung_cache_set {
    uint64_t *ranks; /* a word for each way, for the policy's own use */
    uint32_t ways;
    uint32_t index;
    void *state; /* one for the whole cache */
    struct rung_random *random;
};

struct rung_replacement {
    size_t state_size;
    /*
     * A way takes a new line for `cause`, or is hit by it. Either function may be NULL. If another
     * cache asks, only the `address` and `instruction` of `cause` are as the core gave them.
     */
    void (*insert)(const struct rung_cache_set *set, uint32_t way, const struct rung_access *cause);
    void (*touch)(const struct rung_cache_set *set, uint32_t way, const struct rung_access *cause);
    /* Returns one of the `count` ways in `candidates`: those of a full set that are not busy. */
    uint32_t (*victim)(const struct rung_cache_set *set, const uint32_t *candidates,
                       uint32_t count);
};

/* A request, as a prefetcher sees it. */
struct rung_demand {
    uint64_t address, instruction;
    uint32_t line_size;
    bool writes;
    bool is_present;    /* in the cache, or on its way there */
    bool is_prefetched; /* and this is the first use since a prefetch asked for it */
};

#define RUNG_PREFETCH_DEGREE_MAX 32

struct rung_prefetcher {
    size_t state_size;
    /*
     * Fills in at most `degree` addresses and returns how many. The cache drops those that it
     * has, that belong to another bank or lie beyond the memory's end, or for which it has no MSHR
     * or way. May be NULL.
     */
    uint32_t (*propose)(void *state, const struct rung_demand *demand, uint64_t *addresses,
                        uint32_t degree);
};

#endif
