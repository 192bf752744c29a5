/*
 * Picks the thread count when the user has not. What is fastest depends on how busy the model is,
 * which no topology tells, so the governor measures: it times a stretch of the run, moves the run
 * to more or fewer workers where that looks promising, times it again and keeps the faster. After a
 * trial it rests for many times what that cost, so trials take a few percent at most. No result
 * depends on it.
 */
#ifndef RUNG_ENGINE_GOVERNOR_H
#define RUNG_ENGINE_GOVERNOR_H

#include "topology/netlist.h"

#include <rung/simulation.h>

/* How far a run has come. */
struct rung_governor_reading {
    double seconds; /* of running */
    rung_cycle now;
    uint64_t windows;
    uint64_t cycles_run; /* by the first cluster, without the skipped ones */
    uint32_t threads;
};

struct rung_governor {
    uint32_t most_threads;     /* 0 if it has nothing to decide */
    uint32_t lookahead;        /* the most that a window could be */
    uint64_t windows_per_look; /* a power of two */
    bool has_head_starts;      /* so workers need not meet for each window */
    double looked_at;
    double move_seconds; /* what the last move took */
    double rest_until;   /* no trial before this */
    double beaten_speed; /* of fewer threads, if more won the last trial; else 0 */
    uint32_t regrets;    /* stretches in a row that were slower than that */

    struct rung_governor_reading stretch; /* its start */
    uint32_t former_threads;              /* during a trial, else 0 */
    uint32_t losses;                      /* stretches of the trial that were slower */
    double former_speed;                  /* in cycles a second */
    double last_speed;                    /* of the stretch before */
    uint32_t postponements;               /* of the next trial, since the speed was changing */
    bool prefers_fewer;                   /* when both directions look promising */
};

/* Returns the thread count to start with. */
uint32_t rung_governor_init(struct rung_governor *governor, const struct rung_topology *topology,
                            const struct rung_options *options, uint32_t cpus);

static inline bool rung_governor_is_due(const struct rung_governor *governor, uint64_t windows)
{
    return governor->most_threads && (windows & (governor->windows_per_look - 1)) == 0;
}

/* Returns the thread count to go on with. */
uint32_t rung_governor_look(struct rung_governor *governor, struct rung_governor_reading reading);

#endif
