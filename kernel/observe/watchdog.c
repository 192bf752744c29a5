#include "observe/watchdog.h"

#include "engine/inspect.h"
#include "observe/text.h"
#include "ranks/messages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    LOOKS_PER_LIMIT = 4,
    WARNINGS_MAX = 10,
    DEFAULT_LIMIT_MIN = 1000000,
    DEFAULT_FACTOR = 1000,
};

/* A look visits every link, so in a larger model looks must be rarer to stay free. */
rung_cycle rung_watchdog_default_limit(const struct rung_topology *topology)
{
    rung_cycle scale = topology->link_count;
    for (uint32_t i = 0; i < topology->shape_count; i++)
        scale = rung_later(scale, topology->shapes[i].latency);
    for (uint32_t i = 0; i < topology->unit_count; i++)
        scale = rung_later(scale, topology->units[i].period);
    return rung_later(DEFAULT_LIMIT_MIN, DEFAULT_FACTOR * scale);
}

void rung_watchdog_init(struct rung_watchdog *watchdog, const struct rung_watchdog_options *options)
{
    rung_cycle interval = rung_later(1, options->limit / LOOKS_PER_LIMIT);
    *watchdog = (struct rung_watchdog){
        .options = *options,
        .interval = interval,
        .next_look = options->limit ? interval : RUNG_IDLE,
    };
}

void rung_watchdog_finish(struct rung_watchdog *watchdog)
{
    free(watchdog->since);
    free(watchdog->is_told);
    free(watchdog->is_blocked);
}

/* Most runs end before the first look. */
static bool allocate(struct rung_watchdog *watchdog, const struct rung_topology *topology)
{
    if (!watchdog->since) {
        watchdog->since = calloc((size_t)topology->link_count + 1, sizeof *watchdog->since);
        watchdog->is_told = calloc((size_t)topology->link_count + 1, sizeof(bool));
        watchdog->is_blocked = calloc((size_t)topology->unit_count + 1, sizeof(bool));
    }
    return watchdog->since && watchdog->is_told && watchdog->is_blocked;
}

static void forget_if_taken(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                            uint32_t link)
{
    rung_cycle since = watchdog->since[link];
    if (since && (!rung_plan_receives(plan, link) || !rung_link_head_is_marked(plan, link, since)))
        watchdog->since[link] = 0;
}

void rung_watchdog_move(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                        bool has_moved)
{
    for (uint32_t link = 0; watchdog->since && link < plan->topology->link_count; link++) {
        if (!has_moved)
            forget_if_taken(watchdog, plan, link);
        else if (watchdog->since[link])
            rung_link_mark_head(plan, link);
    }
}

bool rung_watchdog_restore(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                           uint32_t link, rung_cycle since)
{
    if (!allocate(watchdog, plan->topology))
        return false;
    watchdog->since[link] = since;
    rung_link_mark_head(plan, link);
    return true;
}

static bool is_overdue(const struct rung_watchdog *watchdog, uint32_t link, rung_cycle now)
{
    return watchdog->since[link] && now - watchdog->since[link] >= watchdog->options.limit;
}

/* Returns how many links are overdue. */
static uint32_t renew_marks(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                            rung_cycle now)
{
    uint32_t overdue = 0;
    for (uint32_t link = 0; link < plan->topology->link_count; link++) {
        rung_netlist_pass(plan->topology, link);
        forget_if_taken(watchdog, plan, link);
        if (!rung_plan_receives(plan, link))
            continue;
        struct rung_netlist_end to = plan->topology->links[link].to;
        if (!watchdog->since[link] && rung_link_is_waiting(plan, link, now) &&
            !rung_plan_type(plan, to.unit)->rows[to.row].leftovers) {
            watchdog->since[link] = now;
            rung_link_mark_head(plan, link);
        }
        overdue += is_overdue(watchdog, link, now);
    }
    return overdue;
}

struct wait {
    uint64_t link;
    rung_cycle since;
};

struct pooling {
    rung_cycle *since;
    uint32_t overdue;
};

static void take_waits(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct pooling *pooling = context;
    const struct wait *waits = bytes;
    for (size_t i = 0; i < size / sizeof *waits; i++, pooling->overdue++)
        pooling->since[waits[i].link] = waits[i].since;
}

/* Tells every rank of this one's `overdue` links. Returns how many all have. */
static uint32_t pool_waits(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                           uint32_t overdue, rung_cycle now)
{
    if (!plan->ranks || !rung_ranks_any(plan->ranks, overdue))
        return overdue;
    struct wait *waits = rung_ranks_resize(plan->ranks, NULL, overdue * sizeof *waits);
    for (uint32_t link = 0, count = 0; count < overdue; link++) {
        if (is_overdue(watchdog, link, now))
            waits[count++] = (struct wait){link, watchdog->since[link]};
    }
    struct pooling pooling = {watchdog->since, 0};
    rung_ranks_gather_everywhere(plan->ranks, waits, overdue * sizeof *waits, take_waits, &pooling);
    free(waits);
    return pooling.overdue;
}

/*
 * Back pressure stalls every link behind the one at fault, whose receiver is not itself stalled.
 * Where they wait in a circle there is no such link, and any will do. Returns RUNG_NONE if there is
 * nothing new to tell.
 */
static uint32_t find_culprit(struct rung_watchdog *watchdog, const struct rung_topology *topology,
                             rung_cycle now)
{
    memset(watchdog->is_blocked, false, topology->unit_count);
    for (uint32_t link = 0; link < topology->link_count; link++)
        watchdog->is_blocked[topology->links[link].from.unit] |= is_overdue(watchdog, link, now);
    uint32_t oldest = RUNG_NONE;
    bool has_told = false;
    for (uint32_t link = 0; link < topology->link_count; link++) {
        if (!is_overdue(watchdog, link, now))
            continue;
        if (!watchdog->is_told[link] && !watchdog->is_blocked[topology->links[link].to.unit])
            return link;
        has_told |= watchdog->is_told[link];
        if (oldest == RUNG_NONE || watchdog->since[link] < watchdog->since[oldest])
            oldest = link;
    }
    return has_told ? RUNG_NONE : oldest;
}

static bool tell(struct rung_watchdog *watchdog, struct rung_simulation *simulation, uint32_t link,
                 uint32_t others)
{
    const struct rung_topology *topology = simulation->crew->plan.topology;
    const struct rung_netlist_link *ends = &topology->links[link];
    struct rung_error report;
    rung_error_set(&report, RUNG_ERROR_FAILED,
                   "%s.%s, in cycle %" PRIu64 ": a message from %s.%s has waited at least %" PRIu64
                   " cycles while the rest of the model moves",
                   topology->units[ends->to.unit].path, rung_port_name(topology, ends->to).text,
                   simulation->now, topology->units[ends->from.unit].path,
                   rung_port_name(topology, ends->from).text, watchdog->options.limit);
    if (others)
        rung_error_append(&report, "; %u more %s stalled", others,
                          others == 1 ? "link is" : "links are");
    if (!watchdog->options.warn) {
        simulation->failure = report;
        return false;
    }
    watchdog->is_told[link] = true;
    if (rung_ranks_self(simulation->options.ranks) == 0)
        watchdog->options.warn(watchdog->options.context, report.text);
    if (++watchdog->warnings == WARNINGS_MAX)
        watchdog->next_look = RUNG_IDLE;
    return true;
}

bool rung_watchdog_look(struct rung_watchdog *watchdog, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle now = simulation->now;
    rung_cycle interval = watchdog->interval;
    /* Looks before the next cycle in which something happens would see nothing new. */
    rung_cycle change = rung_earlier(rung_later(now, simulation->next), RUNG_CYCLE_MAX);
    watchdog->next_look = change - change % interval + interval;
    if (now % interval)
        return true; /* the first cycle after a checkpoint, in which an unbroken run does not look
                      */
    bool has_memory = allocate(watchdog, plan->topology);
    if (rung_ranks_any(plan->ranks, !has_memory) || !has_memory)
        return rung_error_no_memory(&simulation->failure);
    uint32_t overdue = pool_waits(watchdog, plan, renew_marks(watchdog, plan, now), now);
    if (!overdue || rung_plan_active_until(plan) + interval <= now)
        return true;
    uint32_t link = find_culprit(watchdog, plan->topology, now);
    return link == RUNG_NONE || tell(watchdog, simulation, link, overdue - 1);
}
