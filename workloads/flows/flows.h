/*
 * workloads/flows streams a file of packets or flows: CSV, netrace, an htsim connection matrix or
 * an HPCC flow file, recognised by content. Every format's dependencies come out in one form: a
 * flow may wait until a trigger has had some signals, and may signal triggers when it has arrived.
 */
#ifndef WORKLOADS_FLOWS_FLOWS_H
#define WORKLOADS_FLOWS_FLOWS_H

#include "input/input.h"

#define RUNG_FLOW_BYTES_MAX (UINT64_C(1) << 50)

struct rung_flow {
    rung_cycle cycle; /* the earliest in which it may start */
    uint64_t bytes;
    uint32_t source, destination;
    uint32_t trigger;
    uint32_t signals_needed; /* by the trigger; 0 if the flow does not wait */
    bool is_last_waiter;     /* of its trigger, as far as is known */
    uint32_t signal_count;
    const uint32_t *signals; /* triggers; valid until the next flow is read */
};

/* What a file must fit. */
struct rung_network {
    uint32_t nodes;
    double clock_hz;
};

struct rung_flows;

struct rung_flows *rung_flows_open(const char *path, struct rung_network network,
                                   struct rung_error *error);

/* Accepts NULL. */
void rung_flows_close(struct rung_flows *flows);

/* In the file's order, which need not be that of time. Do not read on after the end or a failure.
 */
enum rung_read rung_flows_next(struct rung_flows *flows, struct rung_flow *flow,
                               struct rung_error *error);

/* At the end: the lines that followed the flows which an HPCC file declares. */
uint64_t rung_flows_lines_skipped(const struct rung_flows *flows);

#endif
