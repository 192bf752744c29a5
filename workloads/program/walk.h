/*
 * Goes through a program without timing, in an order that honours its waits. It serves both to
 * fast-forward and to record. Threads take turns of equal length, so they advance together.
 *
 * A live program must be told the time all the same. Each thread counts its instructions, and
 * catches up with those that it waits for; the time is that of the thread that is furthest on.
 */
#ifndef WORKLOADS_PROGRAM_WALK_H
#define WORKLOADS_PROGRAM_WALK_H

#include "affinity.h"
#include "source.h"

/* A replay lasts at least as long as the sleeps that were recorded, so the rate is a brisk one. */
enum {
    RUNG_WALK_INSTRUCTIONS_PER_NANOSECOND = 4
};

struct rung_walked_thread {
    struct rung_place place;
    uint64_t signals;
    enum rung_thread_state state; /* UNBORN, READY or EXITED */
    uint64_t time, busy;          /* in instructions */
    uint64_t alarm;               /* in nanoseconds, if it has one */
    bool has_alarm;
    struct rung_affinity *affinity; /* or NULL */
    struct rung_source_cursor cursor;
    struct rung_piece piece;
    uint32_t next, first_waiter; /* lists of threads, within one call */
};

/* Either function may be NULL. */
struct rung_visitor {
    /* Gets whole records, or none when the thread has ended. */
    bool (*visit)(void *context, uint32_t thread, const uint64_t *words, size_t count,
                  struct rung_error *error);
    bool (*is_interrupted)(void *context);
    void *context;
};

struct rung_walk {
    struct rung_source *source;
    uint64_t instructions;
    uint64_t generic;       /* of those that were visited */
    uint32_t forks, execs;  /* the same */
    uint64_t time;          /* in instructions */
    uint64_t jumped_to;     /* when all last slept; no thread is behind that */
    uint64_t before_region; /* instructions */
    bool is_in_region;
    bool gives_way; /* it is interrupted whenever all threads of a live program sleep */
    uint32_t thread_count;
    struct rung_walked_thread threads[RUNG_PROGRAM_THREADS_MAX];
};

enum rung_walk_end {
    RUNG_WALK_FAILED,
    RUNG_WALK_GOES_ON,
    RUNG_WALK_COUNTED,
    RUNG_WALK_MARKED,
    RUNG_WALK_FINISHED,
    RUNG_WALK_INTERRUPTED,
};

static inline uint64_t rung_walk_nanoseconds(uint64_t instructions)
{
    return instructions / RUNG_WALK_INSTRUCTIONS_PER_NANOSECOND;
}

static inline uint64_t rung_walk_instructions(uint64_t nanoseconds)
{
    return rung_earlier(nanoseconds, RUNG_CYCLE_MAX / RUNG_WALK_INSTRUCTIONS_PER_NANOSECOND) *
           RUNG_WALK_INSTRUCTIONS_PER_NANOSECOND;
}

/* What is left of a thread's alarm. */
static inline uint64_t rung_walk_left(const struct rung_walk *walk, uint32_t thread)
{
    uint64_t now = rung_walk_nanoseconds(walk->time);
    return walk->threads[thread].has_alarm ? rung_later(walk->threads[thread].alarm, now) - now : 0;
}

/* From where the source begins. */
struct rung_walk *rung_walk_create(struct rung_source *source, struct rung_error *error);
void rung_walk_destroy(struct rung_walk *walk);

/*
 * Goes on for `instructions`, rounded up to a block; or until just past an event of the kind
 * `marker`, for which RUNG_EVENT_EXIT means none.
 */
enum rung_walk_end rung_walk_on(struct rung_walk *walk, uint64_t instructions,
                                enum rung_event_kind marker, const struct rung_visitor *visitor,
                                struct rung_error *error);

/*
 * Goes to the region of interest, if asked, and then on by `instructions`. An early end fails.
 * After an interruption, the same call goes on.
 */
enum rung_walk_end rung_walk_skip(struct rung_walk *walk, bool to_region, uint64_t instructions,
                                  const struct rung_visitor *visitor, struct rung_error *error);

/* Goes to the program's end, and visits nothing. */
enum rung_walk_end rung_walk_finish(struct rung_walk *walk, const struct rung_visitor *visitor,
                                    struct rung_error *error);

#endif
