/* Letters and the calendar's pages are cut from the end of their cluster's mapping. */
#ifndef RUNG_ENGINE_HEAP_H
#define RUNG_ENGINE_HEAP_H

#include "engine/cluster.h"

/* Freed pieces of one size. A list through the pieces would miss the cache once for each. */
struct rung_spares {
    uint32_t *spots;
    size_t count, capacity;
    size_t cut; /* so far, spare or not */
};

enum {
    RUNG_LINE_WORDS = 8
};

/* What a piece takes up, so that it lies in as few cache lines as it can. */
static inline uint32_t rung_piece_words(uint32_t words)
{
    return words <= RUNG_LINE_WORDS / 2
               ? RUNG_LINE_WORDS / 2
               : (words + RUNG_LINE_WORDS - 1) / RUNG_LINE_WORDS * RUNG_LINE_WORDS;
}

uint32_t rung_heap_cut(struct rung_cluster *cluster, uint32_t words);
void rung_heap_finish(struct rung_heap *heap);

/* The latest freed piece comes first, while it is still in the host's cache. */
static inline uint32_t rung_heap_claim(struct rung_cluster *cluster, uint32_t words)
{
    struct rung_spares *spares = &cluster->heap.spares[words];
    if (RUNG_UNLIKELY(!spares->count))
        return rung_heap_cut(cluster, words);
    size_t top = --spares->count;
    __builtin_prefetch(rung_core_at(&cluster->core, spares->spots[top < 8 ? 0 : top - 8]), 1);
    return spares->spots[top];
}

static inline void rung_heap_release(struct rung_cluster *cluster, uint32_t spot, uint32_t words)
{
    struct rung_spares *spares = &cluster->heap.spares[words];
    spares->spots[spares->count++] = spot;
}

#endif
