/* Puts captured traffic on the links of a fresh cluster. */
#include "engine/calendar.h"
#include "engine/inspect.h"
#include "engine/traffic.h"
#include "ranks/messages.h"

#include <stdlib.h>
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
            rung_core_wake_bell(&cluster->core, slot->bell, used->due);
        rung_port_advance(output);
    }
    struct rung_slot *slot = rung_port_slot(output);
    for (; free_slots; free_slots--)
        slot = rung_slot_after(slot);
    for (; used < end; used++, slot = rung_slot_after(slot))
        slot->stamp = used->due | RUNG_SLOT_EMPTY;
}

static uint32_t outlet_spot(const struct rung_plan *plan, uint32_t link)
{
    const struct rung_route *route = &plan->routes[plan->route_of[link]];
    return rung_cluster_spot(plan->clusters[route->back.cluster], rung_link_outlet(plan, link));
}

static void restore_letter(struct rung_cluster *cluster, const struct rung_route *route,
                           const struct rung_used_slot *used)
{
    const struct rung_plan *plan = cluster->plan;
    struct rung_entry entry = {(uint32_t)used->due, rung_heap_claim(cluster, route->words),
                               rung_link_inlet(plan, used->link),
                               plan->seats[plan->topology->links[used->link].to.unit].local};
    uint32_t outlet =
        route->back.cluster < plan->cluster_count ? outlet_spot(plan, used->link) : used->outlet;
    struct rung_letter *letter = rung_core_at(&cluster->core, entry.letter);
    *letter =
        (struct rung_letter){entry.letter, outlet, plan->route_of[used->link], entry.receiver};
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

struct sender {
    uint32_t link, outlet;
};

static void meet_senders(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct rung_link_traffic *traffic = context;
    const struct sender *sender = bytes;
    const struct sender *end = sender + size / sizeof *sender;
    for (size_t i = 0; i < traffic->count && sender < end; i++) {
        struct rung_used_slot *used = &traffic->slots[i];
        while (sender < end && sender->link < used->link)
            sender++;
        if (sender < end && sender->link == used->link)
            used->outlet = sender->outlet;
    }
}

void rung_link_traffic_introduce(struct rung_link_traffic *traffic, const struct rung_plan *plan)
{
    if (!plan->ranks)
        return;
    struct sender *senders = rung_ranks_resize(plan->ranks, NULL, traffic->count * sizeof *senders);
    size_t count = 0;
    for (size_t i = 0; i < traffic->count; i++) {
        uint32_t link = traffic->slots[i].link;
        if (traffic->slots[i].message && !rung_plan_receives(plan, link) &&
            (!count || senders[count - 1].link != link))
            senders[count++] = (struct sender){link, outlet_spot(plan, link)};
    }
    rung_ranks_gather_everywhere(plan->ranks, senders, count * sizeof *senders, meet_senders,
                                 traffic);
    free(senders);
}

static bool is_cluster(const struct rung_cluster *cluster, uint32_t number)
{
    return number < cluster->plan->cluster_count && cluster->plan->clusters[number] == cluster;
}

void rung_link_traffic_restore(const struct rung_link_traffic *traffic,
                               struct rung_cluster *cluster)
{
    const struct rung_plan *plan = cluster->plan;
    for (size_t first = 0, end = 0; first < traffic->count; first = end) {
        const struct rung_used_slot *slots = traffic->slots;
        while (end < traffic->count && slots[end].link == slots[first].link)
            end++;
        const struct rung_route *route = &plan->routes[plan->route_of[slots[first].link]];
        bool receives = is_cluster(cluster, route->forth.cluster);
        bool sends = is_cluster(cluster, route->back.cluster);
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
