/*
 * workloads/qemu is the plug-in that QEMU loads, once in each of a program's processes. It decodes
 * each block once, writes each thread's records to the channel, and stands between the guest and
 * the host's kernel (calls.h). It prints nothing once the guest runs, and keeps no file open. Its
 * code runs on the guest's own threads, each of which touches only its `struct guest_thread`, apart
 * from the members that are atomic or under a lock.
 */
#ifndef WORKLOADS_QEMU_GUEST_H
#define WORKLOADS_QEMU_GUEST_H

#include "hook.h"
#include "program/channel.h"

#include <signal.h>

enum {
    REMEMBERED_WAITS = 64,
    WATCH_SLOTS = 1 << 16,
    TIMERS_MAX = 64,
    CALL_NUMBERS = 512,
    /* A process's number goes into its addresses here, where the host's never reach. */
    SPACE_SHIFT = 47,
    SPACES = 1 << 10,
};

/* More signals than any thread gives, so a wait for them lasts until its end. */
#define ALL_SIGNALS ((UINT64_C(1) << 38) - 1)

struct guest_thread {
    uint64_t *record;               /* of the step that is running, or else `scratch` */
    const struct rung_block *block; /* of that step, or NULL */
    uint64_t *words;
    uint64_t space;
    uint64_t head, limit; /* positions in the ring; below `limit` a record is sure to have room */
    uint64_t clock;       /* instructions run, and those of others that it slept through */
    uint64_t next_check_in, free_until; /* by that clock */
    struct rung_ring *ring;
    uint32_t number, cpu;

    struct guest_thread *parent; /* in this process, or NULL */
    struct guest_thread
        *_Atomic ended; /* its children that it has not waited for since their end */
    struct guest_thread *next_ended;
    uint64_t exit_futex;               /* which the kernel wakes when the thread ends */
    uint64_t waited[REMEMBERED_WAITS]; /* so that no wait is written twice */
    _Atomic uint64_t shown_clock;

    uint64_t scratch[RUNG_RECORD_WORDS_MAX];
};

/* A tournament of threads by their clocks. All zero is empty. */
struct ranking {
    uint64_t nodes[2 * RUNG_PROGRAM_THREADS_MAX];
};

struct pacer {
    pthread_mutex_t lock;
    _Atomic uint64_t horizon; /* the clock up to which a thread may synchronise */
    uint64_t watched_horizon;
    _Atomic uint32_t count;
    struct ranking active, held;
};

/* The thread or process that a clone in progress makes. */
struct birth {
    struct guest_thread *parent;
    uint64_t exit_futex;
    uint32_t thread; /* RUNG_NONE until QEMU gets that far */
    bool is_fork;
};

enum timer_kind {
    TIMER_NONE,
    TIMER_OF_PROCESS,
    TIMER_OF_POSIX,
    TIMER_OF_DESCRIPTOR,
};

struct timer {
    enum timer_kind kind;
    int id, clock;
    int thread;                  /* that gets the signal, or 0 for any */
    uint64_t deadline, interval; /* in nanoseconds of the program's time, or 0 */
    uint64_t ticks;
    siginfo_t news;
};

struct timers {
    pthread_mutex_t lock;
    struct guest_thread *keeper; /* once a timer has been set */
    _Atomic uint32_t changes;
    struct timer list[TIMERS_MAX]; /* the process's own is the first */
};

struct guest {
    struct rung_channel *channel;
    enum rung_architecture architecture;
    struct hook hook;
    const struct call_rule *rules[CALL_NUMBERS];
    char program[PATH_MAX];
    uint32_t process;
    struct guest_thread *on_cpu[RUNG_PROGRAM_THREADS_MAX]; /* NULL for a thread that is not shown */
    struct guest_thread *threads[RUNG_PROGRAM_THREADS_MAX]; /* NULL for those of other processes */
    _Atomic uint32_t thread_count;                          /* of this process, ended or not */
    pthread_mutex_t family_lock;                            /* held through a clone */
    struct birth birth;
    struct pacer pacer;
    struct timers timers;
    _Atomic int32_t watched[WATCH_SLOTS];    /* by what epoll gives back: the descriptor */
    _Atomic uint64_t marks[RUNG_MARK_SLOTS]; /* by address: who was there last */
};

static inline uint64_t space_of(const struct guest *guest)
{
    return (uint64_t)(guest->process % SPACES) << SPACE_SHIFT;
}

static inline uint64_t hash_of(uint64_t key)
{
    return key * UINT64_C(0x9e3779b97f4a7c15);
}

/* Rung reports it, once it has read the thread's stream. */
static inline _Noreturn void overflow(struct guest *guest, enum rung_overflow what)
{
    guest->channel->overflow = what;
    _exit(1);
}

/* ring.c */

/* Waits for room if need be. */
void ring_make_room(struct guest *guest, struct guest_thread *thread);
void ring_write_event(struct guest *guest, struct guest_thread *thread, enum rung_event_kind kind,
                      uint32_t other, uint64_t value);

/* Adds the block to the code that all processes share. */
struct rung_block *ring_store_block(struct guest *guest, struct rung_assembly *assembly);

/* Ends the doze of a reader. */
void ring_bell(struct guest *guest);

/* Returns once another has taken the thread out of this state. */
void ring_sleep(struct guest_thread *thread, enum rung_writer_state state);

/* Waits until the reader has come this far. */
struct rung_answer ring_ask(struct guest *guest, struct guest_thread *thread);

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
        atomic_store_explicit(&thread->ring->signals, thread->ring->signals + 1,
                              memory_order_release);
    thread->record = thread->scratch;
    thread->block = NULL;
}

/* order.c */

/* Writes a wait for the other thread's signals, unless an earlier one implies it. */
void order_wait(struct guest *guest, struct guest_thread *thread, uint32_t other, uint64_t signals);

/* To join a thread that has already ended takes only a plain load, which shows nothing. */
void order_join_children(struct guest *guest, struct guest_thread *thread);

/* `marks` is the process's table or the channel's. This leaves the signals given so far. */
void order_mark(_Atomic uint64_t *marks, uint64_t key, const struct guest_thread *thread);

/* Leaves the signal of the running step, which first waits for the mark that was there. */
void order_succeed(struct guest *guest, _Atomic uint64_t *marks, uint64_t key,
                   struct guest_thread *thread);

/* Waits for the mark; or, `to_the_present`, for all that the thread that left it has done by now.
 */
void order_follow(struct guest *guest, _Atomic uint64_t *marks, uint64_t key,
                  struct guest_thread *thread, bool to_the_present);

/* The running step, which is one atomic instruction, has touched this address. */
void order_atomic(struct guest *guest, struct guest_thread *thread, uint64_t address);

/* pacer.c */

void pacer_init(struct pacer *pacer);
void pacer_add(struct guest *guest, struct guest_thread *thread);
void pacer_remove(struct guest *guest, struct guest_thread *thread);

/* Shows the thread's clock. Nobody waits for a thread that is not active. */
void pacer_check_in(struct guest *guest, struct guest_thread *thread, bool is_active);

/* Before a thread synchronises: holds it until no active thread is far behind. */
void pacer_hold(struct guest *guest, struct guest_thread *thread);

/* Moves the clock of a thread that slept up to that of its waker, or with NULL of the slowest. */
void pacer_catch_up(struct guest *guest, struct guest_thread *thread,
                    const struct guest_thread *waker);

/* Call it now and then, from a thread that is not the guest's. */
void pacer_watch(struct guest *guest);

/* family.c */

/* Makes this process the one of that thread, which is its only one. False on failure. */
bool family_settle(struct guest *guest, uint32_t number);

/* QEMU has made a CPU: the first, or that of a clone. */
void family_add_cpu(struct guest *guest, unsigned cpu);

/* Starts a thread that has a stream, but is unknown to QEMU. `run` gets the guest. */
void family_add_helper(struct guest *guest, struct guest_thread *parent,
                       struct guest_thread **helper, void *(*run)(void *guest));

/* QEMU is about to fork. */
void family_prepare_fork(struct guest *guest);

#endif
