#include "queues.h"

#include <string.h>

enum {
    ORDER_MIN = 3,   /* a cache line */
    ORDER_COUNT = 32 /* the pool is exhausted before that */
};

void rung_net_store_init(void *unit, struct queue_store *store)
{
    rung_pool_init(unit, &store->places);
    rung_array_init(unit, &store->spares, ORDER_COUNT);
}

/* Returns the piece's limit. */
static uint32_t claim_piece(struct queue_store *store, uint32_t order)
{
    uint32_t limit = store->spares[order];
    if (limit) {
        store->spares[order] = store_at(store, limit - 1)->packet;
        return limit;
    }
    for (uint32_t left = UINT32_C(1) << order; left > 0; left--)
        limit = rung_pool_add(&store->places) + 1;
    return limit;
}

static void release_piece(struct queue_store *store, const struct queue *queue)
{
    store_at(store, queue->limit - 1)->packet = store->spares[queue->order];
    store->spares[queue->order] = queue->limit;
}

/* Moves the tickets to the start of a piece that they fill at most by half. */
void rung_net_queue_make_room(struct queue_store *store, struct queue *queue)
{
    const struct queue old = *queue;
    uint32_t count = old.end - old.first;
    if (count == 0 || count > UINT32_C(1) << (old.order - 1)) {
        queue->order = count ? old.order + 1 : ORDER_MIN;
        queue->limit = claim_piece(store, queue->order);
    }
    queue->first = queue->limit - (UINT32_C(1) << queue->order);
    queue->end = queue->first + count;
    memcpy(store_at(store, queue->first), store_at(store, old.first),
           count * sizeof(struct ticket));
    if (count && queue->limit != old.limit)
        release_piece(store, &old);
}

void rung_net_queue_clear(struct queue_store *store, struct queue *queue)
{
    release_piece(store, queue);
    *queue = (struct queue){0};
}
