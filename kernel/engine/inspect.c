#include "engine/inspect.h"

static struct rung_outlet *outlet_at(const struct rung_plan *plan, struct rung_netlist_end from)
{
    if (rung_plan_has_singles(plan, from.unit, from.row))
        return rung_port_outlet(rung_link_port(plan, from));
    return rung_ports_outlet(rung_link_member(plan, from), from.index);
}

struct rung_outlet *rung_link_outlet(const struct rung_plan *plan, uint32_t link)
{
    return outlet_at(plan, plan->topology->links[link].from);
}

uint32_t rung_link_of_inlet(const struct rung_cluster *cluster, uint32_t receiver, uint32_t inlet)
{
    const struct rung_plan *plan = cluster->plan;
    uint32_t unit = cluster->unit_of_local[receiver];
    const struct rung_type *type = rung_plan_type(plan, unit);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].kind != RUNG_ROW_INPUT)
            continue;
        struct rung_netlist_port port = rung_netlist_port(plan->topology, unit, row);
        uint32_t index = inlet - *rung_plan_anchor(plan, unit, row);
        if (index < port.count && !rung_plan_route(plan, port.first + index)->is_ring)
            return plan->topology->wires[port.first + index];
    }
    return RUNG_NONE;
}

/* Where in the port of `from` the outlet lies, or RUNG_NONE. */
static uint32_t outlet_index(const struct rung_plan *plan, struct rung_netlist_end from,
                             const struct rung_outlet *outlet)
{
    uint32_t count = rung_netlist_port(plan->topology, from.unit, from.row).count;
    if (!rung_plan_has_singles(plan, from.unit, from.row)) {
        size_t index = ((uintptr_t)outlet - (uintptr_t)outlet_at(plan, from)) / sizeof *outlet;
        return index < count ? (uint32_t)index : RUNG_NONE;
    }
    for (; from.index < count; from.index++) {
        const struct rung_port *port = rung_link_port(plan, from);
        if (!port->slot && rung_port_outlet(port) == outlet)
            return from.index;
    }
    return RUNG_NONE;
}

/* From the sender's side alone, since the receiver may be on another rank. */
uint32_t rung_link_of_outlet(const struct rung_cluster *cluster, const struct rung_outlet *outlet)
{
    const struct rung_plan *plan = cluster->plan;
    uint32_t unit = cluster->unit_of_local[outlet->sender];
    const struct rung_type *type = rung_plan_type(plan, unit);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].kind != RUNG_ROW_OUTPUT)
            continue;
        struct rung_netlist_port port = rung_netlist_port(plan->topology, unit, row);
        uint32_t index =
            outlet_index(plan, (struct rung_netlist_end){unit, (uint16_t)row, 0}, outlet);
        if (index < port.count)
            return plan->topology->wires[port.first + index];
    }
    return RUNG_NONE;
}

static uint32_t ring_backlog(const struct rung_port *input, uint32_t capacity)
{
    uint32_t count = 0;
    for (struct rung_slot *slot = rung_port_slot(input);
         count < capacity && !(slot->stamp & RUNG_SLOT_EMPTY); slot = rung_slot_after(slot))
        count++;
    return count;
}

static uint32_t mail_backlog(struct rung_core *core, uint32_t inlet)
{
    uint32_t newest = core->newest[inlet];
    if (!newest)
        return 0;
    uint32_t count = 0;
    uint32_t spot = newest;
    do {
        spot = ((const struct rung_letter *)rung_core_at(core, spot))->next;
        count++;
    } while (spot != newest);
    return count;
}

uint32_t rung_link_backlog(const struct rung_plan *plan, uint32_t link)
{
    const struct rung_route *route = &plan->routes[plan->route_of[link]];
    struct rung_netlist_end to = plan->topology->links[link].to;
    if (route->is_ring)
        return ring_backlog(rung_link_port(plan, to), route->capacity);
    return mail_backlog(&plan->clusters[route->forth.cluster]->core, rung_link_inlet(plan, link));
}

/* A ring's oldest slot needs no mark: its stamp says since when it could be taken. */
static bool ring_has_waited(const struct rung_plan *plan, uint32_t link, rung_cycle since)
{
    const struct rung_slot *oldest =
        rung_port_slot(rung_link_port(plan, plan->topology->links[link].to));
    return !(oldest->stamp & RUNG_SLOT_EMPTY) && rung_slot_due(oldest) < since;
}

bool rung_link_is_waiting(const struct rung_plan *plan, uint32_t link, rung_cycle now)
{
    const struct rung_route *route = &plan->routes[plan->route_of[link]];
    if (route->is_ring)
        return ring_has_waited(plan, link, now);
    const struct rung_cluster *cluster = plan->clusters[route->forth.cluster];
    uint32_t inlet = rung_link_inlet(plan, link);
    return rung_mail_is_ready(&cluster->core, inlet) && !cluster->taken[inlet];
}

static struct rung_letter *oldest_letter(const struct rung_plan *plan, uint32_t link)
{
    const struct rung_route *route = &plan->routes[plan->route_of[link]];
    struct rung_core *core = &plan->clusters[route->forth.cluster]->core;
    uint32_t newest = core->newest[rung_link_inlet(plan, link)];
    if (!newest)
        return NULL;
    return rung_core_at(core, ((const struct rung_letter *)rung_core_at(core, newest))->next);
}

void rung_link_mark_head(const struct rung_plan *plan, uint32_t link)
{
    struct rung_letter *oldest =
        plan->routes[plan->route_of[link]].is_ring ? NULL : oldest_letter(plan, link);
    if (oldest)
        oldest->receiver |= RUNG_LETTER_MARK;
}

bool rung_link_head_is_marked(const struct rung_plan *plan, uint32_t link, rung_cycle since)
{
    if (plan->routes[plan->route_of[link]].is_ring)
        return ring_has_waited(plan, link, since);
    const struct rung_letter *oldest = oldest_letter(plan, link);
    return oldest && (oldest->receiver & RUNG_LETTER_MARK);
}

/* Rings keep no note of their last use, but each stamp lies a latency after one. */
static rung_cycle ring_active_until(const struct rung_port *input, const struct rung_route *route)
{
    rung_cycle latest = 0;
    struct rung_slot *slot = rung_port_slot(input);
    for (uint32_t i = 0; i < route->capacity; i++, slot = rung_slot_after(slot)) {
        latest = rung_later(latest, slot->stamp & ~RUNG_SLOT_EMPTY);
    }
    return latest < route->latency ? 0 : latest - route->latency + 1;
}

rung_cycle rung_plan_active_until(const struct rung_plan *plan)
{
    rung_cycle until = 0;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        until = rung_later(until, plan->clusters[i]->active_until);
    for (uint32_t link = 0; link < plan->topology->link_count; link++) {
        const struct rung_route *route = &plan->routes[plan->route_of[link]];
        if (route->is_ring) {
            const struct rung_port *input = rung_link_port(plan, plan->topology->links[link].to);
            until = rung_later(until, ring_active_until(input, route));
        }
    }
    rung_ranks_greatest(plan->ranks, &until, 1);
    return until;
}

static bool ring_would_wake(const struct rung_plan *plan, uint32_t link, uint32_t capacity,
                            rung_cycle now)
{
    const struct rung_netlist_link *ends = &plan->topology->links[link];
    struct rung_slot *slot = rung_port_slot(rung_link_port(plan, ends->from));
    if ((slot->stamp & RUNG_SLOT_EMPTY) && (slot->stamp ^ RUNG_SLOT_EMPTY) >= now)
        return true;
    for (uint32_t i = 0; i < capacity; i++, slot = rung_slot_after(slot)) {
        if (!(slot->stamp & RUNG_SLOT_EMPTY) && rung_slot_due(slot) >= now)
            return true;
    }
    return false;
}

bool rung_rings_would_wake(const struct rung_plan *plan, rung_cycle now)
{
    for (uint32_t link = 0; link < plan->topology->link_count; link++) {
        const struct rung_route *route = &plan->routes[plan->route_of[link]];
        if (route->is_ring && ring_would_wake(plan, link, route->capacity, now))
            return true;
    }
    return false;
}
