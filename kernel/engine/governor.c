#include "engine/governor.h"

#include "engine/head_start.h"

#include <math.h>

/* A model with this many units and links for each thread starts in parallel: moving it is dear. */
enum {
    PARTS_PER_THREAD = 50000
};

/* So does one with this many head starts for each, which seldom fail to pay. */
enum {
    HEAD_STARTS_PER_THREAD = 4
};

static const double LOOK_SECONDS = 200e-6;
static const double STRETCH_SECONDS = 8e-3;

/* A window shorter than this cannot pay for a barrier; one longer than that does not feel it. */
static const double SHORT_WINDOW_SECONDS = 0.5e-6;
static const double LONG_WINDOW_SECONDS = 20e-6;

/* New threads can take a while to get a CPU, so a trial of more gets this many stretches to win. */
enum {
    CHANCES = 3
};

/* A model that is filling up would make any trial look slow, so one waits a while for calm. */
static const double STEADY_WITHIN = 0.15;
enum {
    POSTPONEMENTS_MAX = 5
};

/* After a trial, the run goes on for this many times what the trial cost. */
static const double PATIENCE = 40;

/*
 * With head starts, more threads lose little unless the host is crowded, and cold caches make any
 * later stretch look faster. So trials begin late, and fewer threads must win by a margin.
 */
static const double HEAD_START_REST_SECONDS = 0.2;
static const double HEAD_START_MARGIN = 1.4;

static uint32_t at_most(uint64_t value, uint32_t limit)
{
    return value < limit ? (uint32_t)value : limit;
}

uint32_t rung_governor_init(struct rung_governor *governor, const struct rung_topology *topology,
                            const struct rung_options *options, uint32_t cpus)
{
    cpus -= (options->scheduler == RUNG_SCHEDULER_DEDICATED);
    uint32_t most = at_most(at_most(cpus, topology->unit_count), RUNG_THREADS_MAX);
    if (options->profile)
        return most ? most : 1;
    uint32_t head_starts = rung_head_start_count(topology, options);
    most = head_starts ? at_most(head_starts, most) : most;
    *governor = (struct rung_governor){
        .most_threads = most > 1 ? most : 0,
        .lookahead = topology->shape_count ? 1 : topology->stop_delay,
        .windows_per_look = 1,
        .has_head_starts = head_starts > 0,
        .rest_until = head_starts ? HEAD_START_REST_SECONDS : 0,
    };
    for (uint32_t i = 0; !options->lockstep && i < topology->shape_count; i++) {
        if (topology->shapes[i].latency > governor->lookahead)
            governor->lookahead = at_most(topology->shapes[i].latency, topology->stop_delay);
    }
    uint64_t parts = (uint64_t)topology->unit_count + topology->link_count;
    uint32_t threads =
        at_most(rung_later(parts / PARTS_PER_THREAD, head_starts / HEAD_STARTS_PER_THREAD), most);
    return threads ? threads : 1;
}

/* Looks often enough to steer, and seldom enough to be free. */
static void pace_looks(struct rung_governor *governor, double since_last)
{
    if (since_last < LOOK_SECONDS)
        governor->windows_per_look *= 2;
    else if (since_last > 4 * LOOK_SECONDS && governor->windows_per_look > 1)
        governor->windows_per_look /= 2;
}

/* What a window takes now or, for a lone worker, what it would if links were cut. */
static double window_seconds(const struct rung_governor *governor,
                             struct rung_governor_reading reading)
{
    const struct rung_governor_reading *start = &governor->stretch;
    double windows = (double)(reading.windows - start->windows);
    if (reading.threads == 1)
        windows =
            fmax(windows, (double)(reading.cycles_run - start->cycles_run) / governor->lookahead);
    return (reading.seconds - start->seconds) / windows;
}

static uint32_t propose(const struct rung_governor *governor, uint32_t threads, double window)
{
    bool ignores_window = governor->has_head_starts;
    bool may_grow =
        threads < governor->most_threads && (ignores_window || window > SHORT_WINDOW_SECONDS);
    bool may_shrink = threads > 1 && (ignores_window || window < LONG_WINDOW_SECONDS);
    if (may_shrink && (governor->prefers_fewer || !may_grow))
        return threads / 2;
    if (!may_grow)
        return threads;
    double factor = fmin(fmax(2, window / LONG_WINDOW_SECONDS), RUNG_THREADS_MAX);
    return at_most((uint64_t)(threads * factor), governor->most_threads);
}

static uint32_t judge_trial(struct rung_governor *governor, struct rung_governor_reading reading,
                            double speed)
{
    uint32_t former = governor->former_threads;
    double margin = governor->has_head_starts ? HEAD_START_MARGIN : 1;
    bool is_better =
        (reading.threads > former ? speed * margin : speed / margin) > governor->former_speed;
    if (!is_better && reading.threads > former && ++governor->losses < CHANCES)
        return reading.threads;
    governor->former_threads = 0;
    double length = (reading.seconds - governor->stretch.seconds) * fmax(1, governor->losses);
    governor->losses = 0;
    /* Of a trial that won, this is what trying the way back would cost. */
    double slower = fmin(speed, governor->former_speed) / fmax(speed, governor->former_speed);
    double cost = 2 * governor->move_seconds + length * fmax(0.1, 1 - slower);
    bool has_grown = is_better && reading.threads > former;
    governor->beaten_speed = has_grown ? governor->former_speed / margin : 0;
    governor->regrets = 0;
    governor->prefers_fewer = is_better == (reading.threads < former);
    bool may_go_on = reading.threads > 1 && reading.threads < governor->most_threads;
    if (!is_better || !may_go_on)
        governor->rest_until = reading.seconds + PATIENCE * cost;
    return is_better ? reading.threads : former;
}

/* More threads need only one lucky stretch to win, so a lead that does not last ends the rest. */
static void reconsider(struct rung_governor *governor, double speed)
{
    governor->regrets = speed < governor->beaten_speed ? governor->regrets + 1 : 0;
    if (governor->regrets < CHANCES)
        return;
    governor->beaten_speed = governor->rest_until = 0;
    governor->prefers_fewer = true;
}

static bool may_try(struct rung_governor *governor, double seconds, double speed)
{
    reconsider(governor, speed);
    if (seconds < governor->rest_until)
        return false;
    bool waits = fabs(speed - governor->last_speed) > STEADY_WITHIN * speed &&
                 governor->postponements < POSTPONEMENTS_MAX;
    governor->postponements = waits ? governor->postponements + 1 : 0;
    return !waits;
}

uint32_t rung_governor_look(struct rung_governor *governor, struct rung_governor_reading reading)
{
    double since_last = reading.seconds - governor->looked_at;
    governor->looked_at = reading.seconds;
    uint32_t threads = reading.threads;
    /* The model has become far busier, so the stretch so far says nothing about it. */
    if (since_last > 10 * STRETCH_SECONDS && governor->windows_per_look > 1) {
        governor->windows_per_look = 1;
        governor->stretch = reading;
        return threads;
    }
    pace_looks(governor, since_last);
    if (threads != governor->stretch.threads) {
        if (governor->stretch.threads)
            governor->move_seconds = since_last;
        governor->stretch = reading;
        return threads;
    }
    double length = reading.seconds - governor->stretch.seconds;
    if (length < fmax(STRETCH_SECONDS, governor->move_seconds))
        return threads;

    double speed = (double)(reading.now - governor->stretch.now) / length;
    if (governor->former_threads) {
        threads = judge_trial(governor, reading, speed);
    } else if (may_try(governor, reading.seconds, speed)) {
        threads = propose(governor, threads, window_seconds(governor, reading));
        governor->former_threads = threads == reading.threads ? 0 : reading.threads;
        governor->former_speed = speed;
    }
    governor->stretch = reading;
    governor->last_speed = speed;
    if (threads != reading.threads)
        governor->windows_per_look = 1;
    return threads;
}
