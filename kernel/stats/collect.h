/*
 * kernel/stats reads, clears and reports the statistics in units' structs. It reads
 * kernel/topology and the units' tables, and knows nothing of the engine.
 */
#ifndef RUNG_STATS_COLLECT_H
#define RUNG_STATS_COLLECT_H

#include <rung/result.h>

/* What the engine knows of a run. */
struct rung_run_facts {
    const struct rung_topology *topology;
    void *const *states; /* each unit's struct, by its number; NULL on another rank */
    struct rung_options options;
    enum rung_ending ending;
    rung_cycle cycles;
    rung_cycle measured_from; /* the last clearing of statistics; may lie past `cycles` */
    uint32_t threads;
    double build_seconds, run_seconds;
    const struct rung_profile *profile;             /* or NULL */
    const struct rung_approximation *approximation; /* or NULL */
    bool is_error; /* of an approximation, so only its counters mean anything */
};

/* Collective. Copies `facts`, but keeps reading `states` and the units' structs, for statistics by
 * path. */
struct rung_result *rung_result_create(const struct rung_run_facts *facts,
                                       struct rung_error *error);

/* Zeroes a unit's statistics and frees what its histograms hold. */
void rung_stats_clear(const struct rung_type *type, void *state);

#endif
