/*
 * Keeps threads in step. The host gives each a few milliseconds at a time, so left alone a thread
 * would take a lock a thousand times before the next got it once, and a replay that honours that
 * order could not run them side by side. Here a thread synchronises only when no thread that could
 * run is far behind it in instructions, which is nearly the order of a machine with a core for
 * each.
 */
#include "guest.h"

#include <time.h>

enum {
    SLACK_INSTRUCTIONS = 500,
    CHECK_IN_INSTRUCTIONS = 4000,
    PATIENCE_NANOSECONDS = 50000000,
};

static void move_horizon(struct pacer *pacer)
{
    uint64_t slowest = RUNG_CYCLE_MAX;
    for (uint32_t i = 0; i < pacer->count; i++) {
        if (pacer->members[i]->is_active)
            slowest = rung_earlier(slowest, pacer->members[i]->shown_clock);
    }
    uint64_t horizon = pacer->count > 1 ? slowest + SLACK_INSTRUCTIONS : RUNG_CYCLE_MAX;
    atomic_store_explicit(&pacer->horizon, horizon, memory_order_relaxed);
    for (uint32_t i = 0; i < pacer->count; i++) {
        struct guest_thread *member = pacer->members[i];
        if (member->is_held && member->shown_clock <= horizon) {
            member->is_held = false;
            pthread_cond_signal(&member->release);
        }
    }
}

static void show(struct pacer *pacer, struct guest_thread *thread, bool is_active)
{
    thread->shown_clock = thread->clock;
    thread->next_check_in = thread->clock + CHECK_IN_INSTRUCTIONS;
    thread->is_active = is_active;
    move_horizon(pacer);
}

void pacer_add(struct pacer *pacer, struct guest_thread *thread)
{
    pthread_cond_init(&thread->release, NULL);
    pthread_mutex_lock(&pacer->lock);
    pacer->members[pacer->count++] = thread;
    show(pacer, thread, true);
    pthread_mutex_unlock(&pacer->lock);
}

void pacer_remove(struct pacer *pacer, struct guest_thread *thread)
{
    pthread_mutex_lock(&pacer->lock);
    for (uint32_t i = 0; i < pacer->count; i++) {
        if (pacer->members[i] == thread)
            pacer->members[i] = pacer->members[--pacer->count];
    }
    show(pacer, thread, false);
    pthread_mutex_unlock(&pacer->lock);
}

void pacer_check_in(struct pacer *pacer, struct guest_thread *thread, bool is_active)
{
    pthread_mutex_lock(&pacer->lock);
    show(pacer, thread, is_active);
    pthread_mutex_unlock(&pacer->lock);
}

void pacer_catch_up(struct pacer *pacer, struct guest_thread *thread,
                    const struct guest_thread *waker)
{
    pthread_mutex_lock(&pacer->lock);
    thread->clock = rung_later(thread->clock, waker->shown_clock);
    pthread_mutex_unlock(&pacer->lock);
}

/*
 * QEMU sometimes stops one thread until all others have left their blocks, which a held thread
 * never does. So a laggard that stands still, and not for want of room, is left behind.
 */
static void give_up_on_laggards(struct pacer *pacer)
{
    for (uint32_t i = 0; i < pacer->count; i++) {
        struct guest_thread *member = pacer->members[i];
        if (member->shown_clock + SLACK_INSTRUCTIONS <= pacer->horizon &&
            atomic_load(&member->ring->state) != RUNG_WRITER_FULL)
            member->is_active = false;
    }
    move_horizon(pacer);
}

static void sleep_a_while(struct pacer *pacer, struct guest_thread *thread)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_nsec += PATIENCE_NANOSECONDS;
    deadline.tv_sec += deadline.tv_nsec / 1000000000;
    deadline.tv_nsec %= 1000000000;
    uint64_t before = pacer->horizon;
    if (pthread_cond_clockwait(&thread->release, &pacer->lock, CLOCK_MONOTONIC, &deadline) &&
        pacer->horizon == before)
        give_up_on_laggards(pacer);
}

void pacer_hold(struct pacer *pacer, struct guest_thread *thread)
{
    if (thread->clock <= atomic_load_explicit(&pacer->horizon, memory_order_relaxed))
        return;
    atomic_store(&thread->ring->state, RUNG_WRITER_CALLING);
    pthread_mutex_lock(&pacer->lock);
    thread->is_held = true;
    show(pacer, thread, true);
    while (thread->is_held)
        sleep_a_while(pacer, thread);
    pthread_mutex_unlock(&pacer->lock);
    atomic_store(&thread->ring->state, RUNG_WRITER_RUNNING);
}
