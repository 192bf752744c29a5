/* Memory that the kernel holds for units, and what happens when the host has no more. */
#include "engine/memory.h"

#include "engine/head_start.h"

#include <rung/memory.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 8
};

/* It precedes a unit's items. */
struct block {
    _Alignas(max_align_t) struct rung_cluster *cluster;
    size_t bytes;
};

void rung_cluster_exhausted(struct rung_cluster *cluster)
{
    struct rung_error error;
    rung_error_no_memory(&error);
    rung_cluster_note_failure(cluster, RUNG_NONE, &error);
    struct rung_way_out *way_out = rung_head_starts_way_out(cluster->head_starts);
    longjmp(way_out ? way_out->escape : cluster->escape, 1);
}

void *rung_cluster_reserve(struct rung_cluster *cluster, void *items, size_t *capacity,
                           size_t needed, size_t size)
{
    if (needed <= *capacity)
        return items;
    void *grown = reallocarray(items, 2 * needed, size);
    if (!grown)
        rung_cluster_exhausted(cluster);
    *capacity = 2 * needed;
    return grown;
}

void rung_cluster_hold(struct rung_cluster *cluster, struct rung_holding holding)
{
    cluster->holdings = rung_cluster_reserve(cluster, cluster->holdings, &cluster->holding_capacity,
                                             cluster->holding_count + 1, sizeof *cluster->holdings);
    cluster->holdings[cluster->holding_count++] = holding;
}

static struct block *owned_block(struct rung_holding holding)
{
    void *items;
    memcpy(&items, holding.member, sizeof items);
    return holding.is_owned && items ? (struct block *)items - 1 : NULL;
}

size_t rung_block_size(const void *items)
{
    return ((const struct block *)items - 1)->bytes;
}

void *rung_block_resize(void *items, size_t bytes)
{
    struct block *block = realloc((struct block *)items - 1, sizeof *block + bytes);
    if (!block)
        return NULL;
    block->bytes = bytes;
    return block + 1;
}

void rung_cluster_free_holdings(struct rung_cluster *cluster)
{
    /* Backwards, since a later pointer may lie in an earlier block. */
    for (size_t i = cluster->holding_count; i-- > 0;)
        free(owned_block(cluster->holdings[i]));
    cluster->holding_count = 0;
}

void rung_cluster_adopt_holdings(struct rung_cluster *cluster, const struct rung_cluster *former)
{
    const struct rung_plan *plan = cluster->plan;
    for (size_t i = 0; i < former->holding_count; i++) {
        struct rung_holding holding = former->holdings[i];
        if (plan->clusters[plan->seats[holding.unit].cluster] != cluster)
            continue;
        uintptr_t offset =
            (uintptr_t)holding.member - (uintptr_t)former->plan->states[holding.unit];
        if (offset < rung_plan_type(plan, holding.unit)->size)
            holding.member = (char *)plan->states[holding.unit] + offset;
        rung_cluster_hold(cluster, holding);
        struct block *block = owned_block(holding);
        if (block)
            block->cluster = cluster;
    }
}

static size_t block_bytes(struct rung_cluster *cluster, size_t count, size_t size)
{
    if (size && count > (PTRDIFF_MAX - sizeof(struct block)) / size)
        rung_cluster_exhausted(cluster);
    return count * size;
}

void rung_memory_init_(void *unit, void *member, size_t count, size_t size)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    size_t bytes = block_bytes(cluster, count, size);
    void *items;
    memcpy(&items, member, sizeof items);
    if (items) {
        rung_cluster_fail(cluster, unit, "set up an array, queue or pool twice");
        return;
    }
    rung_cluster_hold(cluster,
                      (struct rung_holding){member, rung_cluster_unit_at(cluster, unit), true});
    struct block *block = calloc(1, sizeof *block + bytes);
    if (!block)
        rung_cluster_exhausted(cluster);
    *block = (struct block){cluster, bytes};
    items = block + 1;
    memcpy(member, &items, sizeof items);
}

/* Doubles a block, with zeros in the new half. */
static void *double_block(void *items, uint32_t *capacity, size_t size)
{
    struct block *block = (struct block *)items - 1;
    struct rung_cluster *cluster = block->cluster;
    if (*capacity > UINT32_MAX / 2)
        rung_cluster_exhausted(cluster);
    size_t bytes = block_bytes(cluster, 2 * (size_t)*capacity, size);
    struct block *grown = realloc(block, sizeof *block + bytes);
    if (!grown)
        rung_cluster_exhausted(cluster);
    memset((char *)(grown + 1) + grown->bytes, 0, bytes - grown->bytes);
    grown->bytes = bytes;
    *capacity *= 2;
    return grown + 1;
}

void rung_queue_setup_(void *unit, struct rung_queue *queue, size_t size)
{
    rung_memory_init_(unit, (void *)&queue->items, FIRST_CAPACITY, size);
    queue->capacity = FIRST_CAPACITY;
}

void rung_queue_grow_(struct rung_queue *queue, size_t size)
{
    size_t old_bytes = queue->capacity * size;
    queue->first &= queue->capacity - 1;
    queue->items = double_block(queue->items, &queue->capacity, size);
    /* The items that had wrapped around move behind the others. */
    memcpy((char *)queue->items + old_bytes, queue->items, queue->first * size);
}

void rung_pool_setup_(void *unit, struct rung_pool *pool, size_t size)
{
    rung_memory_init_(unit, (void *)&pool->items, FIRST_CAPACITY, size);
    pool->capacity = FIRST_CAPACITY;
    pool->used = 1;
}

void rung_pool_grow_(struct rung_pool *pool, size_t size)
{
    pool->items = double_block(pool->items, &pool->capacity, size);
}
