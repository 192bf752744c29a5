/*
 * The parts of a program that go by without timing: the fast-forward, and what a live program does
 * after its region. Each takes one cycle, unless the run pauses in it, or the program sleeps
 * and may be waiting for another.
 */
#include "scheduler.h"

#include "program/walk.h"

#include <rung/internal/host.h>

/* A replay must come out the same wherever it pauses, so only a live program gives way. */
static bool is_interrupted(void *context)
{
    const struct scheduler *scheduler = context;
    return scheduler->source->is_live && rung_is_pausing(scheduler);
}

static void take_over(struct scheduler *scheduler, const struct rung_walk *walk)
{
    rung_cycle now = rung_now(scheduler);
    scheduler->entered_at =
        rung_walk_nanoseconds(walk->time) - rung_waking_nanoseconds(scheduler, now);
    for (uint32_t number = 0; number < walk->thread_count; number++) {
        const struct rung_walked_thread *walked = &walk->threads[number];
        struct thread *thread = thread_at(scheduler, number);
        thread->piece = walked->place.piece;
        thread->at = walked->place.at;
        thread->signals = walked->signals;
        thread->busy = rung_waking_cycles(scheduler, rung_walk_nanoseconds(walked->busy));
        if (walked->has_alarm)
            thread->alarm = now + rung_waking_cycles(scheduler, rung_walk_left(walk, number));
        if (walked->affinity && walked->state == RUNG_THREAD_READY)
            rung_turns_pin_as(scheduler, number, *walked->affinity);
        if (walked->state == RUNG_THREAD_READY)
            begin_thread(scheduler, number);
        else
            thread->state = walked->state;
    }
}

static void hand_back(struct scheduler *scheduler, struct rung_walk *walk)
{
    walk->thread_count = rung_queue_count(&scheduler->table);
    for (uint32_t number = 0; number < walk->thread_count; number++) {
        const struct thread *thread = thread_at(scheduler, number);
        struct rung_walked_thread *walked = &walk->threads[number];
        walked->place = (struct rung_place){thread->piece, thread->at};
        walked->signals = thread->signals;
        struct rung_answer times = rung_waking_answer(scheduler, number);
        walked->time = walk->time = rung_walk_instructions(times.now);
        walked->busy = rung_walk_instructions(times.busy);
        walked->has_alarm = thread->alarm != RUNG_IDLE;
        walked->alarm = times.now + times.left + 1;
        walked->state = thread->state <= RUNG_THREAD_EXITED ? thread->state : RUNG_THREAD_READY;
        /* The wait is the last record that it read. */
        if (thread->state == RUNG_THREAD_WAITING)
            walked->place.at -= RUNG_EVENT_WORDS;
    }
}

static bool begin_walk(struct scheduler *scheduler, struct rung_error *error)
{
    scheduler->walk = rung_walk_create(scheduler->source, error);
    if (scheduler->walk)
        scheduler->walk->gives_way = scheduler->source->is_live && shares_the_simulation(scheduler);
    return scheduler->walk != NULL;
}

static void end_walk(struct scheduler *scheduler, enum phase next)
{
    rung_walk_destroy(scheduler->walk);
    scheduler->walk = NULL;
    scheduler->phase = next;
}

static void fail(struct scheduler *scheduler, const struct rung_error *error)
{
    rung_fail_with(scheduler, error);
    end_walk(scheduler, PHASE_OVER);
}

void rung_passage_enter(struct scheduler *scheduler)
{
    struct rung_visitor visitor = {.is_interrupted = is_interrupted, .context = scheduler};
    struct rung_error error;
    struct rung_setting setting = {rung_count(&scheduler->cores.in),
                                   shares_the_simulation(scheduler)};
    if (!scheduler->walk && rung_source_start(scheduler->source, setting, &error))
        begin_walk(scheduler, &error);
    enum rung_walk_end end = scheduler->walk
                                 ? rung_walk_skip(scheduler->walk, scheduler->roi,
                                                  scheduler->fast_forward, &visitor, &error)
                                 : RUNG_WALK_FAILED;
    if (end == RUNG_WALK_FAILED) {
        fail(scheduler, &error);
        return;
    }
    scheduler->passed = scheduler->walk->instructions;
    if (end == RUNG_WALK_INTERRUPTED)
        return;
    take_over(scheduler, scheduler->walk);
    end_walk(scheduler, PHASE_TIMED);
}

void rung_passage_leave(struct scheduler *scheduler)
{
    struct rung_visitor visitor = {.is_interrupted = is_interrupted, .context = scheduler};
    struct rung_error error;
    bool runs_on = scheduler->alive && scheduler->has_left_region && scheduler->source->is_live;
    enum rung_walk_end end = scheduler->alive ? RUNG_WALK_COUNTED : RUNG_WALK_FINISHED;
    if (runs_on && !scheduler->walk && begin_walk(scheduler, &error))
        hand_back(scheduler, scheduler->walk);
    if (runs_on)
        end = scheduler->walk ? rung_walk_finish(scheduler->walk, &visitor, &error)
                              : RUNG_WALK_FAILED;
    if (end == RUNG_WALK_FAILED) {
        fail(scheduler, &error);
    } else if (end != RUNG_WALK_INTERRUPTED) {
        rung_source_stop(scheduler->source, end == RUNG_WALK_FINISHED);
        end_walk(scheduler, PHASE_OVER);
    }
}
