#include "checkpoint/links.h"

#include <stdlib.h>
#include <string.h>

static uint32_t size_of(const struct rung_message_field *field)
{
    static const uint8_t sizes[] = {
        [RUNG_BOOL] = 1, [RUNG_U8] = 1,  [RUNG_U16] = 2,    [RUNG_U32] = 4,    [RUNG_U64] = 8,
        [RUNG_I32] = 4,  [RUNG_I64] = 8, [RUNG_DOUBLE] = 8, [RUNG_STRING] = 8,
    };
    return sizes[field->storage];
}

/* Whether the fields, in order and each aligned to its size, make exactly this struct. */
static bool is_fully_described(const struct rung_message *message)
{
    rung_cycle end = 0;
    uint32_t alignment = 1;
    for (uint32_t i = 0; i < message->field_count; i++) {
        uint32_t size = size_of(&message->fields[i]);
        if (message->fields[i].offset != rung_round_up(end, size))
            return false;
        end = message->fields[i].offset + size;
        alignment = size > alignment ? size : alignment;
    }
    return message->size == rung_round_up(end, alignment);
}

void rung_message_clear_padding(const struct rung_message *message, unsigned char *bytes)
{
    /* Otherwise a gap may be a member that no field can describe, such as an array. */
    if (!is_fully_described(message))
        return;
    for (uint32_t i = 0; i < message->field_count; i++) {
        uint32_t end = message->fields[i].offset + size_of(&message->fields[i]);
        uint32_t next =
            i + 1 < message->field_count ? message->fields[i + 1].offset : message->size;
        if (next > end)
            memset(bytes + end, 0, next - end);
    }
}

static const struct rung_netlist_shape *shape_of(const struct rung_plan *plan, uint32_t link)
{
    return &plan->topology->shapes[plan->topology->links[link].shape];
}

/* Rings and mail differ in what they note as due in the first cycle, when everyone wakes anyway. */
static bool is_worth_saving(const struct rung_used_slot *slot, rung_cycle now)
{
    return slot->message || slot->due > now;
}

static void write_slot(struct rung_buffer *buffer, const struct rung_used_slot *slot,
                       const struct rung_netlist_shape *shape, rung_cycle now)
{
    rung_put_number(buffer, slot->due > now ? slot->due - now : 0);
    rung_put_number(buffer, slot->message != NULL);
    unsigned char *copy = slot->message ? rung_buffer_extend(buffer, shape->message_size) : NULL;
    if (copy) {
        memcpy(copy, slot->message, shape->message_size);
        rung_message_clear_padding(shape->message, copy);
    }
}

void rung_links_write(struct rung_buffer *buffer, const struct rung_plan *plan, rung_cycle now)
{
    struct rung_traffic traffic;
    buffer->has_failed |= !rung_traffic_capture(&traffic, plan, now);
    size_t count = 0;
    for (size_t i = 0; i < traffic.count; i++)
        count += is_worth_saving(&traffic.slots[i], now);
    rung_put_number(buffer, count);
    uint32_t link = 0;
    for (size_t i = 0; i < traffic.count; i++) {
        const struct rung_used_slot *slot = &traffic.slots[i];
        if (!is_worth_saving(slot, now))
            continue;
        rung_put_number(buffer, slot->link - link);
        link = slot->link;
        write_slot(buffer, slot, shape_of(plan, link), now);
    }
    rung_traffic_finish(&traffic);
}

static struct rung_used_slot read_slot(struct rung_slice *saved, const struct rung_plan *plan,
                                       uint32_t link, rung_cycle now)
{
    const struct rung_route *route = &plan->routes[plan->route_of[link]];
    uint32_t period = (uint32_t)rung_later(route->forth.period, route->back.period);
    rung_cycle wait = rung_get_at_most(saved, (uint64_t)route->latency + period - 1);
    struct rung_used_slot slot = {.link = link, .due = wait ? now + wait : 0};
    if (rung_get_number(saved))
        slot.message = rung_get_bytes(saved, route->message_size);
    else
        saved->has_failed |= !wait;
    return slot;
}

void rung_links_read(struct rung_slice *saved, const struct rung_plan *plan, rung_cycle now,
                     struct rung_traffic *traffic)
{
    uint32_t links = plan->topology->link_count;
    size_t count = rung_get_at_most(saved, links ? saved->size : 0);
    *traffic = (struct rung_traffic){.slots = calloc(count + 1, sizeof *traffic->slots)};
    saved->has_failed |= !traffic->slots;
    uint32_t link = 0;
    uint32_t used = 0;
    while (traffic->slots && traffic->count < count && !saved->has_failed) {
        uint32_t step = (uint32_t)rung_get_at_most(saved, links - 1 - link);
        link += step;
        used = step ? 1 : used + 1;
        saved->has_failed |= used > shape_of(plan, link)->capacity;
        traffic->slots[traffic->count++] = read_slot(saved, plan, link, now);
    }
}
