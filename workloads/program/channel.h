/*
 * The memory that a live program's plug-in shares with Rung: the code, and a ring of records for
 * each thread. It has no name, so it goes when both processes have gone; and it is sparse, so only
 * what is used costs anything.
 *
 * A ring has one writer and, at any time, one reader. A position counts laps of RUNG_LAP_WORDS. A
 * record never wraps: one that ends at or past RUNG_RING_WORDS is the last of its lap. `head` is
 * stored with release order, after the records and the blocks that they name; `tail` likewise,
 * after the last use of the records before it.
 */
#ifndef WORKLOADS_PROGRAM_CHANNEL_H
#define WORKLOADS_PROGRAM_CHANNEL_H

#include "records.h"

#include <stdatomic.h>

enum {
    RUNG_CHANNEL_VERSION = 3,
    RUNG_LAP_WORDS = 1 << 17,
    RUNG_RING_WORDS = RUNG_LAP_WORDS - 2 * RUNG_RECORD_WORDS_MAX,
};

enum rung_writer_state {
    RUNG_WRITER_RUNNING,
    RUNG_WRITER_FULL,    /* sleeps on the state, until the reader changes it */
    RUNG_WRITER_CALLING, /* in a system call, or held back for slower threads */
    RUNG_WRITER_ASLEEP,  /* in a futex */
    RUNG_WRITER_EXITED,
};

struct rung_ring {
    _Alignas(64) _Atomic uint64_t head;
    _Alignas(64) _Atomic uint64_t tail;
    _Atomic uint32_t state; /* enum rung_writer_state */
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
    uint32_t version; /* Rung sets these two */
    int32_t parent;
    atomic_bool has_plugin;    /* it is loaded, and of this version */
    atomic_bool has_started;   /* the program's first instruction has been translated */
    _Atomic uint32_t overflow; /* enum rung_overflow */
    _Atomic uint32_t alive;    /* threads */
    _Atomic uint32_t escapes;
    uint64_t code_words;
    struct rung_ring rings[RUNG_PROGRAM_THREADS_MAX];
};

#endif
