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
    if (scheduler->max_instructions)
        share = rung_earlier(share, GRANT_MAX);
    return (int64_t)rung_earlier(left, rung_later(share, GRANT_MIN));
}

void rung_turns_lend(struct scheduler *scheduler, uint32_t core, uint32_t number)
{
    struct thread *thread = thread_at(scheduler, number);
    struct seat *seat = &scheduler->seats[core];
    thread->state = RUNG_THREAD_RUNNING;
    seat->thread = number;
    seat->lent_at = rung_now(scheduler);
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

/* NULL for a thread that may run anywhere. */
static struct rung_affinity *affinity_of(struct scheduler *scheduler, uint32_t number)
{
    uint32_t affinity = thread_at(scheduler, number)->affinity;
    return affinity ? rung_pool_at(&scheduler->affinities, affinity) : NULL;
}

bool rung_turns_allow(struct scheduler *scheduler, uint32_t core, uint32_t number)
{
    const struct rung_affinity *affinity = affinity_of(scheduler, number);
    return !affinity || rung_affinity_has(affinity, core);
}

void rung_turns_pin(struct scheduler *scheduler, uint32_t number, union rung_core_range range)
{
    struct thread *thread = thread_at(scheduler, number);
    if (!range.count && !range.adds && thread->affinity) {
        rung_pool_remove(&scheduler->affinities, thread->affinity);
        thread->affinity = 0;
        scheduler->pinned--;
    }
    if (!range.count || thread->state == RUNG_THREAD_EXITED)
        return;
    if (!thread->affinity) {
        thread->affinity = rung_pool_add(&scheduler->affinities);
        scheduler->pinned++;
        range.adds = false;
    }
    rung_affinity_apply(affinity_of(scheduler, number), range, rung_count(&scheduler->cores.in));
    scheduler->has_misplaced |= thread->state == RUNG_THREAD_RUNNING;
}

void rung_turns_pin_as(struct scheduler *scheduler, uint32_t number, struct rung_affinity affinity)
{
    union rung_core_range range = {.value = 0};
    while ((range = rung_affinity_range(&affinity, range)).count)
        rung_turns_pin(scheduler, number, range);
}

/* The first core from `core` on that `affinity` allows, or RUNG_NONE. */
static uint32_t next_core(const struct scheduler *scheduler, const struct rung_affinity *affinity,
                          uint32_t core)
{
    if (core >= rung_count(&scheduler->cores.in))
        return RUNG_NONE;
    return affinity ? rung_affinity_next(affinity, core) : core;
}

#define for_each_core(core, scheduler, affinity)                                 \
    for (uint32_t core = next_core(scheduler, affinity, 0); (core) != RUNG_NONE; \
         (core) = next_core(scheduler, affinity, (core) + 1))

/* Its own if that is empty; otherwise the empty one that the fewest others will come back to. */
static uint32_t choose_core(struct scheduler *scheduler, uint32_t number)
{
    const struct seat *seats = scheduler->seats;
    uint32_t own = thread_at(scheduler, number)->core, best = RUNG_NONE;
    if (own != RUNG_NONE && seats[own].thread == RUNG_NONE &&
        rung_turns_allow(scheduler, own, number))
        return own;
    const struct rung_affinity *affinity = affinity_of(scheduler, number);
    for_each_core (core, scheduler, affinity) {
        if (seats[core].thread == RUNG_NONE &&
            (best == RUNG_NONE || seats[core].residents < seats[best].residents))
            best = core;
    }
    return best;
}

/* False if no core that the ready thread at `position` may use is empty. */
static bool seat_ready(struct scheduler *scheduler, uint32_t position, rung_cycle now)
{
    uint32_t number = *rung_queue_at(&scheduler->ready, position);
    uint32_t core = choose_core(scheduler, number);
    if (core == RUNG_NONE)
        return false;
    for (; position; position--)
        *rung_queue_at(&scheduler->ready, position) =
            *rung_queue_at(&scheduler->ready, position - 1);
    rung_queue_pop(&scheduler->ready);
    struct thread *thread = thread_at(scheduler, number);
    if (thread->core != RUNG_NONE) {
        scheduler->seats[thread->core].residents--;
        scheduler->migrations += core != thread->core;
    }
    thread->core = core;
    scheduler->seats[core].residents++;
    scheduler->seats[core].since = now;
    rung_turns_lend(scheduler, core, number);
    return true;
}

/* False if the link has no room for the order. */
static bool evict(struct scheduler *scheduler, uint32_t core)
{
    if (!rung_has_room_at(&scheduler->cores.out, core))
        return false;
    scheduler->seats[core].is_preempted = true;
    scheduler->preempted++;
    order(scheduler, core, (struct rung_turn){.kind = RUNG_TURN_PREEMPT});
    return true;
}

static void evict_misplaced(struct scheduler *scheduler)
{
    scheduler->has_misplaced = false;
    for_each_core (core, scheduler, NULL) {
        const struct seat *seat = &scheduler->seats[core];
        if (seat->thread != RUNG_NONE && !seat->is_preempted &&
            !rung_turns_allow(scheduler, core, seat->thread) && !evict(scheduler, core))
            scheduler->has_misplaced = true;
    }
}

/* When a seat's thread must give way to a pinned one: at once, if it can move to an empty core. */
static rung_cycle tenure(struct scheduler *scheduler, const struct seat *seat)
{
    bool can_move = scheduler->running < rung_count(&scheduler->cores.in) &&
                    !affinity_of(scheduler, seat->thread);
    return can_move ? 0 : seat->since + scheduler->quantum;
}

/* Frees one of the cores of a ready thread, all of which are taken. Returns when to try again. */
static rung_cycle make_room(struct scheduler *scheduler, const struct rung_affinity *affinity,
                            rung_cycle now)
{
    rung_cycle earliest = RUNG_IDLE;
    uint32_t chosen = RUNG_NONE;
    for_each_core (core, scheduler, affinity) {
        if (scheduler->seats[core].is_preempted)
            return RUNG_IDLE;
        rung_cycle end = tenure(scheduler, &scheduler->seats[core]);
        chosen = end < earliest ? core : chosen;
        earliest = rung_earlier(earliest, end);
    }
    if (earliest > now)
        return earliest;
    evict(scheduler, chosen);
    return RUNG_IDLE;
}

static uint32_t longest_running(const struct scheduler *scheduler)
{
    uint32_t oldest = RUNG_NONE;
    for_each_core (core, scheduler, NULL) {
        const struct seat *seat = &scheduler->seats[core];
        if (seat->thread != RUNG_NONE && !seat->is_preempted &&
            (oldest == RUNG_NONE || seat->since < scheduler->seats[oldest].since))
            oldest = core;
    }
    return oldest;
}

/* Frees cores, whichever they are, until so many are on their way. Returns when to try again. */
static rung_cycle preempt(struct scheduler *scheduler, uint32_t wanted, rung_cycle now)
{
    while (scheduler->preempted < rung_earlier(wanted, scheduler->running)) {
        uint32_t core = longest_running(scheduler);
        rung_cycle end = scheduler->seats[core].since + scheduler->quantum;
        if (!scheduler->has_left_region && now < end)
            return end;
        if (!evict(scheduler, core))
            break;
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
    if (scheduler->has_misplaced)
        evict_misplaced(scheduler);
    for (uint32_t position = 0; position < rung_queue_count(&scheduler->ready) &&
                                scheduler->running < cores && may_grant(scheduler);)
        position += !seat_ready(scheduler, position, now);
    if (!may_grant(scheduler))
        return preempt(scheduler, scheduler->has_left_region ? cores : 0, now);

    uint32_t count = rung_queue_count(&scheduler->ready), unpinned = count;
    rung_cycle next = RUNG_IDLE;
    for (uint32_t position = 0; scheduler->pinned && position < count; position++) {
        const struct rung_affinity *affinity =
            affinity_of(scheduler, *rung_queue_at(&scheduler->ready, position));
        if (affinity) {
            unpinned--;
            next = rung_earlier(next, make_room(scheduler, affinity, now));
        }
    }
    return rung_earlier(next, preempt(scheduler, unpinned, now));
}
