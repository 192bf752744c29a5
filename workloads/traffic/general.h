/* The state of an endpoint whose traffic is not plain. */
#ifndef WORKLOADS_TRAFFIC_GENERAL_H
#define WORKLOADS_TRAFFIC_GENERAL_H

#include "sizes.h"
#include "traffic.h"

enum rung_traffic_role {
    RUNG_TRAFFIC_ALONE,
    RUNG_TRAFFIC_WATCHED,    /* it reports to a coordinator */
    RUNG_TRAFFIC_REPLAYING,  /* and sends only what that orders */
    RUNG_TRAFFIC_GENERATING, /* it reports the flows that it creates, and sends nothing */
};

/* A flow that has been started. */
struct rung_traffic_flow {
    uint64_t bytes_left;
    uint32_t destination, number;
    uint64_t packets_sent;
};

struct rung_traffic_general {
    enum rung_traffic_role role;
    int32_t aim; /* as in plain traffic */
    uint64_t burst_gap;
    const struct rung_sizes *sizes;
    const struct rung_survey *survey;
    RUNG_QUEUE(struct traffic_order) orders;
    RUNG_QUEUE(struct rung_traffic_flow) rotation;
};

#endif
