/* Item 2n has the messages on link n, which its receiver holds, and 2n + 1 its freed slots. */
#include "checkpoint/links.h"

#include <stdlib.h>

static uint64_t number_of(const struct rung_used_slot *slot)
{
    return 2 * (uint64_t)slot->link + !slot->message;
}

static const struct rung_route *route_of(const struct rung_plan *plan, uint32_t link)
{
    return &plan->routes[plan->route_of[link]];
}

void rung_links_write(struct rung_packer *packer, const struct rung_plan *plan, rung_cycle now)
{
    struct rung_link_traffic traffic;
    packer->item.has_failed |= !rung_link_traffic_capture(&traffic, plan, now);
    for (size_t i = 0; i < traffic.count; i++) {
        const struct rung_used_slot *slot = &traffic.slots[i];
        rung_put_number(&packer->item, slot->due > now ? slot->due - now : 0);
        /* With its padding: a gap between two fields may be a member that has no RUNG_FIELD. */
        if (slot->message)
            rung_put_bytes(&packer->item, slot->message, route_of(plan, slot->link)->message_size);
        if (i + 1 == traffic.count || number_of(slot + 1) != number_of(slot))
            rung_packer_add(packer, RUNG_PART_LINKS, number_of(slot));
    }
    rung_link_traffic_finish(&traffic);
}

/* Those of the links with an end on this rank. */
static void keep_items(struct rung_unpacker *unpacker, const struct rung_plan *plan,
                       struct rung_buffer *kept)
{
    uint64_t number = 0;
    for (struct rung_slice item; rung_unpacker_next(unpacker, RUNG_PART_LINKS, &number, &item);) {
        if (number / 2 >= plan->topology->link_count) {
            unpacker->has_failed = true;
            return;
        }
        const struct rung_route *route = route_of(plan, (uint32_t)(number / 2));
        if (route->forth.cluster < plan->cluster_count ||
            route->back.cluster < plan->cluster_count) {
            rung_put_number(kept, number);
            rung_put_piece(kept, item.bytes, item.size);
        }
    }
    unpacker->has_failed |= kept->has_failed;
}

static struct rung_used_slot read_slot(struct rung_slice *item, const struct rung_route *route,
                                       uint64_t number, rung_cycle now)
{
    uint32_t period = (uint32_t)rung_later(route->forth.period, route->back.period);
    rung_cycle wait = rung_get_at_most(item, (uint64_t)route->latency + period - 1);
    struct rung_used_slot slot = {.link = (uint32_t)(number / 2), .due = wait ? now + wait : 0};
    if (number % 2 == 0)
        slot.message = rung_get_bytes(item, route->message_size);
    else
        item->has_failed |= !wait;
    return slot;
}

void rung_links_read(struct rung_unpacker *unpacker, const struct rung_plan *plan,
                     struct rung_link_traffic *traffic)
{
    struct rung_buffer kept = {0};
    struct rung_buffer slots = {0};
    keep_items(unpacker, plan, &kept);
    uint64_t link = RUNG_NONE;
    uint32_t used = 0;
    for (struct rung_slice items = rung_slice_of(&kept); items.size && !unpacker->has_failed;) {
        uint64_t number = rung_get_number(&items);
        used = number / 2 == link ? used : 0;
        link = number / 2;
        const struct rung_route *route = route_of(plan, (uint32_t)link);
        struct rung_slice item = rung_get_piece(&items);
        for (; item.size && used < route->capacity; used++) {
            struct rung_used_slot slot = read_slot(&item, route, number, unpacker->cycle);
            rung_put_bytes(&slots, &slot, sizeof slot);
        }
        rung_unpacker_check(unpacker, item);
    }
    unpacker->has_failed |= slots.has_failed;
    *traffic = (struct rung_link_traffic){.slots = (void *)slots.bytes,
                                          .count = slots.size / sizeof *traffic->slots,
                                          .messages = kept.bytes};
}
