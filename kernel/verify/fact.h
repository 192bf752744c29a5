/*
 * kernel/verify compares runs. A *witness* is a child process that simulates and sends *facts* down
 * a pipe; its *account* is the reading end. Two accounts are read side by side, so a run of any
 * length takes a pipe's worth of memory. It uses the engine, kernel/observe and checkpoints.
 */
#ifndef RUNG_VERIFY_FACT_H
#define RUNG_VERIFY_FACT_H

#include "engine/observer.h"

/* Facts come by cycle, then statistics before ports, then by unit. */
enum rung_fact_kind {
    RUNG_FACT_STATISTIC, /* at the start of its cycle; words: a value, or rung_histogram_fact */
    RUNG_FACT_SEND,      /* words: the message's fields */
    RUNG_FACT_TAKE,

    /* The last of an account, in no cycle of their own. Final statistics follow an ending. */
    RUNG_FACT_ENDING,  /* its subject says how, and its cycle is the run's length */
    RUNG_FACT_RESULT,  /* like a statistic */
    RUNG_FACT_FAILURE, /* a rung_error */
    RUNG_FACT_DONE,

    RUNG_FACT_CHECKPOINT, /* its bytes, for the next witness to go on from */
};

/* `size` bytes follow. */
struct rung_fact {
    rung_cycle cycle;
    uint64_t size;
    uint32_t kind;
    uint32_t unit;
    uint32_t subject; /* a row of the unit's table, or a link */
    uint32_t unused;
};

struct rung_histogram_fact {
    uint64_t count, sum, min, max, fingerprint;
};

/* Statistics are read after `from`, every `stride` cycles, up to `to`. */
struct rung_schedule {
    rung_cycle from, to;
    rung_cycle stride; /* 0: throughout the run, and ever more rarely */
};

enum rung_cut {
    RUNG_CUT_NEVER,
    RUNG_CUT_CHECKPOINT,
    RUNG_CUT_MOVE,
};

/* What one run is to do. */
struct rung_brief {
    const struct rung_topology *topology;
    struct rung_options options;
    enum rung_unit_order order;
    bool is_unobserved; /* it tells only how it ended */
    struct rung_schedule schedule;
    rung_cycle awake_until; /* in lockstep: go on to here even if nothing is left to happen */
    rung_cycle overdue_at;  /* a run that gets here is limited to twice that; 0 for never */
    enum rung_cut cut;
    rung_cycle cuts[2];
    uint32_t moved_threads;
};

#endif
