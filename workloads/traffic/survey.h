/*
 * A first pass over a replay file, before the run. It finds any error in it, and two things that
 * let a second pass stream it.
 */
#ifndef WORKLOADS_TRAFFIC_SURVEY_H
#define WORKLOADS_TRAFFIC_SURVEY_H

#include "flows/flows.h"
#include "messages.h"

struct rung_opening_flow {
    struct traffic_order order;
    uint64_t position; /* in the file */
    uint32_t source;
};

struct rung_survey {
    struct rung_network network;
    uint64_t flows, lines_skipped;

    /* The most cycles by which a flow lies before one that precedes it in the file. */
    rung_cycle disorder;

    /* The flows that start before an order could reach their source, by source and time. */
    struct rung_opening_flow *opening;
    size_t opening_count;
};

/* rung_share() for the file of a coordinator, which may be `unit` itself. */
bool rung_survey_share(void *unit, const struct rung_survey **member, uint32_t coordinator);

/* The position in `opening` of the first flow from this source or a later one. */
size_t rung_survey_opening_of(const struct rung_survey *survey, uint32_t source);

/* The endpoint on a coordinator's first port. */
struct rung_peer rung_first_endpoint(const struct rung_topology *topology, uint32_t coordinator);

#endif
