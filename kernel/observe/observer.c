/*
 * kernel/observe sees inside a run, through the engine's observer. It reads the engine's state
 * between steps, and the engine does not know of it. This file joins the parts.
 */
#include "base/reserved.h"
#include "observe/pattern.h"
#include "observe/sampler.h"
#include "observe/trace.h"
#include "observe/watchdog.h"

#include <stdlib.h>

struct parts {
    struct rung_observer observer; /* first */
    bool *traced;                  /* by unit, or NULL */
    struct rung_trace trace;
    struct rung_sampler sampler;
    struct rung_watchdog watchdog;
};

static struct parts *parts_of(struct rung_observer *observer)
{
    return (struct parts *)observer;
}

static void plan_look(struct parts *parts)
{
    parts->observer.next_look = rung_earlier(
        parts->trace.next_look, rung_earlier(parts->sampler.next_look, parts->watchdog.next_look));
}

static bool look(struct rung_observer *observer, struct rung_simulation *simulation)
{
    struct parts *parts = parts_of(observer);
    rung_cycle now = simulation->now;
    bool done = (now < parts->trace.next_look || rung_trace_look(&parts->trace, simulation)) &&
                (now < parts->sampler.next_look || rung_sampler_look(&parts->sampler, simulation));
    if (done && now >= parts->watchdog.next_look)
        done = rung_watchdog_look(&parts->watchdog, simulation);
    plan_look(parts);
    return done;
}

static bool collect(struct rung_observer *observer, struct rung_simulation *simulation)
{
    return rung_trace_collect(&parts_of(observer)->trace, simulation);
}

static void move(struct rung_observer *observer, struct rung_simulation *simulation, bool has_moved)
{
    rung_watchdog_move(&parts_of(observer)->watchdog, &simulation->crew->plan, has_moved);
}

static const rung_cycle *waits(struct rung_observer *observer, const struct rung_plan *plan)
{
    rung_watchdog_move(&parts_of(observer)->watchdog, plan, false);
    return parts_of(observer)->watchdog.since;
}

static bool restore_wait(struct rung_observer *observer, const struct rung_plan *plan,
                         uint32_t link, rung_cycle since)
{
    return rung_watchdog_restore(&parts_of(observer)->watchdog, plan, link, since);
}

/* Which streams rank 0 has. */
struct wishes {
    bool trace, log, samples;
};

static bool start_trace(struct parts *parts, const struct rung_topology *topology,
                        const struct rung_trace_options *options, struct wishes wishes,
                        struct rung_error *error)
{
    if (wishes.trace || wishes.log) {
        parts->traced = rung_choose_units(topology, options->units, error);
        if (!parts->traced)
            return false;
    }
    parts->observer.tapped = parts->traced;
    parts->observer.taps_links = wishes.trace;
    parts->observer.taps_logs = parts->traced != NULL;
    parts->observer.from = options->from;
    parts->observer.to = options->to ? options->to : RUNG_IDLE;
    return rung_trace_init(&parts->trace, topology, options, parts->traced, wishes.trace) ||
           rung_error_no_memory(error);
}

static bool start(struct parts *parts, const struct rung_topology *topology,
                  struct rung_observer_options options, struct wishes wishes,
                  struct rung_error *error)
{
    if (RUNG_USES_RESERVE(&options) || RUNG_USES_RESERVE(&options.trace) ||
        RUNG_USES_RESERVE(&options.sample) || RUNG_USES_RESERVE(&options.watchdog))
        return rung_refuse_later_options(error);
    if (rung_ranks_self(options.ranks) != 0)
        options.trace.file = options.trace.log = options.sample.file = NULL;
    parts->observer = (struct rung_observer){.ranks = options.ranks,
                                             .collect = collect,
                                             .look = look,
                                             .move = move,
                                             .waits = waits,
                                             .restore_wait = restore_wait};
    rung_watchdog_init(&parts->watchdog, &options.watchdog);
    return rung_sampler_init(&parts->sampler, topology, &options.sample, wishes.samples, error) &&
           start_trace(parts, topology, &options.trace, wishes, error);
}

/* Ranks that looked in different cycles would wait for each other for ever. */
static bool check_likeness(const struct parts *parts, const struct rung_topology *topology,
                           const struct rung_observer_options *options, struct rung_error *error)
{
    static const char what[] = "options for their observers";
    const uint64_t numbers[] = {options->trace.from,     options->trace.to,
                                options->sample.every,   options->sample.from,
                                options->watchdog.limit, options->watchdog.warn != NULL};
    const bool *traced = parts->traced;
    const bool *sampled = parts->sampler.chosen;
    struct rung_ranks *ranks = options->ranks;
    return rung_ranks_compare(ranks, numbers, sizeof numbers, what, error) &&
           rung_ranks_compare(ranks, traced, traced ? topology->unit_count : 0, what, error) &&
           rung_ranks_compare(ranks, sampled, sampled ? topology->unit_count : 0, what, error);
}

struct rung_observer *rung_observer_create(const struct rung_topology *topology,
                                           const struct rung_observer_options *options,
                                           struct rung_error *error)
{
    struct wishes wishes = {options->trace.file, options->trace.log, options->sample.file};
    rung_ranks_broadcast(options->ranks, 0, &wishes, sizeof wishes);
    struct parts *parts = calloc(1, sizeof *parts);
    bool done =
        parts ? start(parts, topology, *options, wishes, error) : rung_error_no_memory(error);
    if (!rung_ranks_agree(options->ranks, done, error) || !parts ||
        !check_likeness(parts, topology, options, error)) {
        rung_observer_destroy(parts ? &parts->observer : NULL);
        return NULL;
    }
    plan_look(parts);
    return &parts->observer;
}

bool rung_observer_finish(struct rung_observer *observer, struct rung_simulation *simulation,
                          struct rung_error *error)
{
    struct parts *parts = parts_of(observer);
    /* How far a run that failed has got depends on its windows. */
    bool has_failed = simulation->failure.kind != RUNG_ERROR_NONE;
    rung_cycle end = has_failed ? 0 : rung_earlier(simulation->now, observer->to);
    struct rung_ranks *ranks = observer->ranks;
    return rung_ranks_agree(ranks, rung_trace_close(&parts->trace, end, error), error) &&
           rung_ranks_agree(ranks, rung_sampler_close(&parts->sampler, simulation, error), error);
}

void rung_observer_destroy(struct rung_observer *observer)
{
    if (!observer)
        return;
    struct parts *parts = parts_of(observer);
    rung_trace_finish(&parts->trace);
    rung_sampler_finish(&parts->sampler);
    rung_watchdog_finish(&parts->watchdog);
    free(parts->traced);
    free(parts);
}
