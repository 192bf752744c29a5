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
static const double PENALTY_MIN_SECONDS = 1e-3;
static const double PENALTY_MAX_SECONDS = 0.25;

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
    return (struct rung_waiter){.sync = sync, .spins = crowded ? 0 : SPINS};
}

/* pthread_spin_lock() would burn a whole time slice if the holder had lost its CPU. */
static void take_spinlock(pthread_spinlock_t *lock)
{
    for (uint32_t tries = 0; pthread_spin_trylock(lock) != 0; tries++) {
        if (tries >= SPINS)
            sched_yield();
    }
}

static void write_step(struct rung_point *point, enum rung_sync sync, uint32_t step)
{
    if (sync == RUNG_SYNC_MUTEX) {
        pthread_mutex_lock(&point->mutex);
        atomic_store_explicit(&point->step, step, memory_order_relaxed);
        pthread_mutex_unlock(&point->mutex);
    } else if (sync == RUNG_SYNC_SPINLOCK) {
        take_spinlock(&point->spinlock);
        atomic_store_explicit(&point->step, step, memory_order_relaxed);
        pthread_spin_unlock(&point->spinlock);
    } else {
        atomic_store_explicit(&point->step, step, memory_order_release);
    }
}

RUNG_INLINE bool is_posted(struct rung_point *point, enum rung_sync sync, uint32_t step)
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

/*
 * The poster writes `step` and reads `sleepers`; a sleeper writes `sleepers` and reads `step`.
 * With a fence in the middle of each, one sees the other, so no wake-up is lost. The poster's
 * fence lasts while the line is on its way, and so does not delay the waiter.
 */
static void fence(void)
{
#ifdef __SANITIZE_THREAD__
    __sync_synchronize(); /* gcc warns that TSan ignores the C11 form, which guards no data here */
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

void rung_point_post(struct rung_point *point, enum rung_sync sync, uint32_t step)
{
    write_step(point, sync, step);
    fence();
    if (RUNG_UNLIKELY(atomic_load_explicit(&point->sleepers, memory_order_relaxed)))
        syscall(SYS_futex, &point->step, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static void park(struct rung_point *point, uint32_t step)
{
    atomic_fetch_add_explicit(&point->sleepers, 1, memory_order_relaxed);
    fence();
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
    bool again = began < waiter->yield_from + waiter->penalty;
    waiter->penalty = again ? fmin(4 * waiter->penalty, PENALTY_MAX_SECONDS) : PENALTY_MIN_SECONDS;
    waiter->yield_from = now + waiter->penalty;
}

static bool yield_until_posted(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    double now = rung_seconds();
    double deadline = now + YIELD_SECONDS;
    while (now >= waiter->yield_from && now < deadline) {
        double began = now;
        sched_yield();
        now = rung_seconds();
        if (now - began > SLOW_YIELD_SECONDS)
            avoid_yielding(waiter, began, now);
        if (is_posted(point, waiter->sync, step))
            return true;
    }
    return false;
}

void rung_point_wait(struct rung_point *point, struct rung_waiter *waiter, uint32_t step)
{
    enum rung_sync sync = waiter->sync;
    for (uint32_t spins = waiter->spins; !is_posted(point, sync, step); spins--) {
        if (RUNG_UNLIKELY(spins == 0)) {
            if (yield_until_posted(point, waiter, step))
                return;
            while (!is_posted(point, sync, step))
                park(point, step);
            return;
        }
        rung_relax();
    }
}
