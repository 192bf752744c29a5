/* The heads that a unit holds, each with its payload, in first-in first-out lists. */
#ifndef MODELS_NOC_STORE_H
#define MODELS_NOC_STORE_H

#include "flit.h"

struct stored_head {
    uint32_t next;
    rung_cycle due; /* for the owner */
    struct noc_flit head;
};

struct head_store {
    struct rung_pool pool;
    uint32_t item_size, payload;
    uint32_t count;
};

struct head_list {
    uint32_t first, last; /* empty if `first` is 0 */
};

static inline void store_init(void *unit, struct head_store *store, uint32_t payload)
{
    store->payload = payload;
    store->item_size = (uint32_t)sizeof(struct stored_head) + (payload + 7) / 8 * 8;
    rung_pool_setup(unit, &store->pool, store->item_size);
}

RUNG_INLINE struct stored_head *store_at(const struct head_store *store, uint32_t item)
{
    return (struct stored_head *)((char *)store->pool.items + (size_t)item * store->item_size);
}

/* Returns the new item, for the caller to fill. It may move the others. */
RUNG_INLINE struct stored_head *store_append(struct head_store *store, struct head_list *list)
{
    uint32_t item = rung_pool_claim(&store->pool, store->item_size);
    store->count++;
    if (list->first)
        store_at(store, list->last)->next = item;
    else
        list->first = item;
    list->last = item;
    store_at(store, item)->next = 0;
    return store_at(store, item);
}

/* Takes the first item off a list. It stays in the store until it is released. */
RUNG_INLINE uint32_t store_unlink(const struct head_store *store, struct head_list *list)
{
    uint32_t item = list->first;
    list->first = store_at(store, item)->next;
    return item;
}

RUNG_INLINE void store_release(struct head_store *store, uint32_t item)
{
    store->count--;
    rung_pool_release(&store->pool, item, store->item_size);
}

#endif
