/* Runs a topology from a string, with the shipped types and those of the test program. */
#ifndef TESTS_SUPPORT_RUN_H
#define TESTS_SUPPORT_RUN_H

#include <rung/result.h>

struct run {
    struct rung_registry *registry;
    struct rung_topology *topology;
    struct rung_simulation *simulation;
    struct rung_result *result;
    struct rung_error error;
};

/* Each fails the test on an error. The first makes no simulation. */
struct run run_load(const char *yaml);
struct run run_start(const char *yaml, struct rung_options options);
/* Runs to the end, or to `until`, and reads the result. */
void run_until(struct run *run, rung_cycle until);
struct run run_whole(const char *yaml, struct rung_options options);
/* A file of topologies/. `overrides` ends with NULL. */
struct run run_shipped(const char *name, const char *const *overrides, struct rung_options options);
void run_finish(struct run *run);

/* Fails the test unless creating or running the simulation fails. Returns the error. */
struct rung_error run_to_failure(const char *yaml, struct rung_options options);

const struct rung_outcome *run_outcome(const struct run *run);

/* `scope` is a unit's path or a type's name. */
struct rung_statistic run_statistic(const struct run *run, const char *scope, const char *name);
uint64_t run_counter(const struct run *run, const char *scope, const char *name);
struct rung_distribution run_histogram(const struct run *run, const char *scope, const char *name);

#endif
