/* The program's time, and the threads that wait for it or for the host. */
#include "scheduler.h"

#include <math.h>
#include <rung/internal/host.h>

enum {
    POLL_CYCLES = 1000, /* between looks at live threads that are blocked in the host */
    /* While a program waits for another, the gaps grow to this share of its wait, up to a limit. */
    POLL_SHARE = 64,
    POLL_CYCLES_MAX = 1000000,
};

static double clock_gigahertz(const struct scheduler *scheduler)
{
    return rung_topology_clock_hz(rung_topology_of(scheduler)) / 1e9;
}

uint64_t rung_waking_nanoseconds(const struct scheduler *scheduler, rung_cycle cycles)
{
    return (uint64_t)fmin((double)cycles / clock_gigahertz(scheduler), (double)RUNG_CYCLE_MAX);
}

rung_cycle rung_waking_cycles(const struct scheduler *scheduler, uint64_t nanoseconds)
{
    return (rung_cycle)fmin(ceil((double)nanoseconds * clock_gigahertz(scheduler)),
                            (double)RUNG_CYCLE_MAX);
}

struct rung_answer rung_waking_answer(struct scheduler *scheduler, uint32_t number)
{
    const struct thread *thread = thread_at(scheduler, number);
    rung_cycle now = rung_now(scheduler);
    rung_cycle left = thread->alarm == RUNG_IDLE ? 0 : rung_later(thread->alarm, now) - now;
    return (struct rung_answer){
        .now = scheduler->entered_at + rung_waking_nanoseconds(scheduler, now),
        .left = rung_waking_nanoseconds(scheduler, left),
        .busy = rung_waking_nanoseconds(scheduler, thread->busy),
        .core = thread->core,
    };
}

void rung_waking_park(struct scheduler *scheduler, uint32_t number)
{
    struct thread *thread = thread_at(scheduler, number);
    thread->state = RUNG_THREAD_PARKED;
    *rung_queue_push(&scheduler->parked) = number;
    scheduler->next_alarm = rung_earlier(scheduler->next_alarm, thread->alarm);
}

static bool wakes(struct scheduler *scheduler, uint32_t number, rung_cycle now)
{
    struct rung_source *source = scheduler->source;
    struct thread *thread = thread_at(scheduler, number);
    struct rung_place place = {thread->piece, thread->at};
    if (source->is_live && source->calls->is_ready(source, number, place))
        return true;
    if (thread->alarm > now)
        return false;
    thread->alarm = RUNG_IDLE;
    if (source->is_live)
        source->calls->ring(source, number, place);
    return true;
}

static void look_at_parked(struct scheduler *scheduler, rung_cycle now)
{
    scheduler->next_alarm = RUNG_IDLE;
    scheduler->next_poll = now + POLL_CYCLES;
    for (uint32_t left = rung_queue_count(&scheduler->parked); left; left--) {
        uint32_t number = *rung_queue_at(&scheduler->parked, 0);
        rung_queue_pop(&scheduler->parked);
        if (wakes(scheduler, number, now))
            make_ready(scheduler, number);
        else
            rung_waking_park(scheduler, number);
    }
}

static bool is_idle(const struct scheduler *scheduler)
{
    return !scheduler->running && !rung_queue_count(&scheduler->ready);
}

/* Another program may wake this one at any time, and gets on only while cycles pass. */
static rung_cycle let_others_run(struct scheduler *scheduler, rung_cycle now)
{
    rung_cycle gap = rung_later((now - scheduler->active_at) / POLL_SHARE, POLL_CYCLES);
    if (gap >= POLL_CYCLES_MAX && scheduler->next_alarm == RUNG_IDLE)
        scheduler->source->calls->doze(scheduler->source);
    scheduler->next_poll = now + rung_earlier(gap, POLL_CYCLES_MAX);
    return rung_earlier(scheduler->next_poll, scheduler->next_alarm);
}

/* No thread can run. Simulated time stands still, until the host has one or only an alarm can. */
static rung_cycle stand_by(struct scheduler *scheduler, rung_cycle now)
{
    struct rung_source *source = scheduler->source;
    bool has_company = shares_the_simulation(scheduler);
    for (; !rung_is_pausing(scheduler); source->calls->doze(source)) {
        bool may_go_on =
            (has_company || scheduler->next_alarm != RUNG_IDLE) && source->calls->is_still(source);
        look_at_parked(scheduler, now);
        if (!is_idle(scheduler))
            return rung_earlier(scheduler->next_poll, scheduler->next_alarm);
        if (may_go_on)
            return has_company ? let_others_run(scheduler, now) : scheduler->next_alarm;
    }
    return now + 1;
}

rung_cycle rung_waking_look(struct scheduler *scheduler, rung_cycle now)
{
    bool polls = scheduler->source->is_live && rung_queue_count(&scheduler->parked);
    if (now >= scheduler->next_alarm ||
        (polls && (now >= scheduler->next_poll || is_idle(scheduler))))
        look_at_parked(scheduler, now);
    if (polls && is_idle(scheduler))
        return stand_by(scheduler, now);
    return polls ? rung_earlier(scheduler->next_poll, scheduler->next_alarm)
                 : scheduler->next_alarm;
}
