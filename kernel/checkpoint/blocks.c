#include "checkpoint/blocks.h"

#include "engine/memory.h"

#include <rung/stats.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(struct rung_port) == sizeof(struct rung_ports), "ports leave one hole");

struct rung_hole rung_row_hole(const struct rung_row *row)
{
    switch (row->kind) {
    case RUNG_ROW_INPUT:
    case RUNG_ROW_OUTPUT:
        return (struct rung_hole){row->offset, sizeof(struct rung_port)};
    case RUNG_ROW_PARAM:
        return (struct rung_hole){row->offset, row->storage == RUNG_STRING ? sizeof(char *) : 0};
    case RUNG_ROW_HISTOGRAM:
        return (struct rung_hole){row->offset + (uint32_t)offsetof(struct rung_histogram, many),
                                  sizeof(void *)};
    case RUNG_ROW_TRANSIENT:
        return (struct rung_hole){row->offset, row->size};
    default:
        return (struct rung_hole){0};
    }
}

/* Leaves each unit's total at `first_holding[unit]`, and returns the largest. */
static size_t count_holdings(struct rung_blocks *blocks)
{
    size_t most = 0;
    for (uint32_t i = 0; i < blocks->plan->cluster_count; i++) {
        const struct rung_cluster *cluster = blocks->plan->clusters[i];
        for (size_t holding = 0; holding < cluster->holding_count; holding++) {
            size_t count = ++blocks->first_holding[cluster->holdings[holding].unit];
            most = count > most ? count : most;
        }
    }
    return most;
}

bool rung_blocks_init(struct rung_blocks *blocks, const struct rung_plan *plan)
{
    uint32_t units = plan->topology->unit_count;
    size_t *first = calloc((size_t)units + 1, sizeof *first);
    *blocks = (struct rung_blocks){.plan = plan, .first_holding = first};
    if (!first)
        return false;
    blocks->items = calloc(count_holdings(blocks) + 1, sizeof *blocks->items);
    for (uint32_t unit = 0; unit < units; unit++)
        first[unit + 1] += first[unit];
    blocks->holdings = calloc(first[units] + 1, sizeof *blocks->holdings);
    if (!blocks->items || !blocks->holdings)
        return false;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        const struct rung_cluster *cluster = plan->clusters[i];
        for (size_t holding = cluster->holding_count; holding-- > 0;)
            blocks->holdings[--first[cluster->holdings[holding].unit]] = cluster->holdings[holding];
    }
    return true;
}

void rung_blocks_finish(struct rung_blocks *blocks)
{
    free(blocks->holdings);
    free(blocks->first_holding);
    free(blocks->items);
}

static bool holds(const struct rung_saved_block *block, const void *member)
{
    return (uintptr_t)member - (uintptr_t)block->bytes < block->size;
}

/* Nearly always the block just before, or one of that block's ancestors. */
static uint32_t find_parent(const struct rung_blocks *blocks, uint32_t child)
{
    const struct rung_saved_block *items = blocks->items;
    for (uint32_t near = child - 1;; near = items[near].parent) {
        if (holds(&items[near], items[child].member))
            return near;
        if (items[near].parent >= near)
            break;
    }
    for (uint32_t far = 0; far < blocks->count; far++) {
        if (holds(&items[far], items[child].member))
            return far;
    }
    return RUNG_NONE;
}

static bool is_transient(const struct rung_type *type, size_t offset)
{
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind == RUNG_ROW_TRANSIENT && offset - row->offset < row->size)
            return true;
    }
    return false;
}

static void attach(struct rung_blocks *blocks, uint32_t child, const struct rung_type *type)
{
    struct rung_saved_block *block = &blocks->items[child];
    block->parent = find_parent(blocks, child);
    if (block->parent == RUNG_NONE)
        return;
    struct rung_saved_block *parent = &blocks->items[block->parent];
    parent->is_parent = true;
    block->offset = (size_t)((unsigned char *)block->member - parent->bytes);
    if (block->parent ? !parent->is_saved : is_transient(type, block->offset))
        block->is_saved = false;
}

void rung_blocks_list(struct rung_blocks *blocks, uint32_t unit)
{
    const struct rung_type *type = rung_plan_type(blocks->plan, unit);
    blocks->items[0] = (struct rung_saved_block){.bytes = blocks->plan->states[unit],
                                                 .size = type->size,
                                                 .parent = RUNG_NONE,
                                                 .is_saved = true};
    blocks->count = 1;
    for (size_t i = blocks->first_holding[unit]; i < blocks->first_holding[unit + 1]; i++) {
        struct rung_saved_block *block = &blocks->items[blocks->count++];
        *block = (struct rung_saved_block){.member = blocks->holdings[i].member};
        memcpy((void *)&block->bytes, block->member, sizeof block->bytes);
        block->is_saved = blocks->holdings[i].is_owned && block->bytes;
        block->size = block->is_saved ? rung_block_size(block->bytes) : 0;
    }
    for (uint32_t child = 1; child < blocks->count; child++)
        attach(blocks, child, type);
}

void rung_blocks_copy(struct rung_blocks *blocks, uint32_t unit, struct rung_buffer *buffer)
{
    struct rung_saved_block *items = blocks->items;
    for (uint32_t i = 0; i < blocks->count; i++) {
        items[i].position = buffer->size;
        if (items[i].is_saved)
            rung_put_bytes(buffer, items[i].bytes, items[i].size);
    }
    if (buffer->has_failed)
        return;
    for (uint32_t i = 1; i < blocks->count; i++) {
        uint32_t parent = items[i].parent;
        if (parent != RUNG_NONE && items[parent].is_saved)
            memset(buffer->bytes + items[parent].position + items[i].offset, 0, sizeof(void *));
    }
    const struct rung_type *type = rung_plan_type(blocks->plan, unit);
    for (uint32_t row = 0; row < type->row_count; row++) {
        struct rung_hole hole = rung_row_hole(&type->rows[row]);
        if (hole.size)
            memset(buffer->bytes + items[0].position + hole.offset, 0, hole.size);
    }
}
