/*
 * A small set-associative array of keys, with LRU replacement and no notion of time: a TLB, or the
 * tags of a cache of micro-operations. Each set is kept in order of use, so most hits are in the
 * first way and change nothing.
 */
#ifndef MODELS_CPU_LOOKASIDE_H
#define MODELS_CPU_LOOKASIDE_H

#include <rung/unit.h>

struct lookaside {
    uint64_t *keys; /* each plus one */
    uint32_t set_mask, ways;
};

/* `param` holds `entries`. Both refuse it, and return false, unless the sets are a power of two. */
bool rung_check_sets(void *unit, const char *param, uint32_t entries, uint32_t ways);
bool rung_lookaside_init(void *unit, struct lookaside *array, const char *param, uint32_t entries,
                         uint32_t ways);

/* Returns whether the key was there. It is afterwards. */
static inline bool lookaside_touch(struct lookaside *array, uint64_t key)
{
    uint64_t *set = array->keys + (key & array->set_mask) * array->ways;
    uint64_t wanted = key + 1, moving = wanted;
    for (uint32_t way = 0; way < array->ways; way++) {
        uint64_t found = set[way];
        set[way] = moving;
        if (found == wanted)
            return true;
        moving = found;
    }
    return false;
}

#endif
