/*
 * Keeps a process's threads in step. The host gives each a few milliseconds at a time, so left
 * alone a thread would take a lock a thousand times before the next got it once, and a replay that
 * honours that order could not run them side by side. Here a thread synchronises only when no
 * thread that could run is far behind it in instructions, which is nearly the order of a machine
 * with a core for each.
 */
#include "guest.h"

#include <string.h>

enum {
    SLACK_INSTRUCTIONS = 500,
    CHECK_IN_INSTRUCTIONS = 4000,
    LEAVE_INSTRUCTIONS = 1000, /* for a thread that is released out of turn */
    LEAVES = RUNG_PROGRAM_THREADS_MAX,
};

/* Each node holds the larger of its two children. The smallest clock makes the largest entry. */
static uint64_t entry_of(const struct guest_thread *thread)
{
    return ~(thread->clock * LEAVES + thread->number);
}

/* An entry of 0 takes the thread out. */
static void rank(struct ranking *ranking, uint32_t number, uint64_t entry)
{
    for (uint32_t node = LEAVES + number; node && ranking->nodes[node] != entry; node /= 2) {
        ranking->nodes[node] = entry;
        entry = rung_later(entry, ranking->nodes[node ^ 1]);
    }
}

static bool is_empty(const struct ranking *ranking)
{
    return !ranking->nodes[1];
}

static uint64_t slowest_clock(const struct ranking *ranking)
{
    return ~ranking->nodes[1] / LEAVES;
}

static uint32_t slowest_thread(const struct ranking *ranking)
{
    return ~ranking->nodes[1] % LEAVES;
}

static void release_slowest(struct guest *guest)
{
    uint32_t number = slowest_thread(&guest->pacer.held);
    rank(&guest->pacer.held, number, 0);
    rung_ring_release(&guest->channel->rings[number], RUNG_WRITER_HELD);
}

static void move_horizon(struct guest *guest)
{
    struct pacer *pacer = &guest->pacer;
    uint64_t horizon = pacer->count > 1 && !is_empty(&pacer->active)
                           ? slowest_clock(&pacer->active) + SLACK_INSTRUCTIONS
                           : RUNG_CYCLE_MAX;
    atomic_store_explicit(&pacer->horizon, horizon, memory_order_relaxed);
    while (!is_empty(&pacer->held) && slowest_clock(&pacer->held) <= horizon)
        release_slowest(guest);
}

static void show(struct guest *guest, struct guest_thread *thread, bool is_active, bool is_held)
{
    struct pacer *pacer = &guest->pacer;
    atomic_store_explicit(&thread->shown_clock, thread->clock, memory_order_relaxed);
    thread->next_check_in = thread->clock + CHECK_IN_INSTRUCTIONS;
    pthread_mutex_lock(&pacer->lock);
    rank(&pacer->active, thread->number, is_active ? entry_of(thread) : 0);
    rank(&pacer->held, thread->number, is_held ? entry_of(thread) : 0);
    if (is_held)
        thread->ring->state = RUNG_WRITER_HELD;
    move_horizon(guest);
    pthread_mutex_unlock(&pacer->lock);
}

void pacer_init(struct pacer *pacer)
{
    memset(pacer, 0, sizeof *pacer);
    pthread_mutex_init(&pacer->lock, NULL);
}

void pacer_add(struct guest *guest, struct guest_thread *thread)
{
    guest->pacer.count++;
    show(guest, thread, true, false);
}

void pacer_remove(struct guest *guest, struct guest_thread *thread)
{
    guest->pacer.count--;
    show(guest, thread, false, false);
}

void pacer_check_in(struct guest *guest, struct guest_thread *thread, bool is_active)
{
    show(guest, thread, is_active, false);
}

void pacer_catch_up(struct guest *guest, struct guest_thread *thread,
                    const struct guest_thread *waker)
{
    uint64_t horizon = guest->pacer.horizon;
    if (waker)
        thread->clock = rung_later(thread->clock, waker->shown_clock);
    else if (horizon != RUNG_CYCLE_MAX)
        thread->clock = rung_later(thread->clock, horizon - SLACK_INSTRUCTIONS);
}

/* A core that has run out of the thread's instructions may release it too. */
void pacer_hold(struct guest *guest, struct guest_thread *thread)
{
    struct pacer *pacer = &guest->pacer;
    uint64_t horizon = atomic_load_explicit(&pacer->horizon, memory_order_relaxed);
    if (thread->clock <= rung_later(horizon, thread->free_until))
        return;
    show(guest, thread, true, true);
    if (guest->channel->full)
        ring_bell(guest);
    ring_sleep(thread, RUNG_WRITER_HELD);
    if (thread->clock > pacer->horizon) {
        thread->free_until = thread->clock + LEAVE_INSTRUCTIONS;
        show(guest, thread, true, false);
    }
}

/*
 * QEMU sometimes stops one thread until all others have left their blocks, which a held thread
 * never does. So a laggard that stands still, and not for want of room, is left behind, and the
 * held go on for a moment.
 */
void pacer_watch(struct guest *guest)
{
    struct pacer *pacer = &guest->pacer;
    pthread_mutex_lock(&pacer->lock);
    uint32_t laggard = slowest_thread(&pacer->active);
    if (!is_empty(&pacer->held) && pacer->horizon == pacer->watched_horizon &&
        guest->channel->rings[laggard].state != RUNG_WRITER_FULL) {
        rank(&pacer->active, laggard, 0);
        while (!is_empty(&pacer->held))
            release_slowest(guest);
        move_horizon(guest);
    }
    pacer->watched_horizon = pacer->horizon;
    pthread_mutex_unlock(&pacer->lock);
}
