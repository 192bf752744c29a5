#include "bench/trials.h"

#include "base/error.h"
#include "base/stopwatch.h"
#include "sync/point.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Long enough to hide a reading of the clock, and the step that starts a baseline's batch. */
static const double BATCH_SECONDS = 1e-3;

enum {
    OUT_OF_STEP = 1
};

/* Runs the phases numbered from `from` to before `to`. */
typedef bool batch_runner(struct rung_ladder *ladder, uint64_t from, uint64_t to,
                          struct rung_error *error);

struct tally {
    alignas(RUNG_LINE) uint64_t iterations;
};

struct exchange {
    alignas(RUNG_LINE) _Atomic uint64_t turn;
};

/* Batches double until they are long enough; the shorter ones are the warm-up. */
static bool time_batches(struct rung_ladder *ladder, batch_runner *run, double seconds,
                         double *nanoseconds, struct rung_error *error)
{
    uint64_t size = 1;
    uint64_t done = 0;
    uint64_t warm_up = 0;
    double start = rung_seconds();
    double now = start;
    do {
        double before = now;
        if (!run(ladder, done, done + size, error))
            return false;
        done += size;
        now = rung_seconds();
        if (now - before < BATCH_SECONDS) {
            if (warm_up == done - size) {
                warm_up = done;
                start = now;
            }
            size *= 2;
        }
    } while (done == warm_up || now - start < seconds);
    *nanoseconds = (now - start) * 1e9 / (double)(done - warm_up);
    return true;
}

static bool run_trial(const struct rung_ladder_config *config, batch_runner *run, double seconds,
                      double *nanoseconds, struct rung_error *error)
{
    struct rung_ladder *ladder = rung_ladder_create(config, error);
    if (!ladder)
        return false;
    rung_ladder_enter(ladder);
    bool timed = time_batches(ladder, run, seconds, nanoseconds, error);
    rung_ladder_leave(ladder);
    rung_ladder_destroy(ladder);
    return timed;
}

struct rung_report rung_trial_count(void *context, uint32_t worker, struct rung_order order)
{
    struct tally *tallies = context;
    uint64_t iteration = tallies[worker].iterations++;
    return (struct rung_report){.next = iteration,
                                .flags = iteration == order.from ? 0 : OUT_OF_STEP};
}

/* The flag shows a worker that missed or repeated a step, and `next` a stale report. */
static bool step_each_phase(struct rung_ladder *ladder, uint64_t from, uint64_t to,
                            struct rung_error *error)
{
    for (uint64_t i = from; i < to; i++) {
        struct rung_report report = rung_ladder_step(ladder, (struct rung_order){.from = i});
        if (report.flags || report.next != i)
            return rung_error_set(error, RUNG_ERROR_FAILED,
                                  "the workers are not all in iteration %" PRIu64, i);
    }
    return true;
}

/* This finds a worker whose reports never reached the scheduler. */
static bool check_tallies(const struct tally *tallies, uint32_t workers, struct rung_error *error)
{
    for (uint32_t worker = 1; worker < workers; worker++) {
        if (tallies[worker].iterations != tallies[0].iterations)
            return rung_error_set(error, RUNG_ERROR_FAILED,
                                  "workers 0 and %u ended in different iterations", worker);
    }
    return true;
}

bool rung_trial_ladder(struct rung_ladder_config config, double seconds, double *nanoseconds,
                       struct rung_error *error)
{
    size_t size = config.workers * sizeof(struct tally);
    struct tally *tallies = aligned_alloc(RUNG_LINE, size);
    if (!tallies)
        return rung_error_no_memory(error);
    memset(tallies, 0, size);
    config.context = tallies;
    bool passed = run_trial(&config, step_each_phase, seconds, nanoseconds, error) &&
                  check_tallies(tallies, config.workers, error);
    free(tallies);
    return passed;
}

static bool step_once(struct rung_ladder *ladder, uint64_t from, uint64_t to,
                      struct rung_error *error)
{
    (void)error;
    rung_ladder_step(ladder, (struct rung_order){.from = from, .to = to});
    return true;
}

static struct rung_report wait_at_barrier(void *context, uint32_t worker, struct rung_order order)
{
    (void)worker;
    for (uint64_t i = order.from; i < order.to; i++)
        pthread_barrier_wait(context);
    return (struct rung_report){0};
}

bool rung_trial_pthread(uint32_t workers, double seconds, double *nanoseconds,
                        struct rung_error *error)
{
    pthread_barrier_t barrier;
    int failure = pthread_barrier_init(&barrier, NULL, workers);
    if (failure)
        return rung_error_set(error, RUNG_ERROR_FAILED, "cannot make a pthread barrier: %s",
                              strerror(failure));
    struct rung_ladder_config config = {
        .workers = workers, .phase = wait_at_barrier, .context = &barrier};
    bool timed = run_trial(&config, step_once, seconds, nanoseconds, error);
    pthread_barrier_destroy(&barrier);
    return timed;
}

static void await_turn(struct exchange *line, uint64_t turn)
{
    while (atomic_load_explicit(&line->turn, memory_order_acquire) != turn)
        rung_relax();
}

/* Worker 0 releases with odd turns, and worker 1 acknowledges with even ones. */
static struct rung_report take_turns(void *context, uint32_t worker, struct rung_order order)
{
    struct exchange *line = context;
    for (uint64_t turn = 2 * order.from + worker; turn < 2 * order.to; turn += 2) {
        await_turn(line, turn);
        atomic_store_explicit(&line->turn, turn + 1, memory_order_release);
    }
    return (struct rung_report){0};
}

bool rung_trial_bare(double seconds, double *nanoseconds, struct rung_error *error)
{
    struct exchange line = {0};
    struct rung_ladder_config config = {.workers = 2, .phase = take_turns, .context = &line};
    return run_trial(&config, step_once, seconds, nanoseconds, error);
}
