#include "checkpoint/schedule.h"

#include "engine/inspect.h"

static uint64_t first_timed_period(const struct rung_plan *plan, uint64_t above)
{
    uint64_t first = RUNG_IDLE;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        const struct rung_cluster *cluster = plan->clusters[i];
        for (uint32_t group = 0; group < cluster->group_count; group++) {
            if (cluster->groups[group].has_timer && cluster->groups[group].period > above)
                first = rung_earlier(first, cluster->groups[group].period);
        }
    }
    rung_ranks_least(plan->ranks, &first, 1);
    return first;
}

/*
 * Groups differ with the partition, but all those of one period share a census. That of period 1
 * always lies ahead, so those timers, which differ between rings and mail, need no note.
 */
static void write_timed_periods(struct rung_buffer *buffer, const struct rung_plan *plan)
{
    for (uint64_t period = first_timed_period(plan, 1); period != RUNG_IDLE;
         period = first_timed_period(plan, period))
        rung_put_number(buffer, period);
    rung_put_number(buffer, 0);
}

static void read_timed_periods(struct rung_slice *saved, const struct rung_plan *plan)
{
    for (uint64_t period = rung_get_number(saved); period; period = rung_get_number(saved)) {
        for (uint32_t i = 0; i < plan->cluster_count; i++) {
            struct rung_cluster *cluster = plan->clusters[i];
            for (uint32_t group = 0; group < cluster->group_count; group++)
                cluster->groups[group].has_timer |= cluster->groups[group].period == period;
        }
    }
}

void rung_schedule_write(struct rung_buffer *buffer, const struct rung_simulation *simulation)
{
    rung_put_number(buffer, simulation->stop_at);
    rung_put_number(buffer, simulation->measured_from);
    rung_put_number(buffer, simulation->settled_at);
    rung_put_number(buffer, rung_plan_active_until(&simulation->crew->plan));
    rung_put_number(buffer, simulation->reset_count);
    for (size_t i = 0; i < simulation->reset_count; i++)
        rung_put_number(buffer, simulation->resets[i]);
    write_timed_periods(buffer, &simulation->crew->plan);
}

static rung_cycle read_future(struct rung_slice *saved, rung_cycle now)
{
    rung_cycle cycle = rung_get_number(saved);
    saved->has_failed |= cycle < now;
    return cycle;
}

void rung_schedule_read(struct rung_slice *saved, struct rung_simulation *simulation,
                        rung_cycle now)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle limit = simulation->options.cycles ? simulation->options.cycles : RUNG_CYCLE_MAX;
    saved->has_failed |= now >= rung_earlier(limit, RUNG_CYCLE_MAX);
    simulation->now = now;
    simulation->stop_at = read_future(saved, now);
    simulation->measured_from = rung_get_at_most(saved, now);
    simulation->settled_at = rung_get_at_most(saved, now);
    plan->clusters[0]->active_until = rung_get_at_most(saved, now + 1);
    simulation->reset_count = 0;
    for (uint64_t count = rung_get_at_most(saved, saved->size); count; count--)
        saved->has_failed |= !rung_simulation_add_reset(simulation, read_future(saved, now));
    read_timed_periods(saved, plan);
}
