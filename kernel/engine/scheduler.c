/*
 * The global scheduler. It cuts time into windows that start where something happens and are no
 * longer than the shortest cut link, so that nothing sent in a window is due inside it.
 */
#include "base/stopwatch.h"
#include "engine/simulation.h"

#include <stdlib.h>
#include <string.h>

bool rung_simulation_add_reset(struct rung_simulation *simulation, rung_cycle cycle)
{
    size_t count = simulation->reset_count;
    rung_cycle *resets = reallocarray(simulation->resets, count + 1, sizeof cycle);
    if (!resets)
        return rung_error_no_memory(&simulation->failure);
    simulation->resets = resets;
    size_t position = 0;
    while (position < count && resets[position] > cycle)
        position++;
    if (position < count && resets[position] == cycle)
        return true;
    memmove(&resets[position + 1], &resets[position], (count - position) * sizeof cycle);
    resets[position] = cycle;
    simulation->reset_count++;
    return true;
}

static rung_cycle next_reset(const struct rung_simulation *simulation)
{
    return simulation->reset_count ? simulation->resets[simulation->reset_count - 1] : RUNG_IDLE;
}

static bool heed_requests(struct rung_simulation *simulation, struct rung_requests *requests)
{
    simulation->stop_at = rung_earlier(simulation->stop_at, requests->stop_at);
    while (requests->reset_count) {
        if (!rung_simulation_add_reset(simulation, requests->resets[--requests->reset_count]))
            return false;
    }
    return true;
}

static bool read_news(struct rung_simulation *simulation)
{
    const struct rung_error *failure = rung_crew_failure(simulation->crew);
    if (failure) {
        simulation->failure = *failure;
        return false;
    }
    const struct rung_plan *plan = &simulation->crew->plan;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        plan->clusters[i]->has_news = false;
        if (!heed_requests(simulation, &plan->clusters[i]->requests))
            return false;
    }
    return true;
}

static bool step_alone(struct rung_simulation *simulation, struct rung_order order)
{
    struct rung_crew *crew = simulation->crew;
    struct rung_report report = rung_crew_step(crew, order);
    if (crew->meters.workers)
        rung_meters_read(&crew->meters, crew->plan.workers, order.job & RUNG_JOB_WORK);
    if (order.job & RUNG_JOB_WORK)
        simulation->next = report.next;
    return !report.flags || read_news(simulation);
}

/* Workers stand still meanwhile, but not for each other, so a profile leaves that time out. */
static bool observe(struct rung_simulation *simulation,
                    bool (*call)(struct rung_observer *, struct rung_simulation *))
{
    struct rung_meters *meters = &simulation->crew->meters;
    if (!meters->workers)
        return call(simulation->options.observer, simulation);
    /* A look may take steps, and so come here again. */
    double before = meters->run_seconds;
    double start = rung_seconds();
    bool done = call(simulation->options.observer, simulation);
    meters->run_seconds = before - (rung_seconds() - start);
    return done;
}

/* Ranks meet to collect, which they can spare themselves in a window outside the trace. */
static bool may_be_noted(const struct rung_observer *observer, struct rung_order order)
{
    return !(order.job & RUNG_JOB_WORK) || (order.to > observer->from && order.from < observer->to);
}

bool rung_simulation_step(struct rung_simulation *simulation, struct rung_order order)
{
    bool done = simulation->options.ranks ? rung_simulation_step_ranks(simulation, order)
                                          : step_alone(simulation, order);
    struct rung_observer *observer = simulation->options.observer;
    if (observer && observer->tapped && (!observer->ranks || may_be_noted(observer, order)))
        done = observe(simulation, observer->collect) && done;
    return done;
}

bool rung_simulation_settle(struct rung_simulation *simulation, rung_cycle cycle,
                            uint32_t more_jobs)
{
    /* A unit that has booked up to some cycle is never asked about an earlier one. */
    simulation->settled_at = rung_later(simulation->settled_at, cycle);
    struct rung_order order = {.from = simulation->settled_at, .job = RUNG_JOB_SETTLE | more_jobs};
    return rung_simulation_step(simulation, order);
}

static bool finish_transfer(struct rung_simulation *simulation)
{
    if (!simulation->owes_transfer)
        return true;
    simulation->owes_transfer = false;
    return rung_simulation_step(simulation, (struct rung_order){.job = RUNG_JOB_TRANSFER});
}

/* Gives the head starts of the window's first cycle, and ends the window before the next ones. */
static bool give_head_starts(struct rung_simulation *simulation, struct rung_order *window)
{
    struct rung_head_starts *starts = simulation->crew->head_starts;
    bool is_due = rung_head_starts_next(starts, window->from) == window->from;
    window->to = rung_earlier(window->to, rung_head_starts_next(starts, window->from + 1));
    if (!is_due)
        return true;
    if (!finish_transfer(simulation))
        return false;
    if (!rung_head_starts_prepare(starts, window->from))
        return true;
    if (!step_alone(simulation, (struct rung_order){.job = RUNG_JOB_HEAD_START}))
        return false;
    /* As on one thread, the cycle still runs: another unit's failure in it may come first. */
    if (rung_head_starts_failure(starts)) {
        window->to = window->from + 1;
        simulation->crew->plan.clusters[0]->has_news = true;
    }
    return true;
}

static bool run_window(struct rung_simulation *simulation, struct rung_order order)
{
    if (simulation->crew->head_starts && !give_head_starts(simulation, &order))
        return false;
    bool lockstep = simulation->options.lockstep;
    order.job |= RUNG_JOB_WORK | (lockstep ? RUNG_JOB_WAKE_ALL : 0U) |
                 (simulation->owes_transfer ? RUNG_JOB_TRANSFER : 0U);
    simulation->owes_transfer = true;
    simulation->now = order.to;
    atomic_store_explicit(&simulation->shown_now, order.to, memory_order_relaxed);
    /* The paper's second barrier would cost ranks a collective call in every cycle. */
    return rung_simulation_step(simulation, order) &&
           (!lockstep || simulation->options.ranks || finish_transfer(simulation));
}

/*
 * Whether a run has drained by some cycle must not depend on the timers that happen to lie in a
 * wheel, since those depend on extra calls. So each unit is asked once more, at its last tick
 * before that cycle. Returns the first such tick that has not run.
 */
static rung_cycle next_census(const struct rung_simulation *simulation, rung_cycle horizon)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle next = RUNG_IDLE;
    for (uint32_t i = 0; i < plan->period_count; i++) {
        rung_cycle tick = (horizon - 1) / plan->periods[i] * plan->periods[i];
        if (tick >= simulation->now)
            next = rung_earlier(next, tick);
    }
    return next;
}

static bool reset_statistics(struct rung_simulation *simulation)
{
    simulation->reset_count--;
    simulation->measured_from = simulation->now;
    return rung_simulation_settle(simulation, simulation->now, RUNG_JOB_CLEAR);
}

/* Runs one window, or skips to `border` if nothing happens before it. */
static bool run_towards(struct rung_simulation *simulation, rung_cycle border, rung_cycle census)
{
    bool skips = !simulation->options.lockstep || simulation->next == RUNG_IDLE;
    rung_cycle from = skips ? rung_earlier(simulation->next, census) : simulation->now;
    if (from >= border) {
        simulation->now = border;
        return true;
    }
    if (from == census)
        return run_window(simulation, (struct rung_order){from, from + 1, RUNG_JOB_CENSUS});
    rung_cycle to =
        rung_earlier(from + simulation->crew->plan.window, rung_earlier(border, census));
    return run_window(simulation, (struct rung_order){from, to, 0});
}

/* A run without a horizon needs no census: it is over once no cluster has anything in store. */
static bool has_run_dry(const struct rung_simulation *simulation, rung_cycle horizon)
{
    return horizon == RUNG_CYCLE_MAX && simulation->next == RUNG_IDLE &&
           simulation->stop_at == RUNG_IDLE;
}

static bool heed_governor(struct rung_simulation *simulation)
{
    if (!rung_governor_is_due(&simulation->governor, ++simulation->windows) ||
        simulation->next == RUNG_IDLE)
        return true;
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_governor_reading reading = {
        .seconds = simulation->run_seconds + rung_seconds() - simulation->resumed_at,
        .now = simulation->now,
        .windows = simulation->windows,
        .cycles_run = plan->clusters[0]->cycles_run,
        .threads = plan->workers,
    };
    uint32_t threads = rung_governor_look(&simulation->governor, reading);
    if (threads == plan->workers)
        return true;
    return finish_transfer(simulation) && rung_simulation_regroup(simulation, threads);
}

static rung_cycle next_look(const struct rung_simulation *simulation)
{
    const struct rung_observer *observer = simulation->options.observer;
    bool is_dry = simulation->next == RUNG_IDLE && simulation->stop_at == RUNG_IDLE;
    return observer && !is_dry ? observer->next_look : RUNG_IDLE;
}

static bool let_look(struct rung_simulation *simulation)
{
    struct rung_observer *observer = simulation->options.observer;
    /* Ranks may learn only in the transfer that nothing is left to happen. */
    return finish_transfer(simulation) &&
           (simulation->now < next_look(simulation) || observe(simulation, observer->look));
}

static bool is_pausing(const struct rung_simulation *simulation)
{
    return simulation->options.ranks
               ? simulation->is_pausing
               : atomic_load_explicit(&simulation->pause_wanted, memory_order_relaxed);
}

static bool run_windows(struct rung_simulation *simulation, rung_cycle horizon)
{
    simulation->crew->census_horizon = horizon;
    rung_cycle census = next_census(simulation, horizon);
    while (!is_pausing(simulation)) {
        if (simulation->now == rung_earlier(horizon, simulation->stop_at) ||
            has_run_dry(simulation, horizon))
            break;
        if (simulation->now >= next_look(simulation) && !let_look(simulation))
            return false;
        if (simulation->now == next_reset(simulation) && !reset_statistics(simulation))
            return false;
        if (simulation->now > census)
            census = next_census(simulation, horizon);
        /* Only now, since a look or a reset may have brought news of a stop. */
        rung_cycle end = rung_earlier(horizon, simulation->stop_at);
        rung_cycle errand = rung_earlier(next_reset(simulation), next_look(simulation));
        if (!run_towards(simulation, rung_earlier(end, errand), census) ||
            !heed_governor(simulation))
            return false;
    }
    return finish_transfer(simulation);
}

static bool advance(struct rung_simulation *simulation, rung_cycle until)
{
    rung_cycle limit = simulation->options.cycles;
    limit = limit ? rung_earlier(limit, RUNG_CYCLE_MAX) : RUNG_CYCLE_MAX;
    rung_cycle horizon = rung_earlier(until, limit);
    if (horizon <= simulation->now)
        return true;
    if (!run_windows(simulation, horizon))
        return false;
    if (simulation->now == simulation->stop_at)
        return rung_simulation_end(simulation, RUNG_ENDED_STOPPED);
    if (simulation->is_in_laps)
        return true;
    if (has_run_dry(simulation, horizon) ||
        (simulation->now == horizon && !rung_simulation_has_future(simulation)))
        return rung_simulation_end_quietly(simulation);
    return simulation->now < limit || rung_simulation_end(simulation, RUNG_ENDED_CYCLES);
}

bool rung_simulation_run(struct rung_simulation *simulation, rung_cycle until,
                         struct rung_error *error)
{
    if (simulation->failure.kind == RUNG_ERROR_NONE && simulation->ending == RUNG_RUNNING) {
        simulation->resumed_at = rung_seconds();
        rung_ladder_enter(simulation->crew->ladder);
        if (!simulation->options.ranks || rung_simulation_convene(simulation))
            advance(simulation, until);
        rung_ladder_leave(simulation->crew->ladder);
        double seconds = rung_seconds() - simulation->resumed_at;
        simulation->run_seconds += seconds;
        simulation->crew->meters.run_seconds += seconds;
        atomic_store(&simulation->shown_now, simulation->now);
        atomic_store(&simulation->pause_wanted, false);
    }
    return rung_simulation_is_sound(simulation, error);
}
