/*
 * A sync point: one thread posts a numbered step with a note, and others wait for that number.
 * The ladder never posts to a point again before all of its waiters have answered, so the note
 * needs no protection beyond the order of the post itself.
 */
#ifndef RUNG_SYNC_POINT_H
#define RUNG_SYNC_POINT_H

#include "sync/ladder.h"

#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>

/* Two lines of 64 bytes, since processors fetch lines in pairs and some have lines this long. */
#define RUNG_LINE 128

struct rung_point {
    alignas(RUNG_LINE) _Atomic uint32_t step;
    bool quit;
    union {
        struct rung_order order;
        struct rung_report report;
    };
    union {
        pthread_mutex_t mutex;
        pthread_spinlock_t spinlock;
    };
    /* Apart, and written only to park, so that the poster finds it in its own cache. */
    alignas(RUNG_LINE) _Atomic uint32_t sleepers;
};

/* How one thread waits, and what it has learnt about its CPU. */
struct rung_waiter {
    enum rung_sync sync;
    bool crowded; /* more threads than CPUs, so spinning would keep another from its work */
    uint32_t spins;
    uint32_t troubled_step; /* the last in which a yield was slow, or was not risked */
    double patience;        /* how long it spins after those, in seconds */
    double yield_from;      /* host time before which it parks without yielding */
    double penalty;         /* how far a slow yield pushes `yield_from`, in seconds */
};

void rung_point_init(struct rung_point *point, enum rung_sync sync);
void rung_point_finish(struct rung_point *point, enum rung_sync sync);

struct rung_waiter rung_waiter_make(enum rung_sync sync, bool crowded);

bool rung_point_is_posted(struct rung_point *point, enum rung_sync sync, uint32_t step);

/* The slow paths of the two functions at the end. */
void rung_point_write_locked(struct rung_point *point, enum rung_sync sync, uint32_t step);
void rung_point_wake(struct rung_point *point);
void rung_point_wait_locked(struct rung_point *point, struct rung_waiter *waiter, uint32_t step);
void rung_point_wait_long(struct rung_point *point, struct rung_waiter *waiter, uint32_t step);

/* Tells the processor that this is a turn of a polling loop. */
static inline void rung_relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

/*
 * The poster writes `step` and reads `sleepers`; a sleeper writes `sleepers` and reads `step`.
 * With a fence in the middle of each, one sees the other, so no wake-up is lost. The poster's
 * fence lasts while the line is on its way, and so does not delay the waiter.
 */
RUNG_INLINE void rung_point_fence(void)
{
#ifdef __SANITIZE_THREAD__
    __sync_synchronize(); /* gcc warns that TSan ignores the C11 form, which guards no data here */
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

RUNG_INLINE bool rung_sync_has_lock(enum rung_sync sync)
{
    return sync == RUNG_SYNC_MUTEX || sync == RUNG_SYNC_SPINLOCK;
}

/* Announces `step`. Whatever the caller wrote before is visible to those who wait for it. */
RUNG_INLINE void rung_point_post(struct rung_point *point, enum rung_sync sync, uint32_t step)
{
    if (RUNG_UNLIKELY(rung_sync_has_lock(sync)))
        rung_point_write_locked(point, sync, step);
    else
        atomic_store_explicit(&point->step, step, memory_order_release);
    rung_point_fence();
    if (RUNG_UNLIKELY(atomic_load_explicit(&point->sleepers, memory_order_relaxed)))
        rung_point_wake(point);
}

RUNG_INLINE void rung_point_wait(struct rung_point *point, enum rung_sync sync,
                                 struct rung_waiter *waiter, uint32_t step)
{
    if (RUNG_UNLIKELY(rung_sync_has_lock(sync))) {
        rung_point_wait_locked(point, waiter, step);
        return;
    }
    for (uint32_t spins = 0; atomic_load_explicit(&point->step, memory_order_acquire) != step;
         spins++) {
        if (RUNG_UNLIKELY(spins == waiter->spins)) {
            rung_point_wait_long(point, waiter, step);
            return;
        }
        rung_relax();
    }
}

#endif
