/* A plug-in with a replacement policy and a prefetcher, built from the public headers alone. */
#include <rung/cache.h>

static void stamp(const struct rung_cache_set *set, uint32_t way, const struct rung_access *cause)
{
    (void)cause;
    uint64_t *insertions = set->state;
    set->ranks[way] = ++*insertions;
}

static uint32_t first_in(const struct rung_cache_set *set, const uint32_t *candidates,
                         uint32_t count)
{
    uint32_t victim = candidates[0];
    while (--count > 0) {
        if (set->ranks[candidates[count]] < set->ranks[victim])
            victim = candidates[count];
    }
    return victim;
}

static const struct rung_replacement fifo = {
    .state_size = sizeof(uint64_t), .insert = stamp, .victim = first_in};
RUNG_EXTENSION(fifo, RUNG_REPLACEMENT, "fifo", "Evicts the line that came first");

static uint32_t repeat_step(void *state, const struct rung_demand *demand, uint64_t *addresses,
                            uint32_t degree)
{
    (void)degree;
    uint64_t *last = state;
    addresses[0] = 2 * demand->address - *last;
    *last = demand->address;
    return 1;
}

static const struct rung_prefetcher echo = {sizeof(uint64_t), repeat_step};
RUNG_EXTENSION(echo, RUNG_PREFETCHER, "echo", "Repeats the last step");
