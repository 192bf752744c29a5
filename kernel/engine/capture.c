/* Reads the traffic off rings, inlets and calendars. */
#include "engine/calendar.h"
#include "engine/inspect.h"
#include "engine/traffic.h"

#include <stdlib.h>

struct capture {
    struct rung_link_traffic *traffic;
    const struct rung_plan *plan;
    rung_cycle now;
    rung_cycle *reminded_at; /* by link: when its backlog wakes the receiver again, or 0 */
    struct rung_cluster *cluster;
    uint32_t order;
    bool has_failed;
};

/* Letters still on their way sort behind those that have arrived. */
#define FIRST_ORDER_IN_FLIGHT (UINT32_C(1) << 31)

static void add(struct capture *capture, uint32_t link, rung_cycle due, const void *message)
{
    struct rung_link_traffic *traffic = capture->traffic;
    if (traffic->count == traffic->capacity) {
        size_t capacity = 2 * traffic->capacity + 64;
        void *slots = reallocarray(traffic->slots, capacity, sizeof *traffic->slots);
        capture->has_failed |= !slots;
        if (!slots)
            return;
        traffic->slots = slots;
        traffic->capacity = capacity;
    }
    traffic->slots[traffic->count++] =
        (struct rung_used_slot){link, {capture->order++}, due, message};
}

static bool capture_entry(void *context, enum rung_tray_kind kind, struct rung_entry entry)
{
    struct capture *capture = context;
    struct rung_core *core = &capture->cluster->core;
    rung_cycle due = capture->now + (entry.due - (uint32_t)capture->now);
    if (kind == RUNG_CREDITS) {
        add(capture, rung_link_of_outlet(capture->cluster, rung_core_at(core, entry.target)), due,
            NULL);
        return true;
    }
    uint32_t link = rung_link_of_inlet(capture->cluster, entry.receiver, entry.target);
    if (entry.letter)
        add(capture, link, due, (struct rung_letter *)rung_core_at(core, entry.letter) + 1);
    else
        capture->reminded_at[link] = due;
    return true;
}

static void capture_backlog(struct capture *capture, uint32_t link, const struct rung_route *route)
{
    struct rung_core *core = &capture->plan->clusters[route->forth.cluster]->core;
    uint32_t newest = core->newest[rung_link_inlet(capture->plan, link)];
    for (uint32_t spot = newest; spot;) {
        spot = ((const struct rung_letter *)rung_core_at(core, spot))->next;
        add(capture, link, capture->reminded_at[link],
            (struct rung_letter *)rung_core_at(core, spot) + 1);
        if (spot == newest)
            break;
    }
}

static void capture_ring(struct capture *capture, uint32_t link, const struct rung_route *route)
{
    const struct rung_plan *plan = capture->plan;
    struct rung_slot *slot = rung_port_slot(rung_link_port(plan, plan->topology->links[link].to));
    rung_cycle due = 0;
    for (uint32_t i = 0; i < route->capacity; i++, slot = rung_slot_after(slot)) {
        rung_cycle stamp = rung_slot_due(slot);
        bool lies_ahead = stamp && stamp >= capture->now;
        if (!(slot->stamp & RUNG_SLOT_EMPTY)) {
            due = lies_ahead ? stamp : due;
            add(capture, link, due, slot + 1);
        } else if (lies_ahead) {
            add(capture, link, stamp, NULL);
        }
    }
}

static int compare_slots(const void *one, const void *other)
{
    const struct rung_used_slot *first = one;
    const struct rung_used_slot *second = other;
    if (first->link != second->link)
        return first->link < second->link ? -1 : 1;
    if (!first->message != !second->message)
        return first->message ? -1 : 1;
    if (first->due != second->due)
        return first->due < second->due ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

/* Whether a sender with `credits` before this one could want it sooner than it comes. */
static bool can_be_missed(const struct rung_route *route, const struct rung_used_slot *credit,
                          size_t credits, rung_cycle now)
{
    return credit->due > now + (route->back.period == 1 ? credits / route->width : 0);
}

/* Counts as free the slots that are as good as that, since only some clusters send them back. */
static void drop_spare_credits(struct rung_link_traffic *traffic, const struct rung_plan *plan,
                               rung_cycle now)
{
    struct rung_used_slot *slots = traffic->slots;
    size_t kept = 0;
    for (size_t next = 0, end = 0; next < traffic->count;) {
        const struct rung_route *route = &plan->routes[plan->route_of[slots[next].link]];
        while (end < traffic->count && slots[end].link == slots[next].link)
            end++;
        size_t credits = rung_plan_receives(plan, slots[next].link)
                             ? route->capacity - (end - next)
                             : rung_link_outlet(plan, slots[next].link)->credits;
        while (next < end && slots[next].message)
            slots[kept++] = slots[next++];
        while (next < end && !can_be_missed(route, &slots[next], credits++, now))
            next++;
        while (next < end)
            slots[kept++] = slots[next++];
    }
    traffic->count = kept;
}

bool rung_link_traffic_capture(struct rung_link_traffic *traffic, const struct rung_plan *plan,
                               rung_cycle now)
{
    *traffic = (struct rung_link_traffic){0};
    uint32_t links = plan->topology->link_count;
    struct capture capture = {traffic, plan, now,
                              .reminded_at = calloc((size_t)links + 1, sizeof now)};
    if (!capture.reminded_at)
        return false;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        capture.cluster = plan->clusters[i];
        capture.order = FIRST_ORDER_IN_FLIGHT;
        rung_calendar_visit(&capture.cluster->calendar, capture_entry, &capture);
    }
    for (uint32_t link = 0; link < links; link++) {
        const struct rung_route *route = &plan->routes[plan->route_of[link]];
        rung_netlist_pass(plan->topology, link);
        capture.order = 0;
        if (route->is_ring)
            capture_ring(&capture, link, route);
        else if (rung_plan_receives(plan, link))
            capture_backlog(&capture, link, route);
    }
    free(capture.reminded_at);
    if (traffic->count)
        qsort(traffic->slots, traffic->count, sizeof *traffic->slots, compare_slots);
    drop_spare_credits(traffic, plan, now);
    return !capture.has_failed;
}

void rung_link_traffic_finish(struct rung_link_traffic *traffic)
{
    free(traffic->slots);
    free(traffic->messages);
}
