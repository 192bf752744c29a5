#include "engine/heap.h"

#include <stdlib.h>

/* Past this much mail under way, a letter has left the host's near caches when it arrives. */
enum {
    CACHED_WORDS = (512 << 10) / 8
};

/* Makes room for the piece among the spares now, so that releasing it cannot fail. */
uint32_t rung_heap_cut(struct rung_cluster *cluster, uint32_t words)
{
    struct rung_heap *heap = &cluster->heap;
    struct rung_spares *spares = &heap->spares[words];
    spares->spots = rung_cluster_reserve(cluster, spares->spots, &spares->capacity, spares->cut + 1,
                                         sizeof *spares->spots);
    uint32_t size = rung_piece_words(words);
    uint64_t spot = heap->top + (size < RUNG_LINE_WORDS ? 0 : heap->top % RUNG_LINE_WORDS);
    if (spot + size > heap->end)
        rung_cluster_exhausted(cluster);
    heap->top = spot + size;
    spares->cut++;
    cluster->prefetches |= spares->cut * size > CACHED_WORDS;
    return (uint32_t)spot;
}

void rung_heap_finish(struct rung_heap *heap)
{
    for (uint32_t words = 0; words < heap->size_count; words++)
        free(heap->spares[words].spots);
}
