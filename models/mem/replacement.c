/* The replacement policies that ship. */
#include "tags.h"

static void stamp(const struct rung_cache_set *set, uint32_t way, const struct rung_access *cause)
{
    (void)cause;
    uint64_t *clock = set->state;
    set->ranks[way] = ++*clock;
}

static uint32_t oldest(const struct rung_cache_set *set, const uint32_t *candidates, uint32_t count)
{
    uint32_t victim = candidates[0];
    uint64_t least = set->ranks[victim];
    for (uint32_t i = 1; i < count; i++) {
        uint64_t rank = set->ranks[candidates[i]];
        victim = rank < least ? candidates[i] : victim;
        least = rank < least ? rank : least;
    }
    return victim;
}

const struct rung_replacement rung_lru = {sizeof(uint64_t), stamp, stamp, oldest};
RUNG_EXTENSION(rung_lru, RUNG_REPLACEMENT, "lru", "Evicts the least recently used line");

static uint32_t any(const struct rung_cache_set *set, const uint32_t *candidates, uint32_t count)
{
    return candidates[rung_random_below(set->random, count)];
}

static const struct rung_replacement at_random = {.victim = any};
RUNG_EXTENSION(at_random, RUNG_REPLACEMENT, "random", "Evicts any line");

/* Static re-reference interval prediction with two bits, giving priority to hits. */
enum {
    NEAR = 0,
    LONG = 2,
    DISTANT = 3
};

static void expect_long(const struct rung_cache_set *set, uint32_t way,
                        const struct rung_access *cause)
{
    (void)cause;
    set->ranks[way] = LONG;
}

static void expect_near(const struct rung_cache_set *set, uint32_t way,
                        const struct rung_access *cause)
{
    (void)cause;
    set->ranks[way] = NEAR;
}

static uint32_t most_distant(const struct rung_cache_set *set, const uint32_t *candidates,
                             uint32_t count)
{
    uint32_t victim = candidates[0];
    for (uint32_t i = 1; i < count; i++) {
        if (set->ranks[candidates[i]] > set->ranks[victim])
            victim = candidates[i];
    }
    uint64_t ageing = DISTANT - set->ranks[victim];
    for (uint32_t i = 0; i < count; i++)
        set->ranks[candidates[i]] += ageing;
    return victim;
}

static const struct rung_replacement srrip = {0, expect_long, expect_near, most_distant};
RUNG_EXTENSION(srrip, RUNG_REPLACEMENT, "srrip",
               "Static re-reference interval prediction, which resists scans");
