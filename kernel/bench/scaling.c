/*
 * Speed-up against threads. A thread count beyond the host's CPUs is projected: one thread plays
 * each worker in turn, and a window is charged its slowest worker's time plus a meeting.
 */
#include "base/error.h"
#include "bench/spread.h"

#include <math.h>
#include <rung/profile.h>
#include <rung/result.h>
#include <stdlib.h>
#include <string.h>

static const double BARRIER_SECONDS = 0.02;

enum {
    BARRIER_REPEATS = 7
};

struct study {
    const struct rung_topology *topology;
    struct rung_options options;
    struct rung_outcome first; /* RUNG_RUNNING until there is one */
    uint32_t cpus;
    double phase_seconds; /* of a barrier between two workers */
};

/* A tree of arrivals grows with the logarithm, and each neighbour's parcel must cross over once. */
static void project(const struct study *study, const struct rung_profile *profile,
                    struct rung_scaling_row *row)
{
    uint32_t neighbours = 0;
    for (uint32_t i = 0; i < profile->worker_count; i++) {
        if (profile->workers[i].neighbours > neighbours)
            neighbours = profile->workers[i].neighbours;
    }
    row->meeting_seconds = study->phase_seconds * (log2(row->threads) + neighbours / 2.0);
    row->windows = profile->windows;
    row->cut_links = profile->cut_links;
    row->imbalance = profile->imbalance;
    row->projected_seconds =
        profile->critical_seconds + (double)profile->windows * row->meeting_seconds;
}

static bool agrees(struct study *study, const struct rung_outcome *outcome, uint32_t threads,
                   struct rung_error *error)
{
    if (outcome->ending == RUNG_ENDED_DEADLOCK)
        return rung_error_set(error, RUNG_ERROR_FAILED,
                              "the model deadlocks; `rung run` says where");
    if (study->first.ending == RUNG_RUNNING)
        study->first = *outcome;
    return (study->first.ending == outcome->ending && study->first.cycles == outcome->cycles &&
            strcmp(study->first.digest, outcome->digest) == 0) ||
           rung_error_set(error, RUNG_ERROR_FAILED,
                          "%u threads gave another result; `rung verify` finds the cause", threads);
}

/* Without `seconds`, it rehearses and projects. */
static bool run_row(struct study *study, struct rung_scaling_row *row, double *seconds,
                    struct rung_error *error)
{
    struct rung_options options = study->options;
    options.threads = row->threads;
    options.profile = options.rehearse = !seconds;
    struct rung_simulation *simulation = rung_simulation_create(study->topology, &options, error);
    struct rung_result *result = NULL;
    if (simulation && rung_simulation_run(simulation, RUNG_IDLE, error))
        result = rung_simulation_result(simulation, error);
    bool done = result && agrees(study, rung_result_outcome(result), row->threads, error);
    if (done && seconds)
        *seconds = rung_result_outcome(result)->run_seconds;
    else if (done)
        project(study, rung_result_profile(result), row);
    rung_result_destroy(result);
    rung_simulation_destroy(simulation);
    return done;
}

/* `samples` holds the repeats of each row together. */
static bool measure(struct study *study, struct rung_scaling_row *rows, size_t count,
                    double *samples, uint32_t repeats, struct rung_error *error)
{
    for (uint32_t i = 0; i < repeats; i++) {
        for (size_t row = 0; row < count; row++) {
            if (rows[row].threads <= study->cpus &&
                !run_row(study, &rows[row], &samples[row * repeats + i], error))
                return false;
        }
    }
    /* Backwards, since finding a spread sorts the first row's samples. */
    for (size_t row = count; row-- > 0;) {
        if (rows[row].threads > study->cpus)
            continue;
        double speedups[RUNG_BENCH_REPEATS_MAX];
        for (uint32_t i = 0; i < repeats; i++)
            speedups[i] = samples[i] / samples[row * repeats + i];
        rows[row].speedup = rung_spread_of(speedups, repeats);
        rows[row].seconds = rung_spread_of(&samples[row * repeats], repeats);
    }
    return true;
}

bool rung_bench_scaling(const struct rung_topology *topology, const struct rung_options *options,
                        struct rung_scaling_row *rows, size_t count, uint32_t repeats,
                        struct rung_error *error)
{
    if (count == 0 || rows[0].threads != 1 || repeats < 1 || repeats > RUNG_BENCH_REPEATS_MAX)
        return rung_error_set(
            error, RUNG_ERROR_INPUT,
            "the first row must have one thread, and there must be 1 to %d repeats",
            RUNG_BENCH_REPEATS_MAX);
    for (size_t row = 0; row < count; row++)
        rows[row] = (struct rung_scaling_row){.threads = rows[row].threads};
    struct rung_barrier_row barrier = {.sync = options->sync, .workers = 2};
    if (!rung_bench_barriers(&barrier, 1, BARRIER_SECONDS, BARRIER_REPEATS, error))
        return false;
    struct study study = {topology, *options, .cpus = rung_bench_cpus(),
                          .phase_seconds = barrier.nanoseconds.min * 1e-9};
    double *samples = calloc(count, repeats * sizeof *samples);
    bool done = samples ? measure(&study, rows, count, samples, repeats, error)
                        : rung_error_no_memory(error);
    free(samples);
    for (size_t row = 0; done && row < count; row++) {
        done = run_row(&study, &rows[row], NULL, error);
        if (done && rows[row].projected_seconds > 0)
            rows[row].projected_speedup = rows[0].projected_seconds / rows[row].projected_seconds;
    }
    return done;
}
