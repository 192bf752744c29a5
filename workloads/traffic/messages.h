/* What an endpoint and its coordinator tell each other. */
#ifndef WORKLOADS_TRAFFIC_MESSAGES_H
#define WORKLOADS_TRAFFIC_MESSAGES_H

#include <rung/unit.h>

/* A flow to send. It arrives no later than the endpoint could start it. */
struct traffic_order {
    rung_cycle created;
    uint64_t bytes;
    uint32_t destination;
    uint32_t flow; /* counts the flows of its source */
};

RUNG_MESSAGE(traffic_order, RUNG_FIELD(created), RUNG_FIELD(bytes), RUNG_FIELD(destination),
             RUNG_FIELD(flow));

enum rung_traffic_event {
    RUNG_FLOW_STARTED,
    RUNG_PACKET_DELIVERED
};

/* An endpoint may report one event of each kind in a cycle. Ordered flows need no report. */
enum {
    RUNG_REPORTS_PER_CYCLE = 2
};

struct traffic_report {
    rung_cycle created;
    uint64_t bytes;
    uint32_t position, hops; /* of a packet */
    enum rung_traffic_event event;
    uint32_t source, destination, flow;
};

RUNG_MESSAGE(traffic_report, RUNG_FIELD(created), RUNG_FIELD(bytes), RUNG_FIELD(event),
             RUNG_FIELD(source), RUNG_FIELD(destination), RUNG_FIELD(flow), RUNG_FIELD(position), RUNG_FIELD(hops));

#endif
