/*
 * models/threads holds cpu.scheduler, which stands in for the guest's kernel: it lends a program's
 * threads to cores, and holds each back until what it waits for has happened.
 *
 * A thread is either here or on one core, and its state travels in the messages between them. A
 * core returns it at every event. It also reports each signal, without waiting for an answer, so an
 * atomic instruction costs a round trip only if another thread was the last at its address.
 */
#ifndef MODELS_THREADS_SCHEDULER_H
#define MODELS_THREADS_SCHEDULER_H

#include "program/affinity.h"
#include "program/source.h"

struct thread {
    uint64_t piece, signals;
    uint64_t awaited_signals;
    rung_cycle alarm; /* or RUNG_IDLE */
    rung_cycle busy;  /* on cores */
    uint32_t at;
    uint32_t state;    /* enum rung_thread_state */
    uint32_t core;     /* the last that it ran on, or RUNG_NONE */
    uint32_t affinity; /* in the pool, or 0 for every core */
    uint32_t awaited, unused;
    uint32_t first_waiter, next_waiter; /* lists of threads, ended by RUNG_NONE */
};

struct seat {
    struct rung_turn unsent; /* if `has_unsent` */
    int64_t granted;
    rung_cycle lent_at;
    rung_cycle since;   /* of the quantum */
    uint32_t thread;    /* or RUNG_NONE */
    uint32_t residents; /* living threads that last ran here */
    bool is_preempted, has_unsent;
};

enum phase {
    PHASE_ENTERING,
    PHASE_TIMED,
    PHASE_LEAVING,
    PHASE_OVER,
};

struct scheduler {
    RUNG_DUPLEXES(rung_turn, rung_turn) cores;
    const void *shared;
    struct rung_source *source;
    struct rung_walk *walk; /* while a live program gives way outside the timed phase */
    RUNG_QUEUE(struct thread) table;
    RUNG_QUEUE(uint32_t) ready, parked;
    RUNG_POOL(struct rung_affinity) affinities;
    struct seat *seats;
    int64_t allowance;                /* instructions that are neither run nor granted */
    uint64_t passed;                  /* in the fast-forward */
    uint64_t entered_at;              /* the program's time in cycle 0, in nanoseconds */
    rung_cycle next_poll, next_alarm; /* of the parked threads */
    rung_cycle active_at;             /* when a thread last came back */
    rung_cycle booked_until;          /* of `run_cycles` */
    uint32_t alive, running, preempted, unsent, pinned;
    uint32_t phase; /* enum phase */
    bool has_left_region;
    bool has_misplaced; /* a thread may be on a core that it has just lost */

    const char *workload, *command;
    uint64_t sample, fast_forward, max_instructions, quantum;
    bool roi;

    uint64_t threads, instructions, generic, skipped, waits, switches, migrations;
    uint64_t run_cycles, finished, exit_status, signal;
    uint64_t forks, execs, refusals, saw_host, sleeps;
};

static inline struct thread *thread_at(struct scheduler *scheduler, uint32_t number)
{
    while (number >= rung_queue_count(&scheduler->table))
        *rung_queue_push(&scheduler->table) =
            (struct thread){.alarm = RUNG_IDLE, .core = RUNG_NONE, .first_waiter = RUNG_NONE};
    return rung_queue_at(&scheduler->table, number);
}

static inline void make_ready(struct scheduler *scheduler, uint32_t number)
{
    thread_at(scheduler, number)->state = RUNG_THREAD_READY;
    *rung_queue_push(&scheduler->ready) = number;
}

static inline void begin_thread(struct scheduler *scheduler, uint32_t number)
{
    if (thread_at(scheduler, number)->state != RUNG_THREAD_UNBORN)
        return;
    scheduler->alive++;
    scheduler->threads++;
    make_ready(scheduler, number);
}

static inline bool may_grant(const struct scheduler *scheduler)
{
    return scheduler->allowance > 0 && !scheduler->has_left_region;
}

static inline bool shares_the_simulation(const struct scheduler *scheduler)
{
    return rung_topology_units_of_type(rung_topology_of(scheduler), rung_self(scheduler)) > 1;
}

/* passage.c: each moves on to the next phase, unless it gives way first. */
void rung_passage_enter(struct scheduler *scheduler);
void rung_passage_leave(struct scheduler *scheduler);

/* waking.c */

uint64_t rung_waking_nanoseconds(const struct scheduler *scheduler, rung_cycle cycles);
rung_cycle rung_waking_cycles(const struct scheduler *scheduler, uint64_t nanoseconds);
struct rung_answer rung_waking_answer(struct scheduler *scheduler, uint32_t number);
void rung_waking_park(struct scheduler *scheduler, uint32_t number);

/* Readies the parked threads that can go on. Returns when to look again. */
rung_cycle rung_waking_look(struct scheduler *scheduler, rung_cycle now);

/* turns.c */

/* An empty range that replaces the others frees the thread. */
void rung_turns_pin(struct scheduler *scheduler, uint32_t number, union rung_core_range range);
void rung_turns_pin_as(struct scheduler *scheduler, uint32_t number, struct rung_affinity affinity);
bool rung_turns_allow(struct scheduler *scheduler, uint32_t core, uint32_t number);

/* Sends a thread to an empty seat. */
void rung_turns_lend(struct scheduler *scheduler, uint32_t core, uint32_t number);

/* Fills empty seats, and ends turns that are over. Returns when the next one will be. */
rung_cycle rung_turns_deal(struct scheduler *scheduler, rung_cycle now);

#endif
