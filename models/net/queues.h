/*
 * The queues of a switch. Each lies in one piece, so that it can be fetched ahead of a search.
 * They share one store, and an empty queue has no part of it: most queues are empty.
 */
#ifndef MODELS_NET_QUEUES_H
#define MODELS_NET_QUEUES_H

#include <rung/unit.h>

/* Stands for a waiting packet. It is small, since a search passes over many. */
struct ticket {
    uint32_t packet; /* in the switch's `held` */
    uint16_t input, output;
};

/* Its tickets slide through a piece of the store. All zero is empty. */
struct queue {
    uint32_t first, end; /* of the tickets, by age */
    uint32_t limit;      /* the end of the piece */
    uint32_t order;      /* the piece has 2^order places */
    uint64_t inputs;     /* bit `input % 64` of each ticket, and maybe of some that have left */
};

struct queue_store {
    RUNG_POOL(struct ticket) places; /* none is removed, so they are numbered in a row */
    uint32_t *spares; /* by order: the limit of a spare piece, whose last place names the next */
};

void rung_net_store_init(void *unit, struct queue_store *store);
void rung_net_queue_make_room(struct queue_store *store, struct queue *queue);
void rung_net_queue_clear(struct queue_store *store, struct queue *queue);

static inline struct ticket *store_at(const struct queue_store *store, uint32_t place)
{
    return rung_pool_at(&store->places, place);
}

static inline bool queue_is_empty(const struct queue *queue)
{
    return queue->first == queue->end;
}

static inline void queue_append(struct queue_store *store, struct queue *queue,
                                struct ticket ticket)
{
    if (RUNG_UNLIKELY(queue->end == queue->limit))
        rung_net_queue_make_room(store, queue);
    *store_at(store, queue->end++) = ticket;
    queue->inputs |= UINT64_C(1) << ticket.input % 64;
}

/* Takes out any of the queue's tickets. The older ones close the gap. */
static inline struct ticket queue_remove(struct queue_store *store, struct queue *queue,
                                         struct ticket *place)
{
    struct ticket *older = store_at(store, queue->first);
    struct ticket carried = *older;
    while (older != place) {
        struct ticket next = *++older;
        *older = carried;
        carried = next;
    }
    if (++queue->first == queue->end)
        rung_net_queue_clear(store, queue);
    return carried;
}

#endif
