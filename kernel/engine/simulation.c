/* A simulation's life, from its creation to its result. */
#include "engine/simulation.h"

#include "base/stopwatch.h"
#include "engine/channel.h"
#include "stats/collect.h"

#include <stdlib.h>
#include <string.h>

bool rung_simulation_is_sound(const struct rung_simulation *simulation, struct rung_error *error)
{
    if (simulation->failure.kind == RUNG_ERROR_NONE)
        return true;
    *error = simulation->failure;
    return false;
}

static bool check_options(const struct rung_options *options, struct rung_error *error)
{
    if (options->threads > RUNG_THREADS_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%u threads are more than the limit of %d",
                              options->threads, RUNG_THREADS_MAX);
    if (options->sync > RUNG_SYNC_MUTEX || options->scheduler > RUNG_SCHEDULER_DEDICATED ||
        options->partition > RUNG_PARTITION_RANDOM)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "unknown sync method, scheduler or partition");
    return true;
}

static bool build(struct rung_simulation *simulation, const struct rung_topology *topology)
{
    struct rung_crew *crew = &simulation->crew;
    struct rung_error *error = &simulation->failure;
    crew->workers = crew->options.threads ? crew->options.threads : 1;
    uint32_t each = getenv("RUNG_EACH") ? (uint32_t)atoi(getenv("RUNG_EACH")) : 1;
    if (!rung_plan_init(&crew->plan, topology, &crew->options, crew->workers * each, error))
        return false;
    crew->create_errors = calloc(crew->plan.cluster_count, sizeof *crew->create_errors);
    crew->channels = calloc((size_t)crew->plan.channel_count + 1, sizeof *crew->channels);
    if (!crew->create_errors || !crew->channels)
        return rung_error_no_memory(error);
    struct rung_ladder_config config = {crew->workers, crew->options.sync, crew->options.scheduler,
                                        rung_crew_phase, crew};
    simulation->ladder = rung_ladder_create(&config, error);
    if (!simulation->ladder)
        return false;
    rung_ladder_enter(simulation->ladder);
    bool done = rung_simulation_step(simulation, (struct rung_order){.job = RUNG_JOB_CREATE}) &&
                rung_simulation_step(simulation, (struct rung_order){.job = RUNG_JOB_POPULATE});
    rung_ladder_leave(simulation->ladder);
    return done;
}

struct rung_simulation *rung_simulation_create(const struct rung_topology *topology,
                                               const struct rung_options *options,
                                               struct rung_error *error)
{
    double start = rung_seconds();
    if (!check_options(options, error))
        return NULL;
    struct rung_simulation *simulation =
        aligned_alloc(_Alignof(struct rung_simulation), sizeof *simulation);
    if (!simulation) {
        rung_error_no_memory(error);
        return NULL;
    }
    memset(simulation, 0, sizeof *simulation);
    simulation->crew.options = *options;
    simulation->stop_at = RUNG_IDLE;
    rung_commons_init(&simulation->crew.commons);
    if (!options->warmup || rung_simulation_add_reset(simulation, options->warmup))
        build(simulation, topology);
    if (!rung_simulation_is_sound(simulation, error)) {
        rung_simulation_destroy(simulation);
        return NULL;
    }
    simulation->build_seconds = rung_seconds() - start;
    return simulation;
}

void rung_simulation_destroy(struct rung_simulation *simulation)
{
    if (!simulation)
        return;
    struct rung_crew *crew = &simulation->crew;
    if (simulation->ladder) {
        rung_ladder_enter(simulation->ladder);
        rung_ladder_step(simulation->ladder, (struct rung_order){.job = RUNG_JOB_DESTROY});
        rung_ladder_leave(simulation->ladder);
        rung_ladder_destroy(simulation->ladder);
    }
    rung_channels_destroy(crew->channels, crew->plan.channel_count);
    rung_commons_finish(&crew->commons);
    rung_plan_finish(&crew->plan);
    free(crew->create_errors);
    free(simulation->resets);
    free(simulation->deadlock);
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
        rung_ladder_enter(simulation->ladder);
        rung_simulation_end(simulation, RUNG_ENDED_INTERRUPTED);
        rung_ladder_leave(simulation->ladder);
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

struct rung_result *rung_simulation_result(struct rung_simulation *simulation,
                                           struct rung_error *error)
{
    if (is_running(simulation)) {
        rung_ladder_enter(simulation->ladder);
        rung_simulation_settle(simulation, simulation->now, 0);
        rung_ladder_leave(simulation->ladder);
    }
    if (!rung_simulation_is_sound(simulation, error))
        return NULL;
    const struct rung_crew *crew = &simulation->crew;
    struct rung_run_facts facts = {
        .topology = crew->plan.topology,
        .states = crew->plan.states,
        .options = crew->options,
        .ending = simulation->ending,
        .cycles = simulation->now,
        .measured_from = simulation->measured_from,
        .threads = crew->workers,
        .build_seconds = simulation->build_seconds,
        .run_seconds = simulation->run_seconds,
    };
    return rung_result_create(&facts, error);
}
