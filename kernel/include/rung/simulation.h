/* Runs a topology. Nothing here prints or exits, and simulations share no state. */
#ifndef RUNG_SIMULATION_H
#define RUNG_SIMULATION_H

#include <rung/topology.h>

#define RUNG_THREADS_MAX 1024

enum rung_sync {
    RUNG_SYNC_COMMON_ATOMIC,
    RUNG_SYNC_ATOMIC,
    RUNG_SYNC_SPINLOCK,
    RUNG_SYNC_MUTEX,
};

enum rung_scheduler {
    RUNG_SCHEDULER_INLINE,
    RUNG_SCHEDULER_DEDICATED,
};

enum rung_partition {
    RUNG_PARTITION_LOCALITY,
    RUNG_PARTITION_RANDOM,
};

struct rung_observer;
struct rung_ranks;

/* Zero is each member's default. Only `seed`, `cycles` and `warmup` can change a result. */
struct rung_options {
    uint64_t seed;
    rung_cycle cycles; /* run cycles 0 to cycles - 1 at most; 0 for no limit */
    rung_cycle warmup; /* clear statistics at the start of this cycle */
    uint32_t threads;  /* workers; 0 for whatever is fastest */
    enum rung_sync sync;
    enum rung_scheduler scheduler;
    enum rung_partition partition;
    bool lockstep; /* meet in every cycle and run every unit */
    bool profile;  /* see profile.h; `threads` 0 then means one for each CPU */
    bool rehearse; /* the caller's thread plays each worker in turn, to profile a larger host */
    const double *weights; /* each unit's cost, for the partition; must outlive the simulation */
    struct rung_observer *observer; /* see observer.h; it must outlive the simulation */
    /* See ranks.h; NULL to run alone. It makes each call below that takes an error collective. */
    struct rung_ranks *ranks;
    RUNG_RESERVED_(7);
};

enum rung_ending {
    RUNG_RUNNING,
    RUNG_ENDED_DRAINED,
    RUNG_ENDED_CYCLES,
    RUNG_ENDED_STOPPED,
    RUNG_ENDED_DEADLOCK,
    RUNG_ENDED_INTERRUPTED,
};

struct rung_simulation;

/*
 * Places the units, starts the workers and runs each init. The topology must outlive the result.
 * `options` may be NULL, for all zero.
 */
RUNG_API struct rung_simulation *rung_simulation_create(const struct rung_topology *topology,
                                                        const struct rung_options *options,
                                                        struct rung_error *error);
RUNG_API void rung_simulation_destroy(struct rung_simulation *simulation);

/*
 * Runs up to the start of cycle `until`, or to the end if that comes first or `until` is
 * RUNG_IDLE. Returns false if a unit or the host failed; a deadlock is an ending, not an error.
 */
RUNG_API bool rung_simulation_run(struct rung_simulation *simulation, rung_cycle until,
                                  struct rung_error *error);

/* Makes the current or next run return early, still RUNG_RUNNING. Safe in a signal handler. */
RUNG_API void rung_simulation_pause(struct rung_simulation *simulation);

/* Ends a simulation that is still running, as RUNG_ENDED_INTERRUPTED. */
RUNG_API bool rung_simulation_interrupt(struct rung_simulation *simulation,
                                        struct rung_error *error);

/* Between two runs: moves the units to this many workers, for good. The result stays the same. */
RUNG_API bool rung_simulation_set_threads(struct rung_simulation *simulation, uint32_t threads,
                                          struct rung_error *error);

/* The first cycle that has not run; after the end, the run's length. Safe from any thread. */
RUNG_API rung_cycle rung_simulation_now(const struct rung_simulation *simulation);

RUNG_API enum rung_ending rung_simulation_ending(const struct rung_simulation *simulation);

/* After a deadlock: lines that say who waits for whom, on which ports. Otherwise NULL. */
RUNG_API const char *rung_simulation_deadlock(const struct rung_simulation *simulation);

/*
 * Between two runs: the struct of a unit, by its number in the topology, or NULL if there is none.
 * Valid until the simulation runs again or changes its threads. A change to it wakes nobody.
 */
RUNG_API void *rung_simulation_unit(struct rung_simulation *simulation, uint32_t unit);

struct rung_result;

/* The statistics so far; see result.h. Valid until the simulation runs again or is destroyed. */
RUNG_API struct rung_result *rung_simulation_result(struct rung_simulation *simulation,
                                                    struct rung_error *error);

#endif
