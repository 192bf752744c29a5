#include "sync/point.h"

#include "base/stopwatch.h"

#include <limits.h>
#include <linux/futex.h>
#include <math.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A few microseconds: long enough for a balanced phase, short if the CPU turns out shared. */
enum {
    SPINS = 200
};

/* A wake-up costs tens of microseconds, which is about 1% of a wait this long. */
static const double YIELD_SECONDS = 3e-3;
/* A yield that takes this long gave a time slice away. */
static const double SLOW_YIELD_SECONDS = 500e-6;
/* Two slow yields within a few time slices are no accident. */
static const double RELAPSE_SECONDS = 10e-3;
static const double PENALTY_MIN_SECONDS = 1e-3;
static const double PENALTY_MAX_SECONDS = 0.5;

void rung_point_init(struct rung_point *point, enum rung_sync sync)
{
    *point = (struct rung_point){0};
    if (sync == RUNG_SYNC_MUTEX)
        pthread_mutex_init(&point->mutex, NULL);
    else if (sync == RUNG_SYNC_SPINLOCK)
        pthread_spin_init(&point->spinlock, PTHREAD_PROCESS_PRIVATE);
}

void rung_point_finish(struct rung_point *point, enum rung_sync sync)
{
    if (sync == RUNG_SYNC_MUTEX)
        pthread_mutex_destroy(&point->mutex);
    else if (sync == RUNG_SYNC_SPINLOCK)
        pthread_spin_destroy(&point->spinlock);
}

struct rung_waiter rung_waiter_make(enum rung_sync sync, bool crowded)
{
    return (struct rung_waiter){.sync = sync, .crowded = crowded, .spins = crowded ? 0 : SPINS};
}

/* pthread_spin_lock() would burn a whole time slice if the holder had lost its CPU. */
static void take_spinlock(pthread_spinlock_t *lock)
{
    for (uint32_t tries = 0; pthread_spin_trylock(lock) != 0; tries++) {
        if (tries >= SPINS)
            sched_yield();
    }
}

void rung_point_write_locked(struct rung_point *point, enum rung_sync sync, uint32_t step)
{
    if (sync == RUNG_SYNC_MUTEX) {
        pthread_mutex_lock(&point->mutex);
        atomic_store_explicit(&point->step, step, memory_order_relaxed);
        pthread_mutex_unlock(&point->mutex);
    } else {
        take_spinlock(&point->spinlock);
        atomic_store_explicit(&point->step, step, memory_order_relaxed);
        pthread_spin_unlock(&point->spinlock);
    }
}

static bool is_posted(struct rung_point *point, enum rung_sync sync, uint32_t step)
{
    bool posted = false;
    if (sync == RUNG_SYNC_MUTEX) {
        pthread_mutex_lock(&point->mutex);
        posted = atomic_load_explicit(&point->step, memory_order_relaxed) == step;
        pthread_mutex_unlock(&point->mutex);
    } else if (sync == RUNG_SYNC_SPINLOCK) {
        take_spinlock(&point->spinlock);
        posted = atomic_load_explicit(&point->step, memory_order_relaxed) == step;
        pthread_spin_unlock(&point->spinlock);
    } else {
        posted = atomic_load_explicit(&point->step, memory_order_acquire) == step;
    }
    return posted;
}

void rung_point_wake(struct rung_point *point)
{
    syscall(SYS_futex, &point->step, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static void park(struct rung_point *point, uint32_t step)
{
    atomic_fetch_add_explicit(&point->sleepers, 1, memory_order_relaxed);
    rung_point_fence();
    uint32_t seen = atomic_load_explicit(&point->step, memory_order_relaxed);
    if (seen != step)
        syscall(SYS_futex, &point->step, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
    atomic_fetch_sub_explicit(&point->sleepers, 1, memory_order_relaxed);
}

/*
 * Beside a busy thread each yield loses a time slice, whereas a parked thread gets its CPU back
 * on waking. So give up yielding for a while, and for longer if the last try was as bad.
 */
static void avoid_yielding(struct rung_waiter *waiter, double began, double now)
{
    bool again = began < waiter->yield_from + RELAPSE_SECONDS;
    waiter->penalty = again ? fmin(8 * waiter->penalty, PENALTY_MAX_SECONDS) : PENALTY_MIN_SECONDS;
    waiter->yield_from = now + waiter->penalty;
}

static bool yield_until_posted(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    double now = rung_seconds();
    double start = now;
    while (now >= waiter->yield_from && now - start < YIELD_SECONDS) {
        /* In a crowd, many quick yields to other waiters are as wasteful as one slow one. */
        double began = waiter->crowded ? start : now;
        sched_yield();
        now = rung_seconds();
        if (now - began > SLOW_YIELD_SECONDS)
            avoid_yielding(waiter, began, now);
        if (is_posted(point, waiter->sync, step))
            return true;
    }
    return false;
}

void rung_point_wait_long(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    if (yield_until_posted(point, waiter, step))
        return;
    while (!is_posted(point, waiter->sync, step))
        park(point, step);
}

void rung_point_wait_locked(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    for (uint32_t spins = 0; !is_posted(point, waiter->sync, step); spins++) {
        if (spins == waiter->spins) {
            rung_point_wait_long(point, waiter, step);
            return;
        }
        rung_relax();
    }
}
