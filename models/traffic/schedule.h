/*
 * The flows of a replay between their reading and their start. A flow waits for its trigger, then
 * for its cycle, and then for its turn on its source's link, which takes one order a cycle. That
 * delays nothing, since a source starts at most one flow a cycle.
 */
#ifndef MODELS_TRAFFIC_SCHEDULE_H
#define MODELS_TRAFFIC_SCHEDULE_H

#include "flows/flows.h"
#include "index.h"
#include "traffic/messages.h"

struct planned_flow {
    struct traffic_order order;
    rung_cycle arrival; /* of its order at the source */
    uint64_t position;  /* in the file */
    uint32_t source;
    uint32_t signals_needed;
    uint32_t next_waiter;
    uint32_t left, right;              /* in the heap */
    uint32_t tag;                      /* the first of its list of signals, or 0 */
    uint32_t is_last_waiter, has_turn; /* not bool, whose padding would go into checkpoints */
};

struct trigger {
    uint32_t id, signals;
    uint32_t first_waiter, last_waiter;
};

/* One of the triggers that a flow signals. */
struct signal {
    uint32_t trigger, next;
};

struct source {
    rung_cycle next_turn; /* the earliest arrival of its next order */
    uint64_t orders;
};

struct schedule {
    rung_cycle lead; /* the cycles that an order takes to its source */
    RUNG_POOL(struct planned_flow) flows;
    RUNG_POOL(struct trigger) triggers;
    RUNG_POOL(struct signal) signals;
    struct index trigger_index;
    uint32_t heap; /* the flows that wait for no trigger, as a skew heap by arrival */
    struct source *sources;
    uint64_t waiting; /* for a trigger */
};

void rung_schedule_init(void *unit, struct schedule *schedule, uint32_t nodes, rung_cycle lead);

/* Add each flow no later than `lead` cycles before its own, or in cycle 0. */
void rung_schedule_add(struct schedule *schedule, const struct rung_flow *flow, uint64_t position);

/* The flow with this tag has arrived. */
void rung_schedule_signal(struct schedule *schedule, uint32_t tag, rung_cycle now);

/* Takes a flow whose order is to be sent now, if there is one. */
bool rung_schedule_take(struct schedule *schedule, rung_cycle now, struct planned_flow *flow);

/* When an order is to be sent next, or RUNG_IDLE. */
rung_cycle rung_schedule_due(const struct schedule *schedule);

/* The lowest trigger for which a flow waits. There must be one. */
uint32_t rung_schedule_awaited(const struct schedule *schedule);

#endif
