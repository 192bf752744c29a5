/* Looks at links from outside, while no step runs. */
#ifndef RUNG_ENGINE_INSPECT_H
#define RUNG_ENGINE_INSPECT_H

#include "engine/cluster.h"

#include <rung/port.h>

static inline void *rung_link_member(const struct rung_plan *plan, struct rung_netlist_end end)
{
    return (char *)plan->states[end.unit] + rung_plan_type(plan, end.unit)->rows[end.row].offset;
}

/* The port at one end of a link, unless it is in a long array. */
static inline struct rung_port *rung_link_port(const struct rung_plan *plan,
                                               struct rung_netlist_end end)
{
    void *member = rung_link_member(plan, end);
    bool is_array = rung_plan_type(plan, end.unit)->rows[end.row].is_array;
    return is_array ? rung_ports_single(member, end.index) : member;
}

/* The ends of a link that is mail, and the link of each. */
static inline uint32_t rung_link_inlet(const struct rung_plan *plan, uint32_t link)
{
    struct rung_netlist_end to = plan->topology->links[link].to;
    return *rung_plan_anchor(plan, to.unit, to.row) + to.index;
}

struct rung_outlet *rung_link_outlet(const struct rung_plan *plan, uint32_t link);
uint32_t rung_link_of_inlet(const struct rung_cluster *cluster, uint32_t receiver, uint32_t inlet);
uint32_t rung_link_of_outlet(const struct rung_cluster *cluster, const struct rung_outlet *outlet);

/* The messages that a link holds, if none is still on its way. */
uint32_t rung_link_backlog(const struct rung_plan *plan, uint32_t link);

/* Whether the receiver has had the chance, before `now`, to take the link's oldest message. */
bool rung_link_is_waiting(const struct rung_plan *plan, uint32_t link, rung_cycle now);

/*
 * Marks the oldest message of a link that is waiting, at no cost to sends and takes. The second
 * call tells whether the message that was marked in cycle `since` is still there. A move drops the
 * marks.
 */
void rung_link_mark_head(const struct rung_plan *plan, uint32_t link);
bool rung_link_head_is_marked(const struct rung_plan *plan, uint32_t link, rung_cycle since);

/* Collective: the cycle after the last send, take or progress. */
rung_cycle rung_plan_active_until(const struct rung_plan *plan);

/* Whether a ring has a message, or a full sender's slot, that is due in `now` or later. */
bool rung_rings_would_wake(const struct rung_plan *plan, rung_cycle now);

/* When a ring's message last woke its receiver, or will; or when an empty slot is usable. */
static inline rung_cycle rung_slot_due(const struct rung_slot *slot)
{
    return (slot->stamp & ~RUNG_SLOT_EMPTY) + !!(slot->flags & RUNG_SLOT_PROMOTED);
}

#endif
