/*
 * kernel/sync owns the worker threads and the ladder barrier between them and the scheduler.
 * It uses kernel/base and knows nothing of units.
 */
#ifndef RUNG_SYNC_LADDER_H
#define RUNG_SYNC_LADDER_H

#include <rung/simulation.h>

/* What the scheduler tells every worker. It travels in the cache line that releases them. */
struct rung_order {
    rung_cycle from, to;
    uint32_t job;
};

/* What a worker answers, in the cache line that announces it. */
struct rung_report {
    rung_cycle next; /* the scheduler gets the smallest */
    uint32_t flags;  /* and the union of these */
};

typedef struct rung_report rung_phase(void *context, uint32_t worker, struct rung_order order);

struct rung_ladder_config {
    uint32_t workers;
    enum rung_sync sync;
    enum rung_scheduler scheduler; /* inline: the caller of rung_ladder_step() is worker 0 */
    rung_phase *phase;
    void *context;
    uint32_t rivals; /* other processes on this host that have as many threads */
};

struct rung_ladder;

/* The CPUs that this process may use. */
uint32_t rung_usable_cpus(void);

/* Starts and binds the workers. One inline worker needs no thread, and no look at the machine. */
struct rung_ladder *rung_ladder_create(const struct rung_ladder_config *config,
                                       struct rung_error *error);
void rung_ladder_destroy(struct rung_ladder *ladder);

/* Bracket a series of steps: they bind the calling thread, and give it its own CPUs back. */
void rung_ladder_enter(struct rung_ladder *ladder);
void rung_ladder_leave(struct rung_ladder *ladder);

/*
 * One rung: releases every worker into `phase` and waits for all. Successive steps alternate
 * between the paper's WORK/PHASE0 and TRANSFER/PHASE1 sync points. All that any thread wrote
 * before a step's release or arrival is visible to every thread in later steps.
 */
struct rung_report rung_ladder_step(struct rung_ladder *ladder, struct rung_order order);

/*
 * Half a rung, for work that an inline scheduler can also do alone: releases the other workers,
 * unless one has yet to come back from the last offer. The caller runs its own phase. If that
 * closes the last offer, it returns the workers' report on it.
 */
struct rung_report rung_ladder_offer(struct rung_ladder *ladder, struct rung_order order);

/* The other half: waits for the workers of an open offer. So does a step, but drops the report. */
struct rung_report rung_ladder_close_offer(struct rung_ladder *ladder);

#endif
