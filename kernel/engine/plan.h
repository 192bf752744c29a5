/*
 * What all clusters agree on before any is built: who holds which unit, and how links travel.
 *
 * Over ranks, each numbers its own clusters from 0 to `cluster_count` - 1, and those of the ranks
 * after it from there on. Routes and channels have the same numbers on every rank.
 */
#ifndef RUNG_ENGINE_PLAN_H
#define RUNG_ENGINE_PLAN_H

#include "engine/observer.h"
#include "topology/netlist.h"
#include <rung/core.h>
#include <rung/internal/ranks.h>
#include <rung/simulation.h>

/* One direction of a route: messages go forth, and freed slots come back. */
struct rung_leg {
    uint32_t cluster, period; /* of the unit at its end */
    uint32_t channel;         /* or RUNG_NONE inside a cluster */
};

/* What links have in common while they run. Route 0 stands for an open port. */
struct rung_route {
    uint32_t latency, width, capacity;
    uint32_t message_size;
    uint32_t link_count;
    uint32_t words; /* of a letter or a slot, with its message */
    bool is_ring;   /* else mail; see rung/core.h */
    bool is_tapped; /* its sends and takes go to the journal */
    struct rung_leg forth, back;
};

struct rung_channel_ends {
    uint32_t from, to; /* clusters */
};

/* Where a unit lives. Its cluster fills this in. */
struct rung_seat {
    uint32_t cluster;
    uint32_t local; /* its bit in the cluster's wheel */
};

struct rung_plan {
    const struct rung_topology *topology;
    const struct rung_observer *observer;                 /* or NULL */
    struct rung_ranks *ranks;                             /* or NULL */
    uint32_t workers, clusters_per_worker, cluster_count; /* of each rank */
    bool is_lockstep;
    bool splits_borders; /* half of each worker's clusters have no link to another rank */
    rung_cycle step;     /* the most cycles that this rank's clusters may run without meeting */
    rung_cycle window;   /* the same for ranks; or the step, if there is only one */

    uint32_t *members;      /* this rank's units, cluster after cluster */
    uint32_t *first_member; /* by cluster, and one more */

    uint32_t *route_of; /* by link */
    struct rung_route *routes;
    uint32_t route_count;
    struct rung_channel_ends *channels;
    uint32_t channel_count;
    uint32_t *periods; /* each that some unit has */
    uint32_t period_count;

    /* Each cluster fills in its own part of these as it lays itself out. */
    struct rung_cluster **clusters;
    struct rung_seat *seats; /* by unit */
    void **states;           /* by unit; NULL for one on another rank */
    uint32_t *anchors;       /* by input port of the netlist: its first inlet */
    uint32_t *ring_of;       /* by link that is a ring: its offset among the cluster's rings */
};

/* Collective. */
bool rung_plan_init(struct rung_plan *plan, const struct rung_topology *topology,
                    const struct rung_options *options, struct rung_error *error);
void rung_plan_finish(struct rung_plan *plan);

static inline const struct rung_type *rung_plan_type(const struct rung_plan *plan, uint32_t unit)
{
    return plan->topology->types[plan->topology->units[unit].type].type;
}

/* Whether the unit lives on this rank. */
static inline bool rung_plan_holds(const struct rung_plan *plan, uint32_t unit)
{
    return plan->seats[unit].cluster < plan->cluster_count;
}

/* Whether the link's receiver does, and with it the link's messages. */
static inline bool rung_plan_receives(const struct rung_plan *plan, uint32_t link)
{
    return plan->routes[plan->route_of[link]].forth.cluster < plan->cluster_count;
}

static inline uint32_t rung_plan_rank(const struct rung_plan *plan, uint32_t cluster)
{
    return (rung_ranks_self(plan->ranks) + cluster / plan->cluster_count) %
           rung_ranks_count(plan->ranks);
}

/* The route of one wire of a port. */
static inline const struct rung_route *rung_plan_route(const struct rung_plan *plan, uint32_t wire)
{
    uint32_t link = plan->topology->wires[wire];
    return &plan->routes[link == RUNG_NONE ? 0 : plan->route_of[link]];
}

/* Whether each of the port's wires has a struct rung_port, without which it is mail. */
static inline bool rung_plan_has_singles(const struct rung_plan *plan, uint32_t unit, uint32_t row)
{
    return !rung_plan_type(plan, unit)->rows[row].is_array ||
           rung_netlist_port(plan->topology, unit, row).count <= RUNG_SHORT_ARRAY_MAX;
}

static inline uint32_t *rung_plan_anchor(const struct rung_plan *plan, uint32_t unit, uint32_t row)
{
    const struct rung_netlist_unit *entry = &plan->topology->units[unit];
    return &plan->anchors[entry->first_port + plan->topology->types[entry->type].port_of_row[row]];
}

static inline rung_cycle rung_round_up(rung_cycle cycle, uint32_t period)
{
    return period == 1 ? cycle : (cycle + period - 1) / period * period;
}

#endif
