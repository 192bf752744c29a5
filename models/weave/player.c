/*
 * Plays a core's record. One walk follows dispatch, and stops at a miss that all later work waits
 * for. It hands entries on to a second walk, which follows retirement. Neither waits for time to
 * pass: they work out when each miss is due, and only the miss waits.
 */
#include "weaver.h"

/* A miss will search its set, which the host last saw long ago. */
RUNG_INLINE void expect_holdings(const struct private_cache *last, uint64_t line)
{
    const struct holding *set = &last->holdings[tags_set(&last->tags, line) * last->tags.ways];
    __builtin_prefetch(set);
    __builtin_prefetch(set + last->tags.ways / 2);
    __builtin_prefetch(set + last->tags.ways - 1);
}

/* A miss is looked at when it would reach the last cache's port. */
static void make_ready(struct weaver *weaver, uint64_t number, const struct miss *miss)
{
    __typeof__(weaver->ready[0]) *ready = &weaver->ready[miss->side];
    struct timed_miss item = {miss->due + weaver->layout.sides[miss->side].lead, number};
    expect_holdings(last_cache(weaver, miss->side), miss->line);
    uint32_t place = rung_queue_count(ready);
    rung_queue_push(ready);
    for (; place > 0 && rung_queue_at(ready, place - 1)->due > item.due; place--)
        *rung_queue_at(ready, place) = *rung_queue_at(ready, place - 1);
    *rung_queue_at(ready, place) = item;
}

/* A follower with no `after` has found the leader out for its position. */
static void release(struct weaver *weaver, uint64_t number, const struct miss *leader)
{
    struct miss *miss = miss_at(weaver, number);
    const struct side_timing *timing = &weaver->layout.sides[miss->side];
    if (miss->after) {
        miss->due = rung_later(miss->due, leader->due + distance_of(miss->after));
    } else {
        miss->due = rung_later(miss->due + timing->lead + timing->tail, leader->due) -
                    timing->lead - timing->tail;
        miss->use = leader->use;
    }
    make_ready(weaver, number, miss);
}

void rung_weaver_answer(struct weaver *weaver, struct miss *miss, rung_cycle done)
{
    miss->due = done;
    miss->flags |= IS_ANSWERED;
    weaver->unanswered--;

    if (miss->flags & IS_COMMITTED) {
        weaver->uncommitted--;
        weaver->committed_at = rung_later(weaver->committed_at, done);
    }
    for (uint64_t number = miss->first_follower; number;
         number = miss_at(weaver, number)->next_follower)
        release(weaver, number, miss);
}

static void admit(struct weaver *weaver, uint64_t number, rung_cycle due)
{
    struct miss *miss = miss_at(weaver, number);
    struct miss *leader = miss_at(weaver, miss->after >> DISTANCE_BITS);
    miss->due += due;
    if (miss->need == MAY_NOTHING) {
        miss->use = USE_FENCE;
        rung_weaver_answer(weaver, miss, due);
    } else if (!leader) {
        make_ready(weaver, number, miss);
    } else if (leader->flags & IS_ANSWERED) {
        release(weaver, number, leader);
    } else {
        miss->next_follower = leader->first_follower;
        leader->first_follower = number;
    }
}

static enum cycle_use use_of(const struct entry *entry, const struct miss *miss)
{
    if (entry->use != USES)
        return entry->use;
    return miss ? miss->use : USE_CACHE;
}

static bool pass_wait(struct weaver *weaver, struct core_statistics *statistics,
                      const struct entry *entry)
{
    const struct miss *miss = miss_at(weaver, entry->miss);
    if (miss && !(miss->flags & IS_ANSWERED))
        return false;
    rung_cycle needed = entry->tick + weaver->skew;
    rung_cycle late = miss ? rung_later(miss->due, needed) - needed : 0;
    weaver->skew += late;
    weaver->lateness += late;
    book_cycles(statistics, use_of(entry, miss), late + entry->stall);
    return true;
}

static void follow_dispatch(struct weaver *weaver, struct core_statistics *statistics)
{
    for (struct entry *entry; (entry = rung_queue_front(&weaver->record));) {
        if (entry->kind == ENTRY_WAIT) {
            if (!pass_wait(weaver, statistics, entry))
                return;
        } else if (entry->kind == ENTRY_ISSUE) {
            admit(weaver, entry->miss, entry->tick + weaver->skew);
        } else if (entry->kind == ENTRY_RETURN) {
            weaver->return_at = entry->tick + weaver->skew;
        } else {
            entry->tick += weaver->skew;
            *rung_queue_push(&weaver->retiring) = *entry;
        }
        rung_queue_pop(&weaver->record);
    }
}

/* When the entry takes effect; RUNG_IDLE if that is not known yet. */
static rung_cycle retirement_of(const struct weaver *weaver, const struct entry *entry)
{
    rung_cycle tick = rung_later(entry->tick, weaver->retired_at + entry->gap);
    if (entry->kind == ENTRY_DRAIN)
        tick = weaver->uncommitted ? RUNG_IDLE : rung_later(tick, weaver->committed_at + 1);
    const struct miss *miss = miss_at(weaver, entry->after >> DISTANCE_BITS);
    if (!miss)
        return tick;
    return miss->flags & IS_ANSWERED ? rung_later(tick, miss->due + distance_of(entry->after))
                                     : RUNG_IDLE;
}

/* Returns the tick of a signal that it waits for. */
static rung_cycle follow_retirement(struct weaver *weaver, struct weaver_core core, rung_cycle now)
{
    for (const struct entry *entry; (entry = rung_queue_front(&weaver->retiring));) {
        rung_cycle tick = retirement_of(weaver, entry);
        if (tick == RUNG_IDLE || (entry->kind == ENTRY_SIGNAL && tick > now))
            return tick;
        weaver->retired_at = tick;
        if (entry->kind == ENTRY_SIGNAL) {
            rung_stream_signal(core.stream);
        } else if (entry->kind == ENTRY_COMMIT) {
            miss_at(weaver, entry->miss)->flags |= IS_COMMITTED;
            weaver->uncommitted++;
            admit(weaver, entry->miss, tick);
        } else if (entry->kind == ENTRY_RETIRE) {
            weaver->last_use = (uint8_t)use_of(entry, miss_at(weaver, entry->miss));
            book_cycles(core.statistics, weaver->last_use, entry->stall);
        }
        rung_queue_pop(&weaver->retiring);
    }
    return RUNG_IDLE;
}

/* A miss that finds no MSHR holds up all behind it. Returns the tick of the next. */
static rung_cycle start_misses(struct weaver *weaver, enum private_level side, rung_cycle now,
                               bool *has_started)
{
    __typeof__(weaver->ready[0]) *ready = &weaver->ready[side];
    for (const struct timed_miss *first; (first = rung_queue_front(ready));) {
        if (first->due > now)
            return first->due;
        struct miss *miss = miss_at(weaver, first->miss);
        rung_cycle done = rung_weaver_start(weaver, first->miss);
        if (done == START_BLOCKED)
            break;
        rung_queue_pop(ready);
        *has_started = true;
        if (done != START_PENDING)
            rung_weaver_answer(weaver, miss, done);
    }
    return RUNG_IDLE;
}

static rung_cycle answer_probes(struct outlet *outlet, rung_cycle now)
{
    for (const struct timed_answer *first; (first = rung_queue_front(&outlet->answers));) {
        if (first->due > now)
            return first->due;
        if (!rung_send(&outlet->port.out, &(struct weave_message){.access = first->message}))
            break;
        rung_queue_pop(&outlet->answers);
    }
    return RUNG_IDLE;
}

rung_cycle rung_weaver_play(struct weaver *weaver, struct weaver_core core, rung_cycle now)
{
    rung_cycle probes = rung_earlier(answer_probes(&weaver->outlets[CODE], now),
                                     answer_probes(&weaver->outlets[DATA], now));
    rung_cycle next;
    bool has_more;
    /* An answer lets the walks go on, and a start can give a blocked line of code one to follow. */
    do {
        uint32_t unanswered = weaver->unanswered;
        follow_dispatch(weaver, core.statistics);
        next = follow_retirement(weaver, core, now);
        bool has_started = false;
        next = rung_earlier(next, start_misses(weaver, CODE, now, &has_started));
        next = rung_earlier(next, start_misses(weaver, DATA, now, &has_started));
        has_more = weaver->unanswered != unanswered ||
                   (has_started && rung_queue_count(&weaver->ready[CODE]));
    } while (has_more);
    return rung_earlier(next, probes);
}
