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
    union {
        uint32_t order;  /* in a capture: among a link's messages of one cycle */
        uint32_t outlet; /* in a restore: the spot of a sender's outlet on another rank */
    };
    rung_cycle due;      /* 0 for a message that its receiver has had the chance to take */
    const void *message; /* NULL for a freed slot */
};

/* By link; a link's messages come before its freed slots, and both in order of time. */
struct rung_link_traffic {
    struct rung_used_slot *slots;
    size_t count, capacity;
    void *messages; /* what holds them, if no cluster does */
};

/*
 * No transfer may be owed. The messages stay where they are, in the plan's clusters. Of a link
 * between ranks, the receiver's rank finds the messages and the sender's the freed slots.
 */
bool rung_link_traffic_capture(struct rung_link_traffic *traffic, const struct rung_plan *plan,
                               rung_cycle now);
void rung_link_traffic_finish(struct rung_link_traffic *traffic);

/*
 * Both need every cluster wired, and all the traffic of each link with an end on this rank. The
 * first is collective, and tells messages from other ranks where their credits go. The second puts
 * the cluster's part on its links, which must be unused.
 */
void rung_link_traffic_introduce(struct rung_link_traffic *traffic, const struct rung_plan *plan);
void rung_link_traffic_restore(const struct rung_link_traffic *traffic,
                               struct rung_cluster *cluster);

#endif
