/*
 * Picks the thread count when the user has not. What is fastest depends on how busy the model is,
 * which no topology tells, so the governor measures: it times a stretch of the run, moves the run
 * to more or fewer workers where that looks promising, times it again and keeps the faster. Failed
 * trials become ever rarer, so together they cost a few percent at most. No result depends on it.
 */
#ifndef RUNG_ENGINE_GOVERNOR_H
#define RUNG_ENGINE_GOVERNOR_H

#include "engine/plan.h"

/* A stretch of the run on one crew. */
struct rung_stretch {
    double start; /* in the governor's `seconds` */
    rung_cycle first_cycle;
    uint64_t first_window, first_cycle_run;
};

struct rung_governor {
    uint32_t most_threads; /* 0 if it has nothing to decide */
    uint32_t lookahead;    /* the most that a window could be */
    uint64_t windows;
    uint64_t windows_per_look; /* a power of two */
    double seconds;            /* of running, up to `resumed_at` */
    double resumed_at;         /* on the host's clock */
    double looked_at;
    double move_seconds; /* what the last move took */
    double rest_until;   /* no trial before this */

    uint32_t threads; /* of the current stretch */
    struct rung_stretch stretch;
    uint32_t former_threads; /* during a trial, else 0 */
    double former_speed;     /* in cycles a second */
    bool prefers_fewer;      /* when both directions look promising */
};

/* Returns the thread count to start with. */
uint32_t rung_governor_init(struct rung_governor *governor, const struct rung_topology *topology,
                            const struct rung_options *options);

/* Only the time between these counts. */
void rung_governor_resume(struct rung_governor *governor);
void rung_governor_pause(struct rung_governor *governor);

/* Call after each `windows_per_look` windows. Returns the thread count to go on with. */
uint32_t rung_governor_look(struct rung_governor *governor, const struct rung_plan *plan,
                            rung_cycle now);

#endif
