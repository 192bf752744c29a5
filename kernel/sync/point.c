#include "sync/point.h"

#include "base/stopwatch.h"

#include <limits.h>
#include <linux/futex.h>
#include <math.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A few microseconds: long enough for a balanced phase, short if the CPU turns out shared. */
enum {
    SPINS = 200
};

/* Then it spins by the clock: a yield would hand even a background process a whole time slice. */
static const double PATIENCE_MAX_SECONDS = 200e-6;
static const double PATIENCE_MIN_SECONDS = 5e-6;

/* A parked virtual CPU can take milliseconds to come back, so outlast a hypervisor's time slice. */
static const double YIELD_SECONDS = 30e-3;
/* A yield that takes this long gave a time slice away. */
static const double SLOW_YIELD_SECONDS = 500e-6;
/* A time slice costs more than a wake-up in each of this many steps. */
static const uint32_t RELAPSE_STEPS = 16;
static const double PENALTY_MIN_SECONDS = 8e-3;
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
    return (struct rung_waiter){.sync = sync,
                                .crowded = crowded,
                                .spins = crowded ? 0 : SPINS,
                                .patience = PATIENCE_MAX_SECONDS,
                                .troubled_step = UINT32_MAX - RELAPSE_STEPS};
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

bool rung_point_is_posted(struct rung_point *point, enum rung_sync sync, uint32_t step)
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
 * on waking. One slow yield is an accident. If another soon follows, give up yielding for a
 * while, and for longer each time that the next try is as bad.
 */
static void note_slow_yield(struct rung_waiter *waiter, uint32_t step, double now)
{
    double longer = fmin(fmax(8 * waiter->penalty, PENALTY_MIN_SECONDS), PENALTY_MAX_SECONDS);
    waiter->penalty = step - waiter->troubled_step <= RELAPSE_STEPS ? longer : 0;
    waiter->yield_from = now + waiter->penalty;
    waiter->troubled_step = step;
}

/*
 * How often another thread has had this one's CPU. A hypervisor that takes it does not count:
 * parking would then halt the virtual CPU, which is slow to come back.
 */
static long preemptions(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nivcsw;
}

static bool yield_until_posted(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    double start = rung_seconds();
    if (start < waiter->yield_from) {
        waiter->troubled_step = step;
        return false;
    }
    long preempted = waiter->crowded ? 0 : preemptions();
    for (double now = start; now - start < YIELD_SECONDS;) {
        /* In a crowd, many quick yields to other waiters are as wasteful as one slow one. */
        double began = waiter->crowded ? start : now;
        sched_yield();
        now = rung_seconds();
        if (now - began > SLOW_YIELD_SECONDS && (waiter->crowded || preemptions() != preempted)) {
            note_slow_yield(waiter, step, now);
            return false;
        }
        if (rung_point_is_posted(point, waiter->sync, step))
            return true;
    }
    return false;
}

/* Patience that goes unrewarded shrinks, for the poster may be waiting for this very CPU. */
static bool spin_until_posted(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    for (double end = rung_seconds() + waiter->patience; rung_seconds() < end;) {
        if (rung_point_is_posted(point, waiter->sync, step)) {
            waiter->patience = fmin(2 * waiter->patience, PATIENCE_MAX_SECONDS);
            return true;
        }
        rung_relax();
    }
    waiter->patience = fmax(waiter->patience / 2, PATIENCE_MIN_SECONDS);
    return false;
}

void rung_point_wait_long(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    if ((!waiter->crowded && spin_until_posted(point, waiter, step)) ||
        yield_until_posted(point, waiter, step))
        return;
    while (!rung_point_is_posted(point, waiter->sync, step))
        park(point, step);
}

void rung_point_wait_locked(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    for (uint32_t spins = 0; !rung_point_is_posted(point, waiter->sync, step); spins++) {
        if (spins == waiter->spins) {
            rung_point_wait_long(point, waiter, step);
            return;
        }
        rung_relax();
    }
}
