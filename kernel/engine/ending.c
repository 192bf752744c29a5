/* How a run ends. Each decision here rests on state that no thread count or extra call changes. */
#include "engine/calendar.h"
#include "engine/inspect.h"
#include "engine/simulation.h"

static bool has_timer(const struct rung_cluster *cluster)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        if (cluster->groups[i].has_timer)
            return true;
    }
    return false;
}

static bool would_wake(const struct rung_plan *plan, rung_cycle now)
{
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        if (has_timer(plan->clusters[i]) || rung_calendar_would_wake(plan->clusters[i]))
            return true;
    }
    return rung_rings_would_wake(plan, now);
}

bool rung_simulation_has_future(const struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    return simulation->stop_at != RUNG_IDLE ||
           rung_ranks_any(plan->ranks, would_wake(plan, simulation->now));
}

static bool end(struct rung_simulation *simulation, enum rung_ending ending, uint32_t more_jobs)
{
    simulation->ending = ending;
    return rung_simulation_settle(simulation, simulation->now, more_jobs | RUNG_JOB_FINISH);
}

bool rung_simulation_end(struct rung_simulation *simulation, enum rung_ending ending)
{
    return end(simulation, ending, 0);
}

bool rung_simulation_end_quietly(struct rung_simulation *simulation)
{
    if (!rung_deadlock_find(&simulation->crew->plan, &simulation->deadlock, &simulation->failure))
        return false;
    simulation->now = rung_plan_active_until(&simulation->crew->plan);

    /* A warm-up that outlasts the run clears everything, whether or not idle timers got that far.
     */
    if (simulation->reset_count)
        simulation->measured_from = simulation->resets[0];
    bool clears = simulation->measured_from && simulation->measured_from >= simulation->now;
    return end(simulation, simulation->deadlock ? RUNG_ENDED_DEADLOCK : RUNG_ENDED_DRAINED,
               clears ? RUNG_JOB_CLEAR : 0);
}
