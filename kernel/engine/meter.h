/*
 * Measures a profile. Each phase is timed. Timing each unit would slow small ones several times
 * over, so that is done in a sample of the cycles, and scaled to the whole.
 */
#ifndef RUNG_ENGINE_METER_H
#define RUNG_ENGINE_METER_H

#include "base/stopwatch.h"
#include "engine/cluster.h"

#include <rung/profile.h>
#include <rung/random.h>

/* One worker's. Only that worker writes it during a step. */
struct rung_meter {
    _Alignas(128) double work_seconds, transfer_seconds;
    double step_seconds; /* of the current step */
    double engine_sample;
    double head_start_seconds;               /* a part of the work, timed whole and not sampled */
    double *unit_samples, *unit_head_starts; /* everyone's, by unit */
    double clock_seconds;                    /* what timing nothing gives */
};

enum {
    RUNG_METER_WINDOWS = 256
};

struct rung_meters {
    struct rung_meter *workers; /* NULL if no profile was asked for */
    double *unit_samples, *unit_head_starts;
    uint64_t windows;
    double critical_seconds;
    double run_seconds; /* since this crew took the run over */

    /* Ranks compare their windows a batch at a time, so that they meet no more often for it. */
    uint64_t window_nanoseconds[RUNG_METER_WINDOWS];
    uint64_t critical_nanoseconds; /* the slowest rank's, summed over the batches so far */
};

bool rung_meters_init(struct rung_meters *meters, const struct rung_plan *plan);
void rung_meters_finish(struct rung_meters *meters);

/* The scheduler's part, after each step. */
void rung_meters_read(struct rung_meters *meters, uint32_t workers, bool was_window);

/* Collective. Over ranks a window may take several steps, and this follows the last. */
void rung_meters_end_window(struct rung_meters *meters, struct rung_ranks *ranks);

/* Collective. One block, for free(), with the workers of all ranks; NULL if memory ran out. */
struct rung_profile *rung_meters_report(struct rung_meters *meters, const struct rung_plan *plan);

/* The time from `*since` until now, without the clock's own share. Moves `*since` on. */
static inline double rung_meter_lap(const struct rung_meter *meter, double *since)
{
    double start = *since;
    *since = rung_seconds();
    return *since - start > meter->clock_seconds ? *since - start - meter->clock_seconds : 0;
}

static inline void rung_meter_book_head_start(struct rung_meter *meter, uint32_t unit,
                                              double seconds)
{
    meter->unit_head_starts[unit] += seconds;
    meter->head_start_seconds += seconds;
    meter->work_seconds += seconds;
    meter->step_seconds += seconds;
}

/* At random, since models have rhythms. */
static inline bool rung_meter_samples(rung_cycle cycle)
{
    return rung_mix(cycle + 1) % 16 == 0;
}

#endif
