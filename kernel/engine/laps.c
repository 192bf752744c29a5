/* A run in laps; rung/internal/laps.h has the rules. */
#include "engine/inspect.h"
#include "engine/simulation.h"
#include "stats/sheet.h"

#include <rung/internal/laps.h>
#include <stdlib.h>
#include <string.h>

static void visit_guarded(struct rung_simulation *simulation, void (*visit)(void *), void *context)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    jmp_buf escape;
    if (setjmp(escape))
        return;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        memcpy(plan->clusters[i]->escape, escape, sizeof escape);
        plan->clusters[i]->core.now = simulation->now;
    }
    visit(context);
}

bool rung_simulation_visit(struct rung_simulation *simulation, void (*visit)(void *), void *context,
                           struct rung_error *error)
{
    if (!rung_simulation_is_sound(simulation, error))
        return false;
    if (simulation->options.ranks)
        return rung_error_set(error, RUNG_ERROR_INPUT, "a run in laps cannot span ranks");
    visit_guarded(simulation, visit, context);
    const struct rung_error *failure = rung_crew_failure(simulation->crew);
    if (failure)
        simulation->failure = *failure;
    return rung_simulation_is_sound(simulation, error);
}

static void wake_units(void *context)
{
    struct rung_simulation *simulation = context;
    const struct rung_plan *plan = &simulation->crew->plan;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        rung_cluster_wake_at_next_tick(plan->clusters[i]);
    simulation->next = simulation->now;
}

static bool check_rest(struct rung_simulation *simulation, struct rung_error *error)
{
    if (!rung_deadlock_find(&simulation->crew->plan, &simulation->deadlock, error))
        return false;
    if (!simulation->deadlock)
        return true;
    simulation->ending = RUNG_ENDED_DEADLOCK;
    return rung_error_set(error, RUNG_ERROR_FAILED, "%s", simulation->deadlock);
}

enum rung_lap_end rung_lap_run(struct rung_simulation *simulation, struct rung_error *error)
{
    rung_cycle start = simulation->measured_from;
    simulation->is_in_laps = true;
    if (!rung_simulation_visit(simulation, wake_units, simulation, error) ||
        !rung_simulation_run(simulation, RUNG_IDLE, error))
        return RUNG_LAP_FAILED;
    if (simulation->ending != RUNG_RUNNING || simulation->reset_count ||
        simulation->measured_from != start) {
        rung_error_set(error, RUNG_ERROR_FAILED,
                       "a unit ended the run or cleared its statistics, so it cannot be measured "
                       "in parts");
        return RUNG_LAP_FAILED;
    }
    if (simulation->next != RUNG_IDLE || simulation->stop_at != RUNG_IDLE)
        return RUNG_LAP_PAUSED;
    return check_rest(simulation, error) ? RUNG_LAP_DONE : RUNG_LAP_FAILED;
}

static bool settle(struct rung_simulation *simulation, rung_cycle cycle, uint32_t more_jobs,
                   struct rung_error *error)
{
    rung_ladder_enter(simulation->crew->ladder);
    rung_simulation_settle(simulation, cycle, more_jobs);
    rung_ladder_leave(simulation->crew->ladder);
    return rung_simulation_is_sound(simulation, error);
}

/* As in a drained run, the idle cycles at a lap's end count for nothing. */
char *rung_lap_take(struct rung_simulation *simulation, struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle end = rung_later(rung_plan_active_until(plan), simulation->measured_from);
    if (!settle(simulation, end, 0, error))
        return NULL;
    struct rung_sheet sheet = {plan->topology, plan->states, end - simulation->measured_from};
    char *text = rung_sheet_write(&sheet, error);
    simulation->measured_from = simulation->now;
    if (text && settle(simulation, simulation->now, RUNG_JOB_CLEAR, error))
        return text;
    free(text);
    return NULL;
}
