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
    rung_pool_setup_(unit, &store->pool, store->item_size);
}

RUNG_INLINE struct stored_head *store_at(const struct head_store *store, uint32_t item)
{
    return (struct stored_head *)((char *)store->pool.items + (size_t)item * store->item_size);
}

/* Returns the number of a new item, for the caller to fill. It may move the others. */
RUNG_INLINE uint32_t store_claim(struct head_store *store)
{
    store->count++;
    return rung_pool_claim_(&store->pool, store->item_size);
}

RUNG_INLINE struct stored_head *store_link(const struct head_store *store, struct head_list *list,
                                           uint32_t item)
{
    if (list->first)
        store_at(store, list->last)->next = item;
    else
        list->first = item;
    list->last = item;
    store_at(store, item)->next = 0;
    return store_at(store, item);
}

RUNG_INLINE struct stored_head *store_append(struct head_store *store, struct head_list *list)
{
    return store_link(store, list, store_claim(store));
}

/* Takes the first item off a list. It stays in the store until it is released. */
RUNG_INLINE uint32_t store_unlink(const struct head_store *store, struct head_list *list)
{
    uint32_t item = list->first;
    list->first = store_at(store, item)->next;
    return item;
}

/* The head stays readable until the next claim. Item 0 stands for none, and stays blank. */
RUNG_INLINE void store_release(struct head_store *store, uint32_t item)
{
    store->count -= item != 0;
    store_at(store, item)->next = store->pool.spare;
    store->pool.spare = item ? item : store->pool.spare;
}

#endif
