/* Which thread runs where, and for how long. */
#include "scheduler.h"

/* Under a limit, threads draw on it in portions, so that all run until close to the end. */
enum {
    GRANT_MIN = 1000,
    GRANT_MAX = 1000000,
};

/* An order that finds no room is tried again. Only a RUN can, and nothing passes it. */
static void order(struct scheduler *scheduler, uint32_t core, struct rung_turn turn)
{
    struct seat *seat = &scheduler->seats[core];
    scheduler->unsent -= seat->has_unsent;
    seat->has_unsent = !rung_send_at(&scheduler->cores.out, core, &turn);
    seat->unsent = turn;
    scheduler->unsent += seat->has_unsent;
}

static int64_t grant(const struct scheduler *scheduler)
{
    uint64_t left = (uint64_t)scheduler->allowance;
    if (scheduler->alive == 1)
        return (int64_t)left;
    uint64_t share = left / (2 * rung_count(&scheduler->cores.in));
    if (scheduler->limit)
        share = rung_earlier(share, GRANT_MAX);
    return (int64_t)rung_earlier(left, rung_later(share, GRANT_MIN));
}

void rung_turns_lend(struct scheduler *scheduler, uint32_t core, uint32_t number)
{
    struct thread *thread = thread_at(scheduler, number);
    struct seat *seat = &scheduler->seats[core];
    thread->state = RUNG_THREAD_RUNNING;
    seat->thread = number;
    seat->granted = grant(scheduler);
    scheduler->allowance -= seat->granted;
    scheduler->running++;
    order(scheduler, core,
          (struct rung_turn){.kind = RUNG_TURN_RUN,
                             .thread = number,
                             .piece = thread->piece,
                             .at = thread->at,
                             .signals = thread->signals,
                             .budget = seat->granted});
}

/* Its own if that is empty; otherwise the empty one that the fewest others will come back to. */
static uint32_t choose_core(const struct scheduler *scheduler, const struct thread *thread)
{
    const struct seat *seats = scheduler->seats;
    if (thread->core != RUNG_NONE && seats[thread->core].thread == RUNG_NONE)
        return thread->core;
    uint32_t best = RUNG_NONE;
    for (uint32_t core = 0; core < rung_count(&scheduler->cores.in); core++) {
        if (seats[core].thread == RUNG_NONE &&
            (best == RUNG_NONE || seats[core].residents < seats[best].residents))
            best = core;
    }
    return best;
}

static void seat_next(struct scheduler *scheduler, rung_cycle now)
{
    uint32_t number = *rung_queue_at(&scheduler->ready, 0);
    rung_queue_pop(&scheduler->ready);
    struct thread *thread = thread_at(scheduler, number);
    uint32_t core = choose_core(scheduler, thread);
    if (thread->core != RUNG_NONE) {
        scheduler->seats[thread->core].residents--;
        scheduler->migrations += core != thread->core;
    }
    thread->core = core;
    scheduler->seats[core].residents++;
    scheduler->seats[core].since = now;
    rung_turns_lend(scheduler, core, number);
}

static uint32_t longest_running(const struct scheduler *scheduler)
{
    uint32_t oldest = RUNG_NONE;
    for (uint32_t core = 0; core < rung_count(&scheduler->cores.in); core++) {
        const struct seat *seat = &scheduler->seats[core];
        if (seat->thread != RUNG_NONE && !seat->is_preempted &&
            (oldest == RUNG_NONE || seat->since < scheduler->seats[oldest].since))
            oldest = core;
    }
    return oldest;
}

static bool needs_a_seat(const struct scheduler *scheduler)
{
    return scheduler->has_left_region ||
           (may_grant(scheduler) && rung_queue_count(&scheduler->ready) > scheduler->preempted);
}

static rung_cycle preempt(struct scheduler *scheduler, rung_cycle now)
{
    while (needs_a_seat(scheduler) && scheduler->preempted < scheduler->running) {
        uint32_t core = longest_running(scheduler);
        struct seat *seat = &scheduler->seats[core];
        if (!scheduler->has_left_region && now < seat->since + scheduler->quantum)
            return seat->since + scheduler->quantum;
        if (!rung_has_room_at(&scheduler->cores.out, core))
            break;
        seat->is_preempted = true;
        scheduler->preempted++;
        order(scheduler, core, (struct rung_turn){.kind = RUNG_TURN_PREEMPT});
    }
    return RUNG_IDLE;
}

rung_cycle rung_turns_deal(struct scheduler *scheduler, rung_cycle now)
{
    uint32_t cores = rung_count(&scheduler->cores.in);
    for (uint32_t core = 0; scheduler->unsent && core < cores; core++) {
        if (scheduler->seats[core].has_unsent)
            order(scheduler, core, scheduler->seats[core].unsent);
    }
    while (rung_queue_count(&scheduler->ready) && scheduler->running < cores &&
           may_grant(scheduler))
        seat_next(scheduler, now);
    return preempt(scheduler, now);
}
