/* Reads what rung_simulation_result() returns. docs/results.md describes the figures. */
#ifndef RUNG_RESULT_H
#define RUNG_RESULT_H

#include <rung/simulation.h>

#define RUNG_DIGEST_LENGTH 32

/* A type with more arrays than this, as in a flat list of units, has no totals per array. */
#define RUNG_ARRAYS_PER_TYPE_MAX 256

/* The run as a whole. */
struct rung_outcome {
    enum rung_ending ending;
    rung_cycle cycles;
    rung_cycle measured_cycles;          /* since statistics were last cleared */
    char digest[RUNG_DIGEST_LENGTH + 1]; /* hexadecimal, over every statistic of every unit */
    double clock_hz;
    const char *mode;  /* see mode.h */
    uint32_t interval; /* 0 in exact mode */

    /* Only these may differ between two runs. */
    uint32_t threads, ranks; /* threads of each rank */
    double build_seconds, run_seconds;
    uint64_t peak_rss_bytes; /* of the largest rank */
};

/* The statistics of one unit, or their totals over a declared array or a type. */
struct rung_tally {
    const char *name;
    const struct rung_type *type; /* NULL if there is no such tally */
    uint32_t unit_count;
    rung_cycle measured_cycles;
    const void *state_;
    RUNG_RESERVED_(2);
};

/* A histogram in brief. All zero if it is empty. */
struct rung_distribution {
    uint64_t count, sum, min, max;
    double mean;
    uint64_t p50, p90, p99, p999;
    RUNG_RESERVED_(4);
};

struct rung_statistic {
    const struct rung_row *row; /* its kind says which member below is set */
    uint64_t value;             /* a counter or a peak */
    double ratio;               /* 0 if the denominator is */
    struct rung_distribution histogram;
    RUNG_RESERVED_(2);
};

/* How a result was put together from parts. */
struct rung_approximation {
    uint32_t chunks;
    uint64_t warmup, overlap; /* of each, in instructions */
    /* Its cycles and counters estimate by how much the result's are off, in either direction. */
    const struct rung_result *error;
    RUNG_RESERVED_(4);
};

/* What a merged result says of its making. */
struct rung_merge_facts {
    uint64_t seed;
    uint32_t threads, ranks;
    double run_seconds;
    RUNG_RESERVED_(4);
};

struct rung_json_options {
    bool per_unit;
    double load_seconds; /* what loading the topology took, for `host` */
    const char *further; /* a JSON object whose members join the result's, or NULL */
    RUNG_RESERVED_(3);
};

/* Accepts NULL, and may come before or after the simulation's destruction. */
RUNG_API void rung_result_destroy(struct rung_result *result);

RUNG_API const struct rung_outcome *rung_result_outcome(const struct rung_result *result);
RUNG_API const struct rung_topology *rung_result_topology(const struct rung_result *result);

/* NULL for the result of an unbroken run. */
RUNG_API const struct rung_approximation *
rung_result_approximation(const struct rung_result *result);

/* By a type's name, a declaration's path without indices ("tile.l1"), or a unit's path. */
RUNG_API struct rung_tally rung_result_type(const struct rung_result *result, const char *name);
RUNG_API struct rung_tally rung_result_array(const struct rung_result *result, const char *name);
RUNG_API struct rung_tally rung_result_unit(const struct rung_result *result, const char *path);

/* The same in the topology's order, from 0. Past the last, `type` is NULL. */
RUNG_API struct rung_tally rung_result_type_at(const struct rung_result *result, size_t position);
RUNG_API struct rung_tally rung_result_array_at(const struct rung_result *result, size_t position);
RUNG_API struct rung_tally rung_result_unit_at(const struct rung_result *result, size_t position);

/*
 * Over ranks, each has all totals but can read only its own units. This collective call brings rank
 * 0 the rest.
 */
RUNG_API bool rung_result_gather_units(struct rung_result *result, struct rung_error *error);

/* False if there is no such tally, or if it has no such statistic. */
RUNG_API bool rung_tally_read(struct rung_tally tally, const char *name,
                              struct rung_statistic *statistic);

/* The same for a row of the tally's type; false if that row is no statistic. */
RUNG_API bool rung_tally_read_row(struct rung_tally tally, const struct rung_row *row,
                                  struct rung_statistic *statistic);

/* Writes and flushes the result. Units go out one at a time, so `per_unit` needs no memory. */
RUNG_API bool rung_result_write_json(const struct rung_result *result,
                                     struct rung_json_options options, FILE *file,
                                     struct rung_error *error);

/* The words that results and the command use. NULL past an enum's last value. */
RUNG_API const char *rung_ending_name(unsigned ending);
RUNG_API const char *rung_sync_name(unsigned sync);
RUNG_API const char *rung_scheduler_name(unsigned scheduler);
RUNG_API const char *rung_partition_name(unsigned partition);

#endif
