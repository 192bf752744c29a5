/*
 * workloads/program turns a recording, a ChampSim trace or a live program into streams of records.
 * Each of the three is a source. A source keeps no thread's place: that is two numbers, which
 * travel with the thread, so whoever holds the thread can read on from there with its own reader.
 */
#ifndef WORKLOADS_PROGRAM_SOURCE_H
#define WORKLOADS_PROGRAM_SOURCE_H

#include "records.h"

#include <rung/recording.h>
#include <rung/stream.h>

/* A thread's stream comes in numbered pieces; `at` counts words within one. */
struct rung_place {
    uint64_t piece;
    uint32_t at;
};

/* Each record that starts below `end` is whole. Valid until the reader's next call. */
struct rung_piece {
    const uint64_t *words;
    uint32_t end;
};

enum rung_supply {
    RUNG_SUPPLY_FAILED, /* the error is set */
    RUNG_SUPPLY_READY,
    RUNG_SUPPLY_LATER, /* a live thread has nothing for now */
    RUNG_SUPPLY_END,
};

struct rung_piece_summary {
    uint32_t instructions, signals;
};

/* How a thread stands where the source begins. A recording may begin in mid-run. */
struct rung_thread_start {
    uint64_t signals;
    uint64_t state; /* enum rung_thread_state: UNBORN, READY or EXITED */
};

enum rung_thread_state {
    RUNG_THREAD_UNBORN,
    RUNG_THREAD_READY,
    RUNG_THREAD_EXITED,
    RUNG_THREAD_WAITING, /* for another's signals */
    RUNG_THREAD_PARKED,  /* until its alarm, or until a live one has more to read */
    RUNG_THREAD_RUNNING,
};

/* The `kind` of a struct rung_turn. */
enum rung_turn_kind {
    RUNG_TURN_RUN,      /* to a core: take this thread */
    RUNG_TURN_PREEMPT,  /* to a core: give it back */
    RUNG_TURN_PROGRESS, /* from a core: the thread has given more signals */
    RUNG_TURN_RETURN,   /* from a core: here is the thread */
};

/* Where a live program runs. */
struct rung_setting {
    uint32_t cores;
    bool has_company; /* other programs share the simulation, and it may wait for them */
};

struct rung_source;

/* What one consumer of a source needs for itself. */
struct rung_source_cursor {
    bool is_patient; /* gives a live thread a little time before it takes LATER for an answer */
    void *held;      /* the source's own */
};

/* Only `read` and `destroy` are required. */
struct rung_source_calls {
    /* Gives the piece in which the next record lies, and moves `place` to it if need be. */
    enum rung_supply (*read)(struct rung_source *source, struct rung_source_cursor *cursor,
                             uint32_t thread, struct rung_place *place, struct rung_piece *piece,
                             struct rung_error *error);
    /* Passes a whole piece unread, if `place` is before one with no event and few enough steps. */
    bool (*pass)(struct rung_source *source, uint32_t thread, struct rung_place *place,
                 uint64_t most_instructions, struct rung_piece_summary *summary);
    void (*drop)(struct rung_source *source, struct rung_source_cursor *cursor);
    void (*destroy)(struct rung_source *source);

    /* A live source has all of these, and no other has any. */
    bool (*start)(struct rung_source *source, struct rung_setting setting,
                  struct rung_error *error);
    /* Whether `read` would now say something other than LATER. */
    bool (*is_ready)(struct rung_source *source, uint32_t thread, struct rung_place place);
    /* For a RUNG_EVENT_ASK, and at a thread's end. */
    void (*answer)(struct rung_source *source, uint32_t thread, struct rung_answer answer);
    /* The alarm has run out, of a thread that has nothing to read at `place`. */
    void (*ring)(struct rung_source *source, uint32_t thread, struct rung_place place);
    /* Whether all threads sleep in the host, so that time may jump. Ask `is_ready` again after. */
    bool (*is_still)(struct rung_source *source);
    /* Sleeps for a moment, or until a thread needs its reader. */
    void (*doze)(struct rung_source *source);
    /* Kills a program that has not finished, and sets `fate`. */
    void (*stop)(struct rung_source *source, bool has_finished);
};

struct rung_source {
    const struct rung_source_calls *calls;
    const uint64_t *code;
    const uint64_t *code_words; /* complete once the source has stopped */
    uint8_t stack_pointer;      /* its register */
    bool is_live;
    bool is_region;          /* it was recorded from within the region of interest */
    const char *why_unsaved; /* NULL if a checkpoint can hold a place in it */
    uint32_t start_count;    /* with none, thread 0 is ready */
    const struct rung_thread_start *starts;
    struct rung_fate fate;
};

/* A recording or a ChampSim trace, by its content. */
struct rung_source *rung_source_open(const char *path, struct rung_error *error);

/* Each accepts NULL for the source. */
void rung_source_drop(struct rung_source *source, struct rung_source_cursor *cursor);
void rung_source_destroy(struct rung_source *source);

bool rung_source_start(struct rung_source *source, struct rung_setting setting,
                       struct rung_error *error);
void rung_source_stop(struct rung_source *source, bool has_finished);

/* In a unit's init: the source of this cpu.scheduler, shared with its cores. NULL if it has none.
 */
struct rung_source *rung_source_share(void *unit, const void **member, uint32_t scheduler);

#endif
