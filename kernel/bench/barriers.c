#include "base/error.h"
#include "bench/spread.h"
#include "bench/trials.h"

#include <stdlib.h>

uint32_t rung_bench_cpus(void)
{
    return rung_usable_cpus();
}

static bool check_length(double seconds, uint32_t repeats, struct rung_error *error)
{
    if (!(seconds > 0 && seconds <= RUNG_BENCH_SECONDS_MAX))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "a run must last more than 0 and at most %d seconds, not %g",
                              RUNG_BENCH_SECONDS_MAX, seconds);
    if (repeats < 1 || repeats > RUNG_BENCH_REPEATS_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT, "there must be 1 to %d repeats, not %u",
                              RUNG_BENCH_REPEATS_MAX, repeats);
    return true;
}

static bool prepare_row(struct rung_barrier_row *row, uint32_t cpus, struct rung_error *error)
{
    if (row->kind == RUNG_BARRIER_BARE && row->workers != 2)
        return rung_error_set(error, RUNG_ERROR_INPUT, "the bare exchange has 2 workers, not %u",
                              row->workers);
    if (row->workers < 1 || row->workers > RUNG_THREADS_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT, "there must be 1 to %d workers, not %u",
                              RUNG_THREADS_MAX, row->workers);
    bool dedicated = row->kind == RUNG_BARRIER_LADDER && row->scheduler == RUNG_SCHEDULER_DEDICATED;
    row->threads = row->workers + dedicated;
    row->oversubscribed = row->threads > cpus;
    row->over_bare = (struct rung_spread){0};
    return true;
}

static bool run_row(const struct rung_barrier_row *row, double seconds, double *nanoseconds,
                    struct rung_error *error)
{
    if (row->kind == RUNG_BARRIER_BARE)
        return rung_trial_bare(seconds, nanoseconds, error);
    if (row->kind == RUNG_BARRIER_PTHREAD)
        return rung_trial_pthread(row->workers, seconds, nanoseconds, error);
    struct rung_ladder_config config = {.workers = row->workers,
                                        .sync = row->sync,
                                        .scheduler = row->scheduler,
                                        .phase = rung_trial_count};
    return rung_trial_ladder(config, seconds, nanoseconds, error);
}

/* `samples` holds the repeats of each row together. */
static void summarise(struct rung_barrier_row *rows, size_t count, double *samples,
                      uint32_t repeats)
{
    size_t bare = 0;
    while (bare < count && (rows[bare].kind != RUNG_BARRIER_BARE || rows[bare].oversubscribed))
        bare++;
    for (size_t row = 0; bare < count && row < count; row++) {
        double ratios[RUNG_BENCH_REPEATS_MAX];
        for (uint32_t i = 0; i < repeats; i++)
            ratios[i] = samples[row * repeats + i] / samples[bare * repeats + i];
        rows[row].over_bare = rung_spread_of(ratios, repeats);
    }
    for (size_t row = 0; row < count; row++)
        rows[row].nanoseconds = rung_spread_of(&samples[row * repeats], repeats);
}

bool rung_bench_barriers(struct rung_barrier_row *rows, size_t count, double seconds,
                         uint32_t repeats, struct rung_error *error)
{
    if (!check_length(seconds, repeats, error))
        return false;
    uint32_t cpus = rung_usable_cpus();
    for (size_t row = 0; row < count; row++) {
        if (!prepare_row(&rows[row], cpus, error))
            return false;
    }
    if (count == 0)
        return true;
    double *samples = calloc(count, repeats * sizeof *samples);
    if (!samples)
        return rung_error_no_memory(error);
    bool passed = true;
    for (uint32_t i = 0; passed && i < repeats; i++) {
        for (size_t row = 0; passed && row < count; row++)
            passed = run_row(&rows[row], seconds, &samples[row * repeats + i], error);
    }
    if (passed)
        summarise(rows, count, samples, repeats);
    free(samples);
    return passed;
}
