/*
 * kernel/bench implements rung/internal/bench.h on top of the other folders, none of which uses it.
 *
 * A trial runs one barrier for about `seconds` and gives the time of a phase. The baselines run
 * inside long phases of a ladder, so that their threads are bound just as the ladder's are.
 */
#ifndef RUNG_BENCH_TRIALS_H
#define RUNG_BENCH_TRIALS_H

#include "sync/ladder.h"

/* The empty phase: it only counts the worker's iterations, and compares them with the order's. */
rung_phase rung_trial_count;

/* Supplies the config's context. Its phase must call rung_trial_count() once, or the trial fails.
 */
bool rung_trial_ladder(struct rung_ladder_config config, double seconds, double *nanoseconds,
                       struct rung_error *error);
bool rung_trial_pthread(uint32_t workers, double seconds, double *nanoseconds,
                        struct rung_error *error);
bool rung_trial_bare(double seconds, double *nanoseconds, struct rung_error *error);

#endif
