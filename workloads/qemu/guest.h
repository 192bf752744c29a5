/*
 * workloads/qemu is the plug-in that QEMU loads. It lives in the guest's process, so it never
 * prints and opens no file. It decodes each block once, and writes each thread's records to the
 * channel. Its callbacks run on the guest's own threads, each of which touches only its `struct
 * guest_thread`, apart from the members that are atomic or under a lock.
 */
#ifndef WORKLOADS_QEMU_GUEST_H
#define WORKLOADS_QEMU_GUEST_H

#include "program/channel.h"

#include <pthread.h>

enum {
    ORDER_SLOTS = 1 << 20,
    REMEMBERED_WAITS = 64,
};

/* The system calls that matter, by an architecture's numbers. -1 if it has no such call. */
struct call_numbers {
    int64_t futex, clone, fork, vfork, execve, execveat, exit, prctl;
    unsigned clone_child_tid; /* which argument */
};

struct guest_thread {
    uint64_t *record;               /* of the step that is running, or else `scratch` */
    const struct rung_block *block; /* of that step, or NULL */
    uint64_t *words;
    uint64_t head, limit; /* positions in the ring; below `limit` a record is sure to have room */
    uint64_t clock;       /* instructions run, and those of others that it slept through */
    uint64_t next_check_in;
    _Atomic uint64_t signals;
    struct rung_ring *ring;
    uint32_t number, parent;

    /* Of the system call in progress */
    uint64_t futex;             /* that it sleeps on, or 0 */
    struct guest_thread *child; /* that it is starting */
    bool is_cloning;

    uint64_t exit_futex; /* which the kernel wakes when the thread ends */
    uint32_t exits_seen;
    uint64_t waited[REMEMBERED_WAITS]; /* so that no wait is written twice */

    /* Under the pacer's lock */
    uint64_t shown_clock;
    bool is_active, is_held;
    pthread_cond_t release;

    uint64_t scratch[RUNG_RECORD_WORDS_MAX];
};

struct pacer {
    pthread_mutex_t lock;
    _Atomic uint64_t horizon; /* the clock up to which a thread may synchronise */
    uint32_t count;
    struct guest_thread *members[RUNG_PROGRAM_THREADS_MAX];
};

struct guest {
    struct rung_channel *channel;
    const struct call_numbers *calls;
    struct guest_thread *on_cpu[RUNG_PROGRAM_THREADS_MAX]; /* NULL for a thread that is not shown */
    struct guest_thread *threads[RUNG_PROGRAM_THREADS_MAX];
    _Atomic uint32_t thread_count;
    pthread_mutex_t family_lock; /* held through a clone, and to add to `exits` */
    struct guest_thread *cloning;
    uint32_t exits[RUNG_PROGRAM_THREADS_MAX];
    _Atomic uint32_t exit_count;
    struct pacer pacer;
    _Atomic uint64_t order[ORDER_SLOTS]; /* by address: who was there last */
};

/* ring.c */

/* Waits for room if need be. */
void ring_make_room(struct guest *guest, struct guest_thread *thread);
void ring_write_event(struct guest *guest, struct guest_thread *thread, enum rung_event_kind kind,
                      uint32_t other, uint64_t value);

static inline void ring_publish(struct guest_thread *thread, uint32_t words)
{
    thread->head += words;
    if (RUNG_UNLIKELY(thread->head % RUNG_LAP_WORDS >= RUNG_RING_WORDS))
        thread->head += RUNG_LAP_WORDS - thread->head % RUNG_LAP_WORDS;
    atomic_store_explicit(&thread->ring->head, thread->head, memory_order_release);
}

static inline uint64_t *ring_claim(struct guest *guest, struct guest_thread *thread)
{
    if (RUNG_UNLIKELY(thread->head >= thread->limit))
        ring_make_room(guest, thread);
    return thread->words + thread->head % RUNG_LAP_WORDS;
}

static inline void ring_begin_step(struct guest *guest, struct guest_thread *thread,
                                   const struct rung_block *block)
{
    uint64_t *record = ring_claim(guest, thread);
    record[0] = rung_step_word((uint64_t)((const uint64_t *)block - guest->channel->code), false);
    /* Most blocks have few accesses, and a fixed count saves a mispredicted loop. */
    __builtin_memset(record + 1, 0, 4 * sizeof *record);
    for (unsigned i = 4; i < block->access_count; i++)
        record[1 + i] = 0;
    thread->record = record;
    thread->block = block;
}

/* Where the thread goes `next` tells what a branch did. */
static inline void ring_end_step(struct guest_thread *thread, uint64_t next)
{
    const struct rung_block *block = thread->block;
    if (RUNG_UNLIKELY(!block))
        return;
    bool falls_through = next == block->address + block->bytes;
    thread->record[0] |=
        (block->branch > RUNG_BRANCH_CONDITIONAL) | ((block->branch != 0) & !falls_through);
    thread->record[1 + block->access_count] = next;
    ring_publish(thread, rung_step_words(block));
    thread->clock += block->instructions;
    if (RUNG_UNLIKELY(block->signals))
        atomic_fetch_add(&thread->signals, 1);
    thread->record = thread->scratch;
    thread->block = NULL;
}

/* order.c */

/* NULL if there are too many. */
struct guest_thread *order_add_thread(struct guest *guest, struct guest_thread *parent);

/* The running step, which is one atomic instruction, has touched this address. */
void order_atomic(struct guest *guest, struct guest_thread *thread, uint64_t address);

void order_enter_call(struct guest *guest, struct guest_thread *thread, int64_t number,
                      const uint64_t arguments[6]);
void order_leave_call(struct guest *guest, struct guest_thread *thread, int64_t result);

/* pacer.c */

void pacer_add(struct pacer *pacer, struct guest_thread *thread);
void pacer_remove(struct pacer *pacer, struct guest_thread *thread);

/* Shows the thread's clock. Nobody waits for a thread that is not active. */
void pacer_check_in(struct pacer *pacer, struct guest_thread *thread, bool is_active);

/* Before a thread synchronises: holds it until no active thread is far behind. */
void pacer_hold(struct pacer *pacer, struct guest_thread *thread);

/* Moves the clock of a thread that slept up to that of its waker. */
void pacer_catch_up(struct pacer *pacer, struct guest_thread *thread,
                    const struct guest_thread *waker);

#endif
