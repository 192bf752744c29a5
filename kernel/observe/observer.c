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

static bool start_trace(struct parts *parts, const struct rung_topology *topology,
                        const struct rung_trace_options *options, struct rung_error *error)
{
    if (options->file || options->log) {
        parts->traced = rung_choose_units(topology, options->units, error);
        if (!parts->traced)
            return false;
    }
    parts->observer.tapped = parts->traced;
    parts->observer.taps_links = options->file != NULL;
    parts->observer.taps_logs = parts->traced != NULL;
    parts->observer.from = options->from;
    parts->observer.to = options->to ? options->to : RUNG_IDLE;
    return rung_trace_init(&parts->trace, topology, options, parts->traced) ||
           rung_error_no_memory(error);
}

struct rung_observer *rung_observer_create(const struct rung_topology *topology,
                                           const struct rung_observer_options *options,
                                           struct rung_error *error)
{
    if (RUNG_USES_RESERVE(options) || RUNG_USES_RESERVE(&options->trace) ||
        RUNG_USES_RESERVE(&options->sample) || RUNG_USES_RESERVE(&options->watchdog)) {
        rung_refuse_later_options(error);
        return NULL;
    }
    struct parts *parts = calloc(1, sizeof *parts);
    if (!parts) {
        rung_error_no_memory(error);
        return NULL;
    }
    parts->observer = (struct rung_observer){.collect = collect,
                                             .look = look,
                                             .move = move,
                                             .waits = waits,
                                             .restore_wait = restore_wait};
    rung_watchdog_init(&parts->watchdog, &options->watchdog);
    if (!rung_sampler_init(&parts->sampler, topology, &options->sample, error) ||
        !start_trace(parts, topology, &options->trace, error)) {
        rung_observer_destroy(&parts->observer);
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
    return rung_trace_close(&parts->trace, end, error) &&
           rung_sampler_close(&parts->sampler, simulation, error);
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
