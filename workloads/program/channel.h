/*
 * The memory that Rung shares with the plug-in in each of a live program's processes: the code, and
 * a ring of records for each thread. It has no name, so it goes when they have all gone; and it is
 * sparse, so only what is used costs anything. A process may be killed at any moment, so the locks
 * are robust ones, and nothing is ever half done.
 *
 * A ring has one writer and, at any time, one reader. A position counts laps of RUNG_LAP_WORDS. A
 * record never wraps: one that ends at or past RUNG_RING_WORDS is the last of its lap. `head` is
 * stored with release order, after the records and the blocks that they name; `tail` likewise,
 * after the last use of the records before it.
 */
#ifndef WORKLOADS_PROGRAM_CHANNEL_H
#define WORKLOADS_PROGRAM_CHANNEL_H

#include "affinity.h"
#include "image.h"
#include "records.h"

#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    RUNG_CHANNEL_VERSION = 5,
    RUNG_LAP_WORDS = 1 << 17,
    RUNG_RING_WORDS = RUNG_LAP_WORDS - 2 * RUNG_RECORD_WORDS_MAX,
    RUNG_MARK_SLOTS = 1 << 20,
    RUNG_PAIR_SLOTS = 1 << 16,
    RUNG_CLOCKS = 12,
    /* Breaks off a wait. The C library keeps it from QEMU, so no guest can block or catch it. */
    RUNG_NUDGE_SIGNAL = 32,
};

enum rung_writer_state {
    RUNG_WRITER_RUNNING, /* or in a system call that never sleeps */
    RUNG_WRITER_CALLING, /* in one that may */
    RUNG_WRITER_TIMED,   /* the same, until its alarm */
    RUNG_WRITER_NUDGED,  /* the same, and it must not leave while the reader sends the signal */
    RUNG_WRITER_EXITED,

    /* In these it sleeps on the state, until another changes that. */
    RUNG_WRITER_FULL,
    RUNG_WRITER_HELD, /* for slower threads */
    RUNG_WRITER_ASKING,
};

struct rung_ring {
    _Alignas(64) _Atomic uint64_t head;
    _Atomic uint64_t signals;

    _Alignas(64) _Atomic uint64_t tail;
    _Atomic uint32_t state; /* enum rung_writer_state */
    uint32_t process;
    _Atomic int32_t host_id;   /* 0 until it is known */
    atomic_bool is_born;       /* its parent's stream says so */
    atomic_bool is_gone;       /* from the host */
    _Atomic uint64_t rung_at;  /* the position after the latest alarm that has run out */
    _Atomic uint64_t seen_in;  /* the survey that found it asleep, unless it has called since */
    struct rung_answer answer; /* the latest */
    struct rung_affinity affinity;
};

struct rung_process {
    _Atomic int32_t host_id; /* 0 until it is known */
    uint32_t parent, first_thread;
    atomic_bool is_exiting;
    atomic_bool has_ended;          /* in the host, so its rings' heads are the last */
    _Atomic uint64_t busy;          /* the sum of its threads' */
    _Atomic uint64_t children_busy; /* of those that it has waited for */
    uint64_t deadline, interval;    /* of its alarm, across an exec */
};

enum rung_overflow {
    RUNG_OVERFLOW_NONE,
    RUNG_OVERFLOW_THREADS,
    RUNG_OVERFLOW_CODE,
};

struct rung_channel {
    /* First, so that each ring's words are whole pages, which can be given back. */
    uint64_t words[RUNG_PROGRAM_THREADS_MAX][RUNG_LAP_WORDS];
    uint64_t code[RUNG_CODE_WORDS_MAX];

    /* Rung sets these before the start. */
    uint32_t version;
    uint32_t cores;
    uint64_t clock_origins[RUNG_CLOCKS]; /* by Linux's number, in nanoseconds */
    struct rung_emulator emulator;
    pthread_mutex_t lifeline; /* Rung holds it. A process that gets it kills itself. */

    atomic_bool has_plugin;    /* it is loaded, and of this version */
    atomic_bool has_started;   /* the program's first instruction has been translated */
    atomic_bool sees_host;     /* the plug-in cannot change some process's system calls */
    _Atomic uint32_t overflow; /* enum rung_overflow */
    _Atomic uint32_t thread_count, process_count;
    _Atomic uint32_t refusals; /* of programs that cannot be simulated */
    pthread_mutex_t code_lock;
    uint64_t code_words;

    _Alignas(64) _Atomic uint32_t bell; /* counts the times that a writer has needed the reader */
    _Atomic uint32_t listeners;
    _Atomic uint32_t full;               /* writers */
    _Alignas(64) _Atomic uint64_t stirs; /* events that may have woken a thread in the host */

    struct rung_ring rings[RUNG_PROGRAM_THREADS_MAX];
    struct rung_process processes[RUNG_PROGRAM_THREADS_MAX];
    _Atomic uint64_t marks[RUNG_MARK_SLOTS]; /* who was last at what processes share */
    _Atomic uint32_t pairs[RUNG_PAIR_SLOTS]; /* by a socket's inode: that of its other end */
};

/* Wakes the writer if it sleeps in this state. */
static inline void rung_ring_release(struct rung_ring *ring, uint32_t state)
{
    if (atomic_compare_exchange_strong(&ring->state, &state, RUNG_WRITER_RUNNING))
        syscall(SYS_futex, &ring->state, FUTEX_WAKE, 1, NULL, NULL, 0);
}

/* A count passes the limit in a program that is about to fail for it. */
static inline uint32_t rung_channel_count(const _Atomic uint32_t *count)
{
    return (uint32_t)rung_earlier(atomic_load(count), RUNG_PROGRAM_THREADS_MAX);
}

#endif
