/* A simulation's own state. Only the scheduler's thread touches it, except where noted. */
#ifndef RUNG_ENGINE_SIMULATION_H
#define RUNG_ENGINE_SIMULATION_H

#include "engine/cluster.h"
#include "engine/commons.h"
#include "sync/ladder.h"

#include <stdatomic.h>

/* What a step asks of each cluster. Several may be combined; they happen in this order. */
enum rung_job {
    RUNG_JOB_CREATE = 1 << 0,
    RUNG_JOB_POPULATE = 1 << 1,
    RUNG_JOB_TRANSFER = 1 << 2,
    RUNG_JOB_WAKE_ALL = 1 << 3,
    RUNG_JOB_CENSUS = 1 << 4,
    RUNG_JOB_WORK = 1 << 5,
    RUNG_JOB_SETTLE = 1 << 6,
    RUNG_JOB_CLEAR = 1 << 7,
    RUNG_JOB_FINISH = 1 << 8,
    RUNG_JOB_DESTROY = 1 << 9,
};

/* What workers read. It lies apart from what the scheduler writes in every step. */
struct rung_crew {
    _Alignas(128) struct rung_plan plan;
    struct rung_options options;
    uint32_t workers;
    struct rung_error *create_errors; /* by cluster */
    struct rung_channel *channels;
    struct rung_commons commons;
    rung_cycle census_horizon;
};

struct rung_simulation {
    struct rung_crew crew;
    struct rung_ladder *ladder;

    rung_cycle now;  /* the first cycle that has not run */
    rung_cycle next; /* nothing happens before it */
    bool owes_transfer;
    rung_cycle stop_at;
    rung_cycle *resets; /* still to come, latest first */
    size_t reset_count;
    rung_cycle measured_from;
    rung_cycle settled_at;

    enum rung_ending ending;
    struct rung_error failure;
    char *deadlock;
    double build_seconds, run_seconds;

    /* For other threads and signal handlers. */
    _Atomic rung_cycle shown_now;
    atomic_bool pause_wanted;
};

/* simulation.c: false, with the error, once the simulation has failed. */
bool rung_simulation_is_sound(const struct rung_simulation *simulation, struct rung_error *error);

/* crew.c: does a step for some clusters. The flags are set if one of them has news. */
struct rung_report rung_crew_run(struct rung_crew *crew, uint32_t first, uint32_t end, struct rung_order order);
/* The rung_phase of the workers, whose context is the crew. */
struct rung_report rung_crew_phase(void *context, uint32_t worker, struct rung_order order);

/* scheduler.c: runs one step, and heeds what units asked for in it. False after a failure. */
bool rung_simulation_step(struct rung_simulation *simulation, struct rung_order order);
bool rung_simulation_add_reset(struct rung_simulation *simulation, rung_cycle cycle);
/* Lets units book what is going on up to `cycle`, and then does `more_jobs`. */
bool rung_simulation_settle(struct rung_simulation *simulation, rung_cycle cycle,
                            uint32_t more_jobs);

/* ending.c: whether any timer, message or freed slot would still wake a unit. */
bool rung_simulation_has_future(const struct rung_simulation *simulation);
/* Ends a run that has no future, as drained or deadlocked. */
bool rung_simulation_end_quietly(struct rung_simulation *simulation);
bool rung_simulation_end(struct rung_simulation *simulation, enum rung_ending ending);

/* deadlock.c: sets `*report` to why a run without a future is deadlocked, or to NULL. */
bool rung_deadlock_find(const struct rung_plan *plan, char **report);

#endif
