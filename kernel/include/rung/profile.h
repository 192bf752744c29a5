/* Where the host's time went, for a simulation whose options ask for a `profile`. */
#ifndef RUNG_PROFILE_H
#define RUNG_PROFILE_H

#include <rung/simulation.h>

struct rung_worker_profile {
    double work_seconds, transfer_seconds;
    double wait_seconds; /* the rest of the run */
    uint32_t units;
    uint32_t neighbours; /* the other workers that it has a link with */
    RUNG_RESERVED_(4);
};

struct rung_type_profile {
    const char *name; /* NULL stands for the engine: delivering messages and waking units */
    double seconds;   /* its part of all workers' `work_seconds` */
    RUNG_RESERVED_(2);
};

struct rung_profile {
    uint32_t worker_count, type_count;
    uint32_t clusters;
    uint32_t cut_links;       /* between workers */
    rung_cycle window_cycles; /* the most that workers run without meeting */
    uint64_t windows;
    double critical_seconds; /* the slowest worker's work and transfer, summed over the steps */
    double imbalance;        /* that, over the mean worker's; 1 is perfect */
    const struct rung_worker_profile *workers;
    const struct rung_type_profile *types; /* dearest first */
    const double *unit_seconds;            /* by unit; fit for the options' `weights` */
};

/* NULL if none was asked for. It lasts until the simulation's next result or destruction. */
RUNG_API const struct rung_profile *rung_result_profile(const struct rung_result *result);

/* Reads `unit_seconds` from a result file with a profile. The caller frees them with free(). */
RUNG_API double *rung_profile_read_weights(const struct rung_topology *topology, const char *path,
                                           struct rung_error *error);

#endif
