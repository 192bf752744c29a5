#include "checkpoint/units.h"

#include "checkpoint/blocks.h"
#include "engine/memory.h"
#include "stats/state.h"

#include <stdlib.h>
#include <string.h>

/* The places and sizes of the blocks come first, so that a reader can prepare them all. */
static void write_unit(struct rung_buffer *buffer, struct rung_blocks *blocks, uint32_t unit)
{
    rung_blocks_list(blocks, unit);
    rung_put_number(buffer, blocks->count);
    for (uint32_t i = 1; i < blocks->count; i++) {
        const struct rung_saved_block *block = &blocks->items[i];
        rung_put_number(buffer, block->parent);
        rung_put_number(buffer, block->offset);
        rung_put_number(buffer, block->is_saved);
        if (block->is_saved)
            rung_put_number(buffer, block->size);
    }
    rung_blocks_copy(blocks, unit, buffer);

    const struct rung_type *type = rung_plan_type(blocks->plan, unit);
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind != RUNG_ROW_HISTOGRAM)
            continue;
        const struct rung_buckets *many = rung_state_histogram(blocks->items[0].bytes, row)->many;
        rung_put_piece(buffer, many, rung_buckets_size(many));
    }
}

void rung_units_write(struct rung_packer *packer, const struct rung_plan *plan)
{
    struct rung_blocks blocks;
    struct rung_buffer *item = &packer->item;
    item->has_failed |= !rung_blocks_init(&blocks, plan);
    for (uint32_t unit = 0; unit < plan->topology->unit_count && !item->has_failed; unit++) {
        if (!rung_plan_holds(plan, unit))
            continue;
        write_unit(item, &blocks, unit);
        rung_packer_add(packer, RUNG_PART_UNITS, unit);
    }
    rung_blocks_finish(&blocks);
}

static void set_member(const struct rung_saved_block *block)
{
    memcpy(block->member, (const void *)&block->bytes, sizeof block->bytes);
}

/* Checks that init made this block as in the saved run, and gives it the size that it grew to. */
static bool prepare_block(struct rung_slice *saved, struct rung_saved_block *block)
{
    if (rung_get_number(saved) != block->parent || rung_get_number(saved) != block->offset ||
        rung_get_number(saved) != block->is_saved)
        return false;
    size_t size = block->is_saved ? rung_get_at_most(saved, saved->size) : block->size;
    if (size == block->size || saved->has_failed)
        return !saved->has_failed;
    unsigned char *bytes = block->is_parent ? NULL : rung_block_resize(block->bytes, size);
    if (!bytes)
        return false;
    block->bytes = bytes;
    block->size = size;
    set_member(block);
    return true;
}

/* `scratch` keeps what the holes held. */
static void overwrite_struct(unsigned char *state, const struct rung_type *type, const void *bytes,
                             unsigned char *scratch)
{
    memcpy(scratch, state, type->size);
    memcpy(state, bytes, type->size);
    for (uint32_t row = 0; row < type->row_count; row++) {
        struct rung_hole hole = rung_row_hole(&type->rows[row]);
        if (hole.size)
            memcpy(state + hole.offset, scratch + hole.offset, hole.size);
    }
}

static bool read_histograms(struct rung_slice *saved, const struct rung_type *type, void *state)
{
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind != RUNG_ROW_HISTOGRAM)
            continue;
        struct rung_histogram *histogram = (void *)((char *)state + row->offset);
        struct rung_slice many = rung_get_piece(saved);
        free(histogram->many);
        histogram->many = rung_buckets_copy(many.bytes, many.size);
        if (many.size && !histogram->many)
            return false;
    }
    return true;
}

static bool read_unit(struct rung_slice *saved, struct rung_blocks *blocks, uint32_t unit,
                      struct rung_buffer *scratch)
{
    const struct rung_type *type = rung_plan_type(blocks->plan, unit);
    struct rung_saved_block *items = blocks->items;
    rung_blocks_list(blocks, unit);
    bool fits = rung_get_number(saved) == blocks->count;
    for (uint32_t i = 1; fits && i < blocks->count; i++)
        fits = prepare_block(saved, &items[i]);
    const void *bytes = rung_get_bytes(saved, type->size);
    scratch->size = 0;
    if (!fits || !bytes || !rung_buffer_extend(scratch, type->size))
        return false;
    overwrite_struct(items[0].bytes, type, bytes, scratch->bytes);
    for (uint32_t i = 1; i < blocks->count; i++) {
        bytes = items[i].is_saved ? rung_get_bytes(saved, items[i].size) : NULL;
        if (bytes)
            memcpy(items[i].bytes, bytes, items[i].size);
    }
    for (uint32_t i = 1; i < blocks->count; i++)
        set_member(&items[i]);
    return read_histograms(saved, type, items[0].bytes);
}

void rung_units_read(struct rung_unpacker *unpacker, const struct rung_plan *plan)
{
    struct rung_blocks blocks;
    struct rung_buffer scratch = {0};
    unpacker->has_failed |= !rung_blocks_init(&blocks, plan);
    for (uint32_t unit = 0; !unpacker->has_failed && unit < plan->topology->unit_count; unit++) {
        if (!rung_plan_holds(plan, unit))
            continue;
        struct rung_slice item = rung_unpacker_find(unpacker, RUNG_PART_UNITS, unit);
        unpacker->has_failed |= !read_unit(&item, &blocks, unit, &scratch);
        rung_unpacker_check(unpacker, item);
    }
    free(scratch.bytes);
    rung_blocks_finish(&blocks);
}
