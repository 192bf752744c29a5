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
    uint32_t spins;
    double yield_from; /* host time before which it parks without yielding */
    double penalty;    /* how far a slow yield pushes `yield_from`, in seconds */
};

void rung_point_init(struct rung_point *point, enum rung_sync sync);
void rung_point_finish(struct rung_point *point, enum rung_sync sync);

/* `crowded`: there are more threads than CPUs, so spinning would keep another from its work. */
struct rung_waiter rung_waiter_make(enum rung_sync sync, bool crowded);

/* Announces `step`. Whatever the caller wrote before is visible to those who wait for it. */
void rung_point_post(struct rung_point *point, enum rung_sync sync, uint32_t step);
void rung_point_wait(struct rung_point *point, struct rung_waiter *waiter, uint32_t step);

/* Tells the processor that this is a turn of a polling loop. */
static inline void rung_relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

#endif
