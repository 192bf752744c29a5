/*
 * A thread's stream is a row of records, each a few 64-bit words.
 *
 *   A step:   the block's place and `taken`; an address for each access; any indirect target.
 *   An event: its kind and the other thread; a value.
 *
 * Each thread counts its signals: the atomic instructions and system calls that it has completed.
 * All order between threads is of one form: wait until that thread has given so many.
 *
 * A sleep, or a wait with a time-out, is an ALARM and then a WAKE, with any waits between them.
 * Times are in nanoseconds, and a stream holds only their differences.
 */
#ifndef WORKLOADS_PROGRAM_RECORDS_H
#define WORKLOADS_PROGRAM_RECORDS_H

#include "code.h"

enum {
    RUNG_EVENT_WORDS = 2,
    RUNG_RECORD_WORDS_MAX = RUNG_BLOCK_ACCESSES_MAX + 2,
    RUNG_PROGRAM_THREADS_MAX = 16384, /* over a program's whole life */
};

enum rung_event_kind {
    RUNG_EVENT_WAIT,  /* until the other thread has given `value` signals, or has ended */
    RUNG_EVENT_SPAWN, /* of the other thread; `value` is 1 if that begins a process */
    RUNG_EVENT_BEGIN, /* of the region of interest */
    RUNG_EVENT_END,
    RUNG_EVENT_EXEC,
    RUNG_EVENT_ASK,   /* a live thread goes on when it has a `struct rung_answer` */
    RUNG_EVENT_ALARM, /* sets the thread's alarm to `value` from now */
    RUNG_EVENT_WAKE,  /* clears it; if `value` is 1, only once it has run out */
    RUNG_EVENT_PIN,   /* the other thread to a `union rung_core_range` */
    RUNG_EVENTS_IN_STREAMS,

    /* Further reasons for a core to return a thread */
    RUNG_EVENT_EXIT = RUNG_EVENTS_IN_STREAMS,
    RUNG_EVENT_BLOCKED, /* in the host, in a live run */
    RUNG_EVENT_SPENT,   /* its budget */
    RUNG_EVENT_PREEMPTED,
};

struct rung_answer {
    uint64_t now;  /* since the program began */
    uint64_t left; /* until the thread's alarm */
    uint64_t busy; /* that the thread has spent on cores */
    uint64_t core;
};

static inline uint64_t rung_event_word(enum rung_event_kind kind, uint32_t other)
{
    return (uint64_t)other << 32 | (uint64_t)kind << RUNG_RECORD_SHIFT_ | RUNG_RECORD_EVENT_;
}

static inline bool rung_is_event(uint64_t word)
{
    return word & RUNG_RECORD_EVENT_;
}

static inline enum rung_event_kind rung_event_kind_of(uint64_t word)
{
    return (enum rung_event_kind)((uint32_t)word >> RUNG_RECORD_SHIFT_);
}

static inline uint32_t rung_event_other(uint64_t word)
{
    return (uint32_t)(word >> 32);
}

static inline uint64_t rung_step_word(uint64_t place, bool taken)
{
    return place << RUNG_RECORD_SHIFT_ | taken;
}

static inline const struct rung_block *rung_step_block(const uint64_t *code, uint64_t word)
{
    return rung_block_at(code, word >> RUNG_RECORD_SHIFT_);
}

static inline uint32_t rung_step_words(const struct rung_block *block)
{
    return 1U + block->access_count + rung_block_is_indirect(block);
}

#endif
