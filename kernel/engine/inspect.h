/* Looks at links from outside, while no step runs. */
#ifndef RUNG_ENGINE_INSPECT_H
#define RUNG_ENGINE_INSPECT_H

#include "engine/cluster.h"

/* The port at one end of a ring. */
static inline struct rung_port *rung_link_port(const struct rung_plan *plan,
                                               struct rung_netlist_end end)
{
    uint32_t offset = rung_plan_type(plan, end.unit)->rows[end.row].offset;
    return (void *)((char *)plan->states[end.unit] + offset);
}

/* The messages that a link holds, if none is still on its way. */
uint32_t rung_link_backlog(const struct rung_plan *plan, uint32_t link);

/* The cycle after the last send, take or progress. */
rung_cycle rung_plan_active_until(const struct rung_plan *plan);

/* Whether a ring has a message, or a full sender's slot, that is due in `now` or later. */
bool rung_rings_would_wake(const struct rung_plan *plan, rung_cycle now);

#endif
