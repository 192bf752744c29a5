/*
 * Shares the RUNG_HEAD_START hooks of a cycle among all workers, whichever cluster holds the units.
 * A mode whose units do most of their work there needs one meeting in an interval, so the rest of a
 * small model stays in one cluster. No result depends on whether a hook is called.
 */
#ifndef RUNG_ENGINE_HEAD_START_H
#define RUNG_ENGINE_HEAD_START_H

#include "engine/cluster.h"

struct rung_head_starts;

/* How many units would get head starts. */
uint32_t rung_head_start_count(const struct rung_topology *topology,
                               const struct rung_options *options);

/* How many of `workers` should hold units. */
uint32_t rung_head_start_holders(const struct rung_topology *topology,
                                 const struct rung_options *options, uint32_t workers);

/* For a plan whose clusters exist. NULL if memory ran out. */
struct rung_head_starts *rung_head_starts_create(const struct rung_plan *plan,
                                                 const struct rung_options *options);
void rung_head_starts_destroy(struct rung_head_starts *starts);

/* The first cycle from `from` on in which hooks may be called. `from` never goes back. */
rung_cycle rung_head_starts_next(struct rung_head_starts *starts, rung_cycle from);

/* The scheduler's part before a step for that cycle. False if the step is not worth a meeting. */
bool rung_head_starts_prepare(struct rung_head_starts *starts, rung_cycle cycle);

/* One worker's part of the step. `meter` may be NULL. False if memory ran out. */
bool rung_head_starts_give(struct rung_head_starts *starts, uint32_t worker,
                           struct rung_meter *meter);

/* For the worker itself, after its part: whether it left nothing to another. */
bool rung_head_starts_all_went_to(const struct rung_head_starts *starts, uint32_t worker);

/* The first failure in a hook, or NULL. It accepts NULL. */
const struct rung_failure *rung_head_starts_failure(const struct rung_head_starts *starts);

/* Workers share a cluster in that step, so each has a way out of its own. */
struct rung_way_out {
    struct rung_failure failure;
    jmp_buf escape;
};

/* The calling thread's, or NULL if it is in no hook. It accepts NULL. */
struct rung_way_out *rung_head_starts_way_out(const struct rung_head_starts *starts);

#endif
