/* Puts captured traffic on the links of a fresh cluster. */
#include "engine/calendar.h"
#include "engine/inspect.h"
#include "engine/traffic.h"

#include <string.h>

/* From the receiver's place on, a ring holds messages, free slots, and slots on their way back. */
static void restore_ring(struct rung_cluster *cluster, const struct rung_route *route,
                         const struct rung_used_slot *used, const struct rung_used_slot *end)
{
    const struct rung_netlist_link *link = &cluster->plan->topology->links[used->link];
    struct rung_port *output = rung_link_port(cluster->plan, link->from);
    size_t free_slots = route->capacity - (size_t)(end - used);
    for (; used < end && used->message; used++) {
        struct rung_slot *slot = rung_port_slot(output);
        slot->stamp = used->due;
        memcpy(slot + 1, used->message, route->message_size);
        if (used->due)
            rung_core_wake(&cluster->core, slot->wake, used->due);
        rung_port_advance(output, slot);
    }
    struct rung_slot *slot = rung_port_slot(output);
    for (; free_slots; free_slots--)
        slot = rung_slot_after(slot);
    for (; used < end; used++, slot = rung_slot_after(slot))
        slot->stamp = used->due | RUNG_SLOT_EMPTY;
}

static void restore_letter(struct rung_cluster *cluster, const struct rung_route *route,
                           const struct rung_used_slot *used)
{
    const struct rung_plan *plan = cluster->plan;
    const struct rung_outlet *outlet = rung_link_outlet(plan, used->link);
    struct rung_entry entry = {(uint32_t)used->due, rung_heap_claim(cluster, route->words),
                               outlet->inlet, outlet->receiver};
    struct rung_letter *letter = rung_core_at(&cluster->core, entry.letter);
    *letter = (struct rung_letter){entry.letter,
                                   rung_cluster_spot(plan->clusters[route->back.cluster], outlet),
                                   outlet->route, entry.receiver};
    memcpy(letter + 1, used->message, route->message_size);
    if (used->due)
        rung_calendar_add(cluster, RUNG_ARRIVALS, entry);
    else
        rung_inlet_append(&cluster->core, entry.target, entry.letter);
}

static void restore_credit(struct rung_cluster *cluster, const struct rung_used_slot *used)
{
    struct rung_outlet *outlet = rung_link_outlet(cluster->plan, used->link);
    outlet->credits--;
    if (!used->message) {
        struct rung_entry entry = {(uint32_t)used->due, 0, rung_cluster_spot(cluster, outlet), 0};
        rung_calendar_add(cluster, RUNG_CREDITS, entry);
    }
}

void rung_traffic_restore(const struct rung_traffic *traffic, struct rung_cluster *cluster)
{
    const struct rung_plan *plan = cluster->plan;
    for (size_t first = 0, end = 0; first < traffic->count; first = end) {
        const struct rung_used_slot *slots = traffic->slots;
        while (end < traffic->count && slots[end].link == slots[first].link)
            end++;
        const struct rung_route *route = &plan->routes[plan->route_of[slots[first].link]];
        bool receives = plan->clusters[route->forth.cluster] == cluster;
        bool sends = plan->clusters[route->back.cluster] == cluster;
        if (route->is_ring && receives)
            restore_ring(cluster, route, &slots[first], &slots[end]);
        for (size_t i = first; !route->is_ring && i < end; i++) {
            if (receives && slots[i].message)
                restore_letter(cluster, route, &slots[i]);
            if (sends)
                restore_credit(cluster, &slots[i]);
        }
    }
}
