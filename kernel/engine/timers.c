#include "engine/timers.h"

/* These turns of the wheel are in use anyway. */
enum {
    NEAR_CYCLES = 8
};

static void push(struct rung_cluster *cluster, struct rung_timer timer)
{
    struct rung_timers *timers = &cluster->timers;
    timers->heap = rung_cluster_reserve(cluster, timers->heap, &timers->capacity, timers->count + 1,
                                        sizeof timer);
    size_t hole = timers->count++;
    while (hole && timers->heap[(hole - 1) / 2].cycle > timer.cycle) {
        timers->heap[hole] = timers->heap[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    timers->heap[hole] = timer;
}

static struct rung_timer pop(struct rung_timers *timers)
{
    struct rung_timer *heap = timers->heap;
    struct rung_timer first = heap[0];
    struct rung_timer last = heap[--timers->count];
    size_t hole = 0;
    for (size_t child = 1; child < timers->count; child = 2 * hole + 1) {
        child += heap[child + 1].cycle < heap[child].cycle;
        if (heap[child].cycle >= last.cycle)
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = last;
    return first;
}

/* A timer is never cancelled: one that the unit no longer wants costs an extra call. */
static void file(struct rung_cluster *cluster, struct rung_timer timer)
{
    /* Lockstep asks again at the next tick, and would have to plod on to a stale timer. */
    if (cluster->plan->is_lockstep)
        timer.cycle = rung_earlier(
            timer.cycle,
            rung_round_up(cluster->core.now + 1, cluster->words[timer.local / 64].group->period));
    if (timer.cycle - cluster->core.now < RUNG_WHEEL_TURNS) {
        rung_core_wake(&cluster->core, timer.local, timer.cycle);
        return;
    }
    /* A unit that wakes earlier will ask again, so a time-out that keeps moving adds nothing. */
    rung_cycle *earliest = &cluster->timers.earliest[timer.local];
    if (*earliest && *earliest <= timer.cycle)
        return;
    *earliest = timer.cycle;
    push(cluster, timer);
}

void rung_timers_file(struct rung_cluster *cluster)
{
    struct rung_timers *timers = &cluster->timers;
    for (uint32_t i = 0; i < timers->fresh_count; i++)
        file(cluster, timers->fresh[i]);
    timers->fresh_count = 0;
}

void rung_core_set_timer_(struct rung_core *core, uint32_t unit, rung_cycle cycle)
{
    struct rung_cluster *cluster = rung_cluster_from(core);
    struct rung_group *group = cluster->words[unit / 64].group;
    group->has_timer = true;
    cycle = rung_round_up(rung_earlier(cycle, RUNG_CYCLE_MAX), group->period);
    if (cycle - core->now < NEAR_CYCLES) {
        rung_core_wake(core, unit, cycle);
        return;
    }
    struct rung_timers *timers = &cluster->timers;
    timers->fresh[timers->fresh_count++] = (struct rung_timer){cycle, unit};
    if (timers->fresh_count == RUNG_FRESH_TIMERS)
        rung_timers_file(cluster);
}

void rung_timers_fire(struct rung_cluster *cluster)
{
    struct rung_timers *timers = &cluster->timers;
    while (rung_timers_next(timers) == cluster->core.now) {
        struct rung_timer timer = pop(timers);
        if (timers->earliest[timer.local] == timer.cycle) {
            timers->earliest[timer.local] = 0;
            rung_core_wake(&cluster->core, timer.local, timer.cycle);
        }
    }
}
