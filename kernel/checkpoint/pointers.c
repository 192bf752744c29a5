/* Looks through what a checkpoint would hold for addresses, which mean nothing in another run. */
#include "checkpoint/blocks.h"
#include "checkpoint/save.h"
#include "engine/traffic.h"
#include "observe/text.h"

#include <rung/checkpoint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Smaller words are common as numbers, and larger ones are no addresses of a process. */
#define LOWEST_ADDRESS (UINT64_C(1) << 32)
#define HIGHEST_ADDRESS (UINT64_C(1) << 48)

/*
 * A program's data lies near its break or its libraries. What is mapped far below, such as a
 * sanitizer's shadow, would pass simulated addresses off as pointers.
 */
static bool is_far_below_program(uint64_t word)
{
    const uint64_t reach = UINT64_C(1) << 40;
    return word + reach < rung_earlier((uintptr_t)sbrk(0), (uintptr_t)stderr);
}

static bool is_address(uint64_t word)
{
    if (word < LOWEST_ADDRESS || word >= HIGHEST_ADDRESS || is_far_below_program(word))
        return false;
    uint64_t page = word - word % (uint64_t)sysconf(_SC_PAGESIZE);
    unsigned char is_resident = 0;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): it is only asked about, and never followed */
    return mincore((void *)(uintptr_t)page, 1, &is_resident) == 0 && (is_resident & 1);
}

/* The offset of the first address, or `size`. */
static size_t find_address(const unsigned char *bytes, size_t size)
{
    for (size_t offset = 0; offset + sizeof(uint64_t) <= size; offset += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, bytes + offset, sizeof word);
        if (is_address(word))
            return offset;
    }
    return size;
}

static bool check_unit(struct rung_blocks *blocks, uint32_t unit, struct rung_buffer *copy,
                       struct rung_error *error)
{
    copy->size = 0;
    rung_blocks_list(blocks, unit);
    rung_blocks_copy(blocks, unit, copy);
    if (copy->has_failed)
        return rung_error_no_memory(error);
    for (uint32_t i = 0; i < blocks->count; i++) {
        const struct rung_saved_block *block = &blocks->items[i];
        size_t size = block->is_saved ? block->size : 0;
        size_t offset = find_address(copy->bytes + block->position, size);
        if (offset < size)
            return rung_error_set(error, RUNG_ERROR_FAILED,
                                  "%s holds a pointer at byte %zu of %s, which a checkpoint cannot "
                                  "save; keep an index, or mark it with RUNG_TRANSIENT",
                                  blocks->plan->topology->units[unit].path, offset,
                                  i ? "an array, queue or pool" : "its struct");
    }
    return true;
}

static bool check_units(const struct rung_plan *plan, struct rung_buffer *copy,
                        struct rung_error *error)
{
    struct rung_blocks blocks;
    bool is_clean = rung_blocks_init(&blocks, plan) || rung_error_no_memory(error);
    for (uint32_t unit = 0; is_clean && unit < plan->topology->unit_count; unit++)
        is_clean = !rung_plan_holds(plan, unit) || check_unit(&blocks, unit, copy, error);
    rung_blocks_finish(&blocks);
    return is_clean;
}

/* Padding may hold most of an address from the stack. No gap shorter than a word holds a real one.
 */
static void clear_short_gaps(const struct rung_message *message, unsigned char *bytes)
{
    for (uint32_t i = 0; i < message->field_count; i++) {
        size_t end = message->fields[i].offset + rung_field_size(&message->fields[i]);
        size_t next = i + 1 < message->field_count ? message->fields[i + 1].offset : message->size;
        if (next > end && next - end < sizeof(void *))
            memset(bytes + end, 0, next - end);
    }
}

static bool check_message(const struct rung_topology *topology, const struct rung_used_slot *slot,
                          struct rung_buffer *copy, struct rung_error *error)
{
    const struct rung_netlist_link *link = &topology->links[slot->link];
    const struct rung_netlist_shape *shape = &topology->shapes[link->shape];
    copy->size = 0;
    rung_put_bytes(copy, slot->message, shape->message_size);
    if (copy->has_failed)
        return rung_error_no_memory(error);
    clear_short_gaps(shape->message, copy->bytes);
    size_t offset = find_address(copy->bytes, copy->size);
    if (offset == copy->size)
        return true;
    return rung_error_set(
        error, RUNG_ERROR_FAILED,
        "%s.%s sent a message with a pointer at byte %zu, which a checkpoint cannot save",
        topology->units[link->from.unit].path,
        rung_topology_unit_type(topology, link->from.unit)->rows[link->from.row].name, offset);
}

static bool check_links(const struct rung_plan *plan, rung_cycle now, struct rung_buffer *copy,
                        struct rung_error *error)
{
    struct rung_link_traffic traffic;
    bool is_clean = rung_link_traffic_capture(&traffic, plan, now) || rung_error_no_memory(error);
    for (size_t i = 0; is_clean && i < traffic.count; i++) {
        if (traffic.slots[i].message)
            is_clean = check_message(plan->topology, &traffic.slots[i], copy, error);
    }
    rung_link_traffic_finish(&traffic);
    return is_clean;
}

bool rung_checkpoint_check_pointers(struct rung_simulation *simulation, struct rung_error *error)
{
    struct rung_buffer copy = {0};
    const struct rung_plan *plan = &simulation->crew->plan;
    bool is_clean =
        rung_checkpoint_begin(simulation, &copy, error) &&
        rung_ranks_agree(plan->ranks, check_units(plan, &copy, error), error) &&
        rung_ranks_agree(plan->ranks, check_links(plan, simulation->now, &copy, error), error);
    free(copy.bytes);
    return is_clean;
}
