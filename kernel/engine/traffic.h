/*
 * What links hold between two cycles, in a form that does not depend on the partition. It lets a
 * run move to another set of clusters.
 */
#ifndef RUNG_ENGINE_TRAFFIC_H
#define RUNG_ENGINE_TRAFFIC_H

#include "engine/cluster.h"

/* A slot that the sender cannot use yet: it holds a message, or is on its way back. */
struct rung_used_slot {
    uint32_t link;
    uint32_t order;      /* among a link's messages of one cycle */
    rung_cycle due;      /* 0 for a message that its receiver has had the chance to take */
    const void *message; /* NULL for a freed slot */
};

/* By link; a link's messages come before its freed slots, and both in order of time. */
struct rung_traffic {
    struct rung_used_slot *slots;
    size_t count, capacity;
};

/* No transfer may be owed. The messages stay where they are, in the plan's clusters. */
bool rung_traffic_capture(struct rung_traffic *traffic, const struct rung_plan *plan,
                          rung_cycle now);
void rung_traffic_finish(struct rung_traffic *traffic);

/* Puts the cluster's part on its links, which must be unused. Every cluster must be wired. */
void rung_traffic_restore(const struct rung_traffic *traffic, struct rung_cluster *cluster);

#endif
