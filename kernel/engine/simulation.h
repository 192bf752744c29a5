/* A simulation's own state. Only the scheduler's thread touches it, except where noted. */
#ifndef RUNG_ENGINE_SIMULATION_H
#define RUNG_ENGINE_SIMULATION_H

#include "engine/commons.h"
#include "engine/crew.h"
#include "engine/governor.h"

#include <stdatomic.h>

struct rung_simulation {
    struct rung_options options;
    struct rung_commons commons;
    struct rung_crew *crew;
    struct rung_governor governor; /* if the options leave the threads open */

    rung_cycle now;  /* the first cycle that has not run */
    rung_cycle next; /* nothing happens before it */
    bool owes_transfer;
    rung_cycle stop_at;
    rung_cycle *resets; /* still to come, latest first */
    size_t reset_count;
    rung_cycle measured_from;
    rung_cycle settled_at;
    bool is_in_laps; /* so it does not end when nothing is left to happen */

    /* Over ranks */
    bool is_pausing;           /* all know that one has `pause_wanted` */
    bool has_unshared_failure; /* a unit has failed here, and the others are yet to hear of it */

    enum rung_ending ending;
    struct rung_error failure;
    char *deadlock;
    struct rung_profile *profile; /* of the latest result */
    double build_seconds, run_seconds;
    double resumed_at; /* on the host's clock, while it runs */
    uint64_t windows;

    /* The part that all of this run's checkpoints share, once one has needed it. */
    void *origin;
    size_t origin_size;

    /* For other threads and signal handlers. */
    _Atomic rung_cycle shown_now;
    atomic_bool pause_wanted;
};

/* simulation.c: false, with the error, once the simulation has failed. */
bool rung_simulation_is_sound(const struct rung_simulation *simulation, struct rung_error *error);

/*
 * Collective, after something that ranks did on their own. The first gives all the `failure` that
 * any has, and says whether there is none. The second does the same for an error besides.
 */
bool rung_simulation_agree(struct rung_simulation *simulation);
bool rung_simulation_conclude(struct rung_simulation *simulation, bool done,
                              struct rung_error *error);

/* Moves the run to a new crew. The caller has entered the ladder, and then has the new one's. */
bool rung_simulation_regroup(struct rung_simulation *simulation, uint32_t threads);

/*
 * Goes on from `now` with a simulation that has never run, and whose units a checkpoint has
 * overwritten. It moves to a new crew, which leaves behind all that init did to wheels and links.
 */
bool rung_simulation_take_up(struct rung_simulation *simulation, uint32_t threads,
                             struct rung_link_traffic *traffic);

/* scheduler.c: runs one step, and heeds what units asked for in it. False after a failure. */
bool rung_simulation_step(struct rung_simulation *simulation, struct rung_order order);
bool rung_simulation_add_reset(struct rung_simulation *simulation, rung_cycle cycle);
/* Lets units book what is going on up to `cycle`, and then does `more_jobs`. */
bool rung_simulation_settle(struct rung_simulation *simulation, rung_cycle cycle,
                            uint32_t more_jobs);

/* rounds.c: the ladder's part of a step, over ranks. */
bool rung_simulation_step_ranks(struct rung_simulation *simulation, struct rung_order order);
/* Collective: all ranks learn each other's requests and failures, `failure` included. */
bool rung_simulation_convene(struct rung_simulation *simulation);

/* ending.c: whether any timer, message or freed slot would still wake a unit. */
bool rung_simulation_has_future(const struct rung_simulation *simulation);
/* Ends a run that has no future, as drained or deadlocked. */
bool rung_simulation_end_quietly(struct rung_simulation *simulation);
bool rung_simulation_end(struct rung_simulation *simulation, enum rung_ending ending);

/* deadlock.c: sets `*report` to why a run without a future is deadlocked, or to NULL. */
bool rung_deadlock_find(const struct rung_plan *plan, char **report, struct rung_error *error);

#endif
