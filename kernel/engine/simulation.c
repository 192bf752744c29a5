/* A simulation's life, from its creation to its result. */
#include "engine/simulation.h"

#include "base/reserved.h"
#include "base/stopwatch.h"
#include "engine/inspect.h"
#include "engine/likeness.h"
#include "stats/collect.h"

#include <stdlib.h>
#include <unistd.h>

bool rung_simulation_is_sound(const struct rung_simulation *simulation, struct rung_error *error)
{
    if (simulation->failure.kind == RUNG_ERROR_NONE)
        return true;
    *error = simulation->failure;
    return false;
}

bool rung_simulation_agree(struct rung_simulation *simulation)
{
    return simulation->options.ranks ? rung_simulation_convene(simulation)
                                     : simulation->failure.kind == RUNG_ERROR_NONE;
}

bool rung_simulation_conclude(struct rung_simulation *simulation, bool done,
                              struct rung_error *error)
{
    rung_simulation_agree(simulation);
    return rung_simulation_is_sound(simulation, error) &&
           rung_ranks_agree(simulation->options.ranks, done, error);
}

static bool check_options(const struct rung_options *options, struct rung_error *error)
{
    if (RUNG_USES_RESERVE(options))
        return rung_refuse_later_options(error);
    if (options->threads > RUNG_THREADS_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%u threads are more than the limit of %d",
                              options->threads, RUNG_THREADS_MAX);
    if (options->sync > RUNG_SYNC_MUTEX || options->scheduler > RUNG_SCHEDULER_DEDICATED ||
        options->partition > RUNG_PARTITION_RANDOM)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "unknown sync method, scheduler or partition");
    if (options->observer &&
        rung_ranks_count(options->observer->ranks) != rung_ranks_count(options->ranks))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "a simulation and its observer must have the same ranks");
    return true;
}

/* Ranks keep the threads that they start with, and all have as many as the poorest. */
static uint32_t threads_for_ranks(const struct rung_topology *topology,
                                  const struct rung_options *options)
{
    struct rung_ranks *ranks = options->ranks;
    uint64_t share = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN) / ranks->on_host;
    uint64_t cpus = rung_later(rung_earlier(rung_usable_cpus(), share), 1);
    struct rung_governor governor;
    uint64_t threads =
        rung_governor_init(&governor, topology, options, (uint32_t)cpus * ranks->count) /
        ranks->count;
    rung_ranks_least(ranks, &threads, 1);
    return threads ? (uint32_t)threads : 1;
}

static bool build(struct rung_simulation *simulation, const struct rung_topology *topology)
{
    struct rung_options options = simulation->options;
    if (options.ranks && !rung_check_likeness(topology, &options, &simulation->failure))
        return false;
    if (!options.threads && options.ranks)
        options.threads = threads_for_ranks(topology, &options);
    if (!options.threads)
        options.threads =
            rung_governor_init(&simulation->governor, topology, &options, rung_usable_cpus());
    simulation->crew =
        rung_crew_create(topology, &options, &simulation->commons, &simulation->failure);
    if (!simulation->crew)
        return false;
    rung_ladder_enter(simulation->crew->ladder);
    bool done = rung_simulation_step(simulation, (struct rung_order){.job = RUNG_JOB_POPULATE});
    rung_ladder_leave(simulation->crew->ladder);
    return done;
}

static bool take_step(struct rung_crew *crew, struct rung_order order, struct rung_error *error)
{
    rung_ladder_enter(crew->ladder);
    bool has_failed = rung_ladder_step(crew->ladder, order).flags;
    rung_ladder_leave(crew->ladder);
    if (has_failed)
        *error = *rung_crew_failure(crew);
    return rung_ranks_agree(crew->plan.ranks, !has_failed, error);
}

/* The division among ranks does not depend on their threads, and no unit can follow another. */
static bool keeps_units(const struct rung_plan *plan, const struct rung_plan *former,
                        struct rung_error *error)
{
    bool keeps = true;
    for (uint32_t unit = 0; plan->ranks && unit < plan->topology->unit_count; unit++)
        keeps &= rung_plan_holds(plan, unit) == rung_plan_holds(former, unit);
    return !rung_ranks_any(plan->ranks, !keeps) ||
           rung_error_set(error, RUNG_ERROR_FAILED, "the division among the ranks has changed");
}

/* The new crew copies the units, which stay the former's unless all goes well. */
static bool move_in(struct rung_crew *crew, const struct rung_crew *former, rung_cycle now,
                    struct rung_link_traffic *traffic, struct rung_error *error)
{
    crew->former = &former->plan;
    crew->traffic = traffic;
    crew->census_horizon = former->census_horizon;
    crew->plan.clusters[0]->active_until = rung_plan_active_until(&former->plan);
    bool done = take_step(crew, (struct rung_order){now, now, RUNG_JOB_ADOPT}, error);
    if (done)
        rung_link_traffic_introduce(traffic, &crew->plan);
    done = done && take_step(crew, (struct rung_order){now, now, RUNG_JOB_RESTORE}, error);
    crew->former = NULL;
    crew->traffic = NULL;
    return done;
}

static void tell_of_move(struct rung_simulation *simulation, bool has_moved)
{
    struct rung_observer *observer = simulation->options.observer;
    if (observer && observer->move)
        observer->move(observer, simulation, has_moved);
}

static bool change_crew(struct rung_simulation *simulation, uint32_t threads,
                        struct rung_link_traffic *traffic)
{
    struct rung_crew *former = simulation->crew;
    struct rung_options options = simulation->options;
    options.threads = threads;
    tell_of_move(simulation, false);
    struct rung_crew *crew = rung_crew_create(former->plan.topology, &options, &simulation->commons,
                                              &simulation->failure);
    bool done = crew && keeps_units(&crew->plan, &former->plan, &simulation->failure) &&
                move_in(crew, former, simulation->now, traffic, &simulation->failure);
    rung_crew_destroy(done ? former : crew);
    if (done) {
        simulation->crew = crew;
        simulation->next = simulation->now;
        tell_of_move(simulation, true);
    }
    return done;
}

bool rung_simulation_regroup(struct rung_simulation *simulation, uint32_t threads)
{
    struct rung_link_traffic traffic;
    rung_ladder_leave(simulation->crew->ladder);
    bool done = rung_link_traffic_capture(&traffic, &simulation->crew->plan, simulation->now)
                    ? change_crew(simulation, threads, &traffic)
                    : rung_error_no_memory(&simulation->failure);
    rung_link_traffic_finish(&traffic);
    rung_ladder_enter(simulation->crew->ladder);
    return done;
}

bool rung_simulation_take_up(struct rung_simulation *simulation, uint32_t threads,
                             struct rung_link_traffic *traffic)
{
    simulation->options.threads = threads;
    if (!check_options(&simulation->options, &simulation->failure))
        return false;
    if (!threads && simulation->options.ranks)
        threads = threads_for_ranks(simulation->crew->plan.topology, &simulation->options);
    if (!threads)
        threads = rung_governor_init(&simulation->governor, simulation->crew->plan.topology,
                                     &simulation->options, rung_usable_cpus());
    atomic_store(&simulation->shown_now, simulation->now);
    return change_crew(simulation, threads, traffic);
}

struct rung_simulation *rung_simulation_create(const struct rung_topology *topology,
                                               const struct rung_options *options,
                                               struct rung_error *error)
{
    double start = rung_seconds();
    static const struct rung_options defaults = {0};
    if (!options)
        options = &defaults;
    if (!rung_ranks_agree(options->ranks, check_options(options, error), error))
        return NULL;
    struct rung_simulation *simulation = calloc(1, sizeof *simulation);
    bool has_memory =
        simulation && (!options->warmup || rung_simulation_add_reset(simulation, options->warmup));
    if (!rung_ranks_agree(options->ranks, has_memory || rung_error_no_memory(error), error) ||
        !has_memory) {
        free(simulation ? simulation->resets : NULL);
        free(simulation);
        return NULL;
    }
    simulation->options = *options;
    if (rung_ranks_count(options->ranks) == 1)
        simulation->options.ranks = NULL;
    simulation->stop_at = RUNG_IDLE;
    rung_commons_init(&simulation->commons);
    simulation->commons.pause_wanted = &simulation->pause_wanted;
    build(simulation, topology);
    if (!rung_simulation_is_sound(simulation, error)) {
        rung_simulation_destroy(simulation);
        return NULL;
    }
    simulation->build_seconds = rung_seconds() - start;
    simulation->governor.move_seconds = simulation->build_seconds;
    return simulation;
}

void rung_simulation_destroy(struct rung_simulation *simulation)
{
    if (!simulation)
        return;
    struct rung_crew *crew = simulation->crew;
    if (crew) {
        rung_ladder_enter(crew->ladder);
        rung_ladder_step(crew->ladder,
                         (struct rung_order){.from = simulation->now, .job = RUNG_JOB_RELEASE});
        rung_ladder_leave(crew->ladder);
    }
    rung_crew_destroy(crew);
    rung_commons_finish(&simulation->commons);
    free(simulation->resets);
    free(simulation->deadlock);
    free(simulation->profile);
    free(simulation->origin);
    free(simulation);
}

void rung_simulation_pause(struct rung_simulation *simulation)
{
    atomic_store(&simulation->pause_wanted, true);
}

static bool is_running(const struct rung_simulation *simulation)
{
    return simulation->failure.kind == RUNG_ERROR_NONE && simulation->ending == RUNG_RUNNING;
}

bool rung_simulation_interrupt(struct rung_simulation *simulation, struct rung_error *error)
{
    if (is_running(simulation)) {
        rung_ladder_enter(simulation->crew->ladder);
        rung_simulation_end(simulation, RUNG_ENDED_INTERRUPTED);
        rung_ladder_leave(simulation->crew->ladder);
    }
    return rung_simulation_is_sound(simulation, error);
}

bool rung_simulation_set_threads(struct rung_simulation *simulation, uint32_t threads,
                                 struct rung_error *error)
{
    if (threads == 0 || threads > RUNG_THREADS_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT, "threads must lie between 1 and %d",
                              RUNG_THREADS_MAX);
    if (simulation->options.ranks)
        return rung_error_set(error, RUNG_ERROR_INPUT, "a run over ranks keeps its threads");
    if (is_running(simulation)) {
        simulation->governor.most_threads = 0;
        rung_ladder_enter(simulation->crew->ladder);
        rung_simulation_regroup(simulation, threads);
        rung_ladder_leave(simulation->crew->ladder);
    }
    return rung_simulation_is_sound(simulation, error);
}

rung_cycle rung_simulation_now(const struct rung_simulation *simulation)
{
    return atomic_load(&simulation->shown_now);
}

enum rung_ending rung_simulation_ending(const struct rung_simulation *simulation)
{
    return simulation->ending;
}

const char *rung_simulation_deadlock(const struct rung_simulation *simulation)
{
    return simulation->deadlock;
}

void *rung_simulation_unit(struct rung_simulation *simulation, uint32_t unit)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    return unit < plan->topology->unit_count ? plan->states[unit] : NULL;
}

struct rung_result *rung_simulation_result(struct rung_simulation *simulation,
                                           struct rung_error *error)
{
    if (is_running(simulation)) {
        rung_ladder_enter(simulation->crew->ladder);
        /* Not up to now: if only idle timers are left, the run will turn out to have ended earlier.
         */
        rung_simulation_settle(simulation, rung_plan_active_until(&simulation->crew->plan), 0);
        rung_ladder_leave(simulation->crew->ladder);
    }
    if (!rung_simulation_is_sound(simulation, error))
        return NULL;
    struct rung_crew *crew = simulation->crew;
    struct rung_run_facts facts = {
        .topology = crew->plan.topology,
        .states = crew->plan.states,
        .options = simulation->options,
        .ending = simulation->ending,
        .cycles = simulation->now,
        .measured_from = simulation->measured_from,
        .threads = crew->plan.workers,
        .build_seconds = simulation->build_seconds,
        .run_seconds = simulation->run_seconds,
    };
    if (crew->meters.workers) {
        free(simulation->profile);
        facts.profile = simulation->profile = rung_meters_report(&crew->meters, &crew->plan);
        if (!facts.profile) {
            rung_error_no_memory(error);
            return NULL;
        }
    }
    return rung_result_create(&facts, error);
}
