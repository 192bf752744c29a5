/* Takes a test's run through a checkpoint in memory. */
#ifndef TESTS_CHECKPOINT_SAVED_H
#define TESTS_CHECKPOINT_SAVED_H

#include "support/run.h"
#include "support/suite.h"

#include <rung/checkpoint.h>
#include <stdlib.h>
#include <string.h>

/* The test frees `bytes`. */
struct saved {
    unsigned char *bytes;
    size_t size;
};

static inline struct saved save(struct run *run)
{
    struct saved saved = {0};
    saved.bytes = rung_checkpoint_to_memory(run->simulation, &saved.size, &run->error);
    ck_assert_msg(saved.bytes, "%s", run->error.text);
    return saved;
}

/* Runs on without reading a result, which would settle the units and so show in a checkpoint. */
static inline bool advance_to(struct run *run, rung_cycle cycle)
{
    ck_assert_msg(rung_simulation_run(run->simulation, cycle, &run->error), "%s", run->error.text);
    return rung_simulation_ending(run->simulation) == RUNG_RUNNING;
}

static inline bool are_equal(struct saved one, struct saved other)
{
    return one.size == other.size && memcmp(one.bytes, other.bytes, one.size) == 0;
}

/*
 * Destroys all of the run but its registry, and builds it again from the bytes. Returns the
 * checkpoint, if it opened. What failed is NULL in the run, which then holds the error.
 */
static inline struct rung_checkpoint *try_to_restore(struct run *run, struct saved saved,
                                                     struct rung_options options)
{
    struct rung_registry *registry = run->registry;
    run->registry = NULL;
    run_finish(run);
    *run = (struct run){.registry = registry};
    struct rung_checkpoint *checkpoint =
        rung_checkpoint_from_memory("saved", saved.bytes, saved.size, &run->error);
    if (checkpoint)
        run->topology = rung_checkpoint_topology(checkpoint, registry, &run->error);
    if (run->topology)
        run->simulation = rung_checkpoint_restore(checkpoint, run->topology, &options, &run->error);
    return checkpoint;
}

/* Goes on in a new simulation, which must use the saved state. Does nothing after the end. */
static inline void pass_through_checkpoint(struct run *run, struct rung_options options)
{
    if (rung_simulation_ending(run->simulation) != RUNG_RUNNING)
        return;
    rung_cycle now = rung_simulation_now(run->simulation);
    struct saved saved = save(run);
    struct rung_checkpoint *checkpoint = try_to_restore(run, saved, options);
    ck_assert_msg(run->simulation, "%s", run->error.text);
    ck_assert_pstr_eq(rung_checkpoint_replay_reason(checkpoint), NULL);
    ck_assert_uint_eq(rung_simulation_now(run->simulation), now);
    rung_checkpoint_destroy(checkpoint);
    free(saved.bytes);
}

#endif
