#include "engine/governor.h"

#include "base/stopwatch.h"
#include "engine/cluster.h"
#include "sync/ladder.h"

#include <math.h>

/* A model with this many units and links for each thread starts in parallel: moving it is dear. */
enum {
    PARTS_PER_THREAD = 50000
};

static const double LOOK_SECONDS = 200e-6;
static const double STRETCH_SECONDS = 8e-3;

/* A window shorter than this cannot pay for a barrier; one longer than that does not feel it. */
static const double SHORT_WINDOW_SECONDS = 0.5e-6;
static const double LONG_WINDOW_SECONDS = 20e-6;

/* After a failed trial, the run goes on for this many times what the trial cost. */
static const double PATIENCE = 40;

static uint32_t at_most(uint64_t value, uint32_t limit)
{
    return value < limit ? (uint32_t)value : limit;
}

uint32_t rung_governor_init(struct rung_governor *governor, const struct rung_topology *topology,
                            const struct rung_options *options)
{
    uint32_t cpus = rung_usable_cpus() - (options->scheduler == RUNG_SCHEDULER_DEDICATED);
    uint32_t most = at_most(at_most(cpus, topology->unit_count), RUNG_THREADS_MAX);
    if (options->profile)
        return most ? most : 1;
    *governor = (struct rung_governor){
        .most_threads = most > 1 ? most : 0,
        .lookahead = topology->shape_count ? 1 : topology->stop_delay,
        .windows_per_look = 1,
    };
    for (uint32_t i = 0; !options->lockstep && i < topology->shape_count; i++) {
        if (topology->shapes[i].latency > governor->lookahead)
            governor->lookahead = at_most(topology->shapes[i].latency, topology->stop_delay);
    }
    uint64_t parts = (uint64_t)topology->unit_count + topology->link_count;
    uint32_t threads = at_most(parts / PARTS_PER_THREAD, most);
    return threads ? threads : 1;
}

void rung_governor_resume(struct rung_governor *governor)
{
    governor->resumed_at = rung_seconds();
}

void rung_governor_pause(struct rung_governor *governor)
{
    governor->seconds += rung_seconds() - governor->resumed_at;
}

/* Reads the clock, and keeps doing so often enough to steer and seldom enough to be free. */
static double read_clock(struct rung_governor *governor, double *since_last)
{
    double seconds = governor->seconds + rung_seconds() - governor->resumed_at;
    *since_last = seconds - governor->looked_at;
    governor->looked_at = seconds;
    if (*since_last < LOOK_SECONDS)
        governor->windows_per_look *= 2;
    else if (*since_last > 4 * LOOK_SECONDS && governor->windows_per_look > 1)
        governor->windows_per_look /= 2;
    return seconds;
}

static void begin_stretch(struct rung_governor *governor, const struct rung_plan *plan,
                          rung_cycle now)
{
    governor->threads = plan->workers;
    governor->stretch = (struct rung_stretch){governor->looked_at, now, governor->windows,
                                              plan->clusters[0]->cycles_run};
}

/* What a window takes now or, for a lone worker, what it would if links were cut. */
static double window_seconds(const struct rung_governor *governor, const struct rung_plan *plan)
{
    const struct rung_stretch *stretch = &governor->stretch;
    double windows = (double)(governor->windows - stretch->first_window);
    if (governor->threads == 1) {
        uint64_t cycles = plan->clusters[0]->cycles_run - stretch->first_cycle_run;
        windows = fmax(windows, (double)cycles / governor->lookahead);
    }
    return (governor->looked_at - stretch->start) / windows;
}

static uint32_t propose(const struct rung_governor *governor, double window)
{
    uint32_t threads = governor->threads;
    bool may_grow = threads < governor->most_threads && window > SHORT_WINDOW_SECONDS;
    bool may_shrink = threads > 1 && window < LONG_WINDOW_SECONDS;
    if (may_shrink && (governor->prefers_fewer || !may_grow))
        return threads / 2;
    if (!may_grow)
        return threads;
    double factor = fmin(fmax(2, window / LONG_WINDOW_SECONDS), RUNG_THREADS_MAX);
    return at_most((uint64_t)(threads * factor), governor->most_threads);
}

static uint32_t judge_trial(struct rung_governor *governor, double speed)
{
    uint32_t former = governor->former_threads;
    governor->former_threads = 0;
    double length = governor->looked_at - governor->stretch.start;
    double cost =
        2 * governor->move_seconds + length * fmax(0.1, 1 - speed / governor->former_speed);
    bool is_better = speed > governor->former_speed;
    governor->prefers_fewer = is_better == (governor->threads < former);
    bool may_go_on = governor->threads > 1 && governor->threads < governor->most_threads;
    if (!is_better || !may_go_on)
        governor->rest_until = governor->looked_at + PATIENCE * cost;
    return is_better ? governor->threads : former;
}

uint32_t rung_governor_look(struct rung_governor *governor, const struct rung_plan *plan,
                            rung_cycle now)
{
    double since_last;
    double seconds = read_clock(governor, &since_last);
    if (governor->threads != plan->workers) {
        if (governor->threads)
            governor->move_seconds = since_last;
        begin_stretch(governor, plan, now);
        return governor->threads;
    }
    double length = seconds - governor->stretch.start;
    if (length < fmax(STRETCH_SECONDS, governor->move_seconds))
        return governor->threads;

    double speed = (double)(now - governor->stretch.first_cycle) / length;
    uint32_t threads = governor->threads;
    if (governor->former_threads) {
        threads = judge_trial(governor, speed);
    } else if (seconds >= governor->rest_until) {
        threads = propose(governor, window_seconds(governor, plan));
        governor->former_threads = threads == governor->threads ? 0 : governor->threads;
        governor->former_speed = speed;
    }
    begin_stretch(governor, plan, now);
    if (threads != governor->threads)
        governor->windows_per_look = 1;
    return threads;
}
