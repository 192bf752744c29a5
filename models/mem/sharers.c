#include "sharers.h"

#include <string.h>

static size_t vector_size(const struct sharers *sharers)
{
    return (1 + (size_t)sharers->words) * sizeof(uint32_t);
}

static bool is_vector(uint32_t set)
{
    return set && !(set & 1);
}

struct vector {
    uint32_t count;
    uint32_t bits[];
};

static struct vector *vector_of(const struct sharers *sharers, uint32_t set)
{
    return (struct vector *)((char *)sharers->vectors.items + (set >> 1) * vector_size(sharers));
}

void rung_sharers_init(void *unit, struct sharers *sharers, uint32_t caches)
{
    sharers->words = (caches + 31) / 32;
    rung_pool_setup_(unit, &sharers->vectors, vector_size(sharers));
}

bool rung_sharers_have(const struct sharers *sharers, uint32_t set, uint32_t cache)
{
    if (!is_vector(set))
        return set == sole_sharer(cache);
    return vector_of(sharers, set)->bits[cache / 32] >> cache % 32 & 1;
}

static void include(struct vector *vector, uint32_t cache)
{
    vector->bits[cache / 32] |= 1U << cache % 32;
    vector->count++;
}

uint32_t rung_sharers_add(struct sharers *sharers, uint32_t set, uint32_t cache)
{
    if (!set)
        return sole_sharer(cache);
    if (!is_vector(set)) {
        uint32_t first = set >> 1;
        set = rung_pool_claim_(&sharers->vectors, vector_size(sharers)) << 1;
        memset(vector_of(sharers, set), 0, vector_size(sharers));
        include(vector_of(sharers, set), first);
    }
    include(vector_of(sharers, set), cache);
    return set;
}

uint32_t rung_sharers_remove(struct sharers *sharers, uint32_t set, uint32_t cache)
{
    if (!is_vector(set))
        return 0;
    struct vector *vector = vector_of(sharers, set);
    vector->bits[cache / 32] &= ~(1U << cache % 32);
    if (--vector->count > 1)
        return set;
    uint32_t last = rung_sharers_next(sharers, set, 0);
    rung_pool_release_(&sharers->vectors, set >> 1, vector_size(sharers));
    return sole_sharer(last);
}

uint32_t rung_sharers_next(const struct sharers *sharers, uint32_t set, uint32_t from)
{
    if (!is_vector(set))
        return set && set >> 1 >= from ? set >> 1 : RUNG_NONE;
    const struct vector *vector = vector_of(sharers, set);
    for (uint32_t cache = from; cache / 32 < sharers->words; cache = (cache | 31) + 1) {
        uint32_t bits = vector->bits[cache / 32] >> cache % 32;
        if (bits)
            return cache + (uint32_t)__builtin_ctz(bits);
    }
    return RUNG_NONE;
}
