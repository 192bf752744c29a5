#include "checkpoint/links.h"

#include <stdlib.h>

static const struct rung_netlist_shape *shape_of(const struct rung_plan *plan, uint32_t link)
{
    return &plan->topology->shapes[plan->topology->links[link].shape];
}

static void write_slot(struct rung_buffer *buffer, const struct rung_used_slot *slot,
                       const struct rung_netlist_shape *shape, rung_cycle now)
{
    rung_put_number(buffer, slot->due > now ? slot->due - now : 0);
    rung_put_number(buffer, slot->message != NULL);
    /* With its padding: a gap between two fields may be a member that has no RUNG_FIELD. */
    if (slot->message)
        rung_put_bytes(buffer, slot->message, shape->message_size);
}

void rung_links_write(struct rung_buffer *buffer, const struct rung_plan *plan, rung_cycle now)
{
    struct rung_traffic traffic;
    buffer->has_failed |= !rung_traffic_capture(&traffic, plan, now);
    rung_put_number(buffer, traffic.count);
    uint32_t link = 0;
    for (size_t i = 0; i < traffic.count; i++) {
        const struct rung_used_slot *slot = &traffic.slots[i];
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
