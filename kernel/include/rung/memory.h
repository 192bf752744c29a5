/*
 * Variable-size state. The kernel owns this memory, so that it can free it and save it. Set each
 * piece up in init, in the unit's struct or in one of its arrays, and keep no other pointer to it
 * between calls. If the host runs out of memory the run fails; none of these calls does.
 */
#ifndef RUNG_MEMORY_H
#define RUNG_MEMORY_H

#include <rung/base.h>

/* Sets the pointer at `member` to `count` zeroed items. */
RUNG_API void rung_memory_init_(void *unit, void *member, size_t count, size_t size);

#define rung_array_init(unit, member, count) \
    rung_memory_init_(unit, (void *)(member), count, sizeof **(member))

/* A queue that grows as needed. Pushing moves the items. */
struct rung_queue {
    void *items;
    uint32_t first, count;
    uint32_t capacity; /* a power of two */
};

RUNG_API void rung_queue_setup_(void *unit, struct rung_queue *queue, size_t size);
RUNG_API void rung_queue_grow_(struct rung_queue *queue, size_t size);

RUNG_INLINE void *rung_queue_item_(const struct rung_queue *queue, uint32_t position, size_t size)
{
    return (char *)queue->items + ((queue->first + position) & (queue->capacity - 1)) * size;
}

RUNG_INLINE void *rung_queue_append_(struct rung_queue *queue, size_t size)
{
    if (RUNG_UNLIKELY(queue->count == queue->capacity))
        rung_queue_grow_(queue, size);
    return rung_queue_item_(queue, queue->count++, size);
}

RUNG_INLINE void rung_queue_drop_(struct rung_queue *queue)
{
    /* Starting over when empty keeps a short queue in one cache line. */
    queue->first = --queue->count ? queue->first + 1 : 0;
}

/* Items that keep their number while the pool grows. No item has number 0, so it can mean none. */
struct rung_pool {
    void *items;
    uint32_t spare; /* a list of freed items, linked through their first bytes */
    uint32_t used, capacity;
};

RUNG_API void rung_pool_setup_(void *unit, struct rung_pool *pool, size_t size);
RUNG_API void rung_pool_grow_(struct rung_pool *pool, size_t size);

RUNG_INLINE uint32_t rung_pool_claim_(struct rung_pool *pool, size_t size)
{
    uint32_t number = pool->spare;
    if (number) {
        __builtin_memcpy(&pool->spare, (char *)pool->items + number * size, sizeof number);
        return number;
    }
    if (RUNG_UNLIKELY(pool->used == pool->capacity))
        rung_pool_grow_(pool, size);
    return pool->used++;
}

RUNG_INLINE void rung_pool_release_(struct rung_pool *pool, uint32_t number, size_t size)
{
    __builtin_memcpy((char *)pool->items + number * size, &pool->spare, sizeof number);
    pool->spare = number;
}

/* clang-format off */

#define RUNG_ITEM_(holder) __typeof__(*(holder)->item_)

#define RUNG_QUEUE(type) union { struct rung_queue queue_; __typeof__(type) *item_; }
#define rung_queue_init(unit, queue) \
    rung_queue_setup_(unit, &(queue)->queue_, sizeof(RUNG_ITEM_(queue)))
#define rung_queue_count(queue) ((uint32_t)(queue)->queue_.count)
/* Position 0 is the oldest. */
#define rung_queue_at(queue, position) \
    ((RUNG_ITEM_(queue) *)rung_queue_item_(&(queue)->queue_, position, sizeof(RUNG_ITEM_(queue))))
/* The oldest item, or NULL. */
#define rung_queue_front(queue) (rung_queue_count(queue) ? rung_queue_at(queue, 0) : NULL)
/* Returns the new last item, for the caller to fill. */
#define rung_queue_push(queue) \
    ((RUNG_ITEM_(queue) *)rung_queue_append_(&(queue)->queue_, sizeof(RUNG_ITEM_(queue))))
/* Drops the oldest item, which must exist. */
#define rung_queue_pop(queue) rung_queue_drop_(&(queue)->queue_)

#define RUNG_POOL(type) \
    union { \
        struct rung_pool pool_; \
        __typeof__(type) *item_; \
        char items_need_four_bytes_[sizeof(type) >= sizeof(uint32_t) ? 1 : -1]; \
    }
#define rung_pool_init(unit, pool) rung_pool_setup_(unit, &(pool)->pool_, sizeof(RUNG_ITEM_(pool)))
/* The number of a free item, for the caller to fill. It may move the items. */
#define rung_pool_add(pool) rung_pool_claim_(&(pool)->pool_, sizeof(RUNG_ITEM_(pool)))
#define rung_pool_at(pool, number) ((RUNG_ITEM_(pool) *)(pool)->pool_.items + (number))
#define rung_pool_remove(pool, number) \
    rung_pool_release_(&(pool)->pool_, number, sizeof(RUNG_ITEM_(pool)))

/* clang-format on */

#endif
