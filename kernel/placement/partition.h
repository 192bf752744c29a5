/* kernel/placement divides a netlist into clusters. It reads kernel/topology and nothing else. */
#ifndef RUNG_PLACEMENT_PARTITION_H
#define RUNG_PLACEMENT_PARTITION_H

#include <rung/simulation.h>

struct rung_partition_request {
    uint32_t clusters; /* may exceed the units; some clusters then stay empty */
    enum rung_partition method;
    uint64_t seed;
    const double *weights; /* each unit's measured cost, or NULL to estimate it */

    bool divides_ranks;      /* the clusters are processes, so `same_rank_if` counts */
    const uint32_t *rank_of; /* by unit, to divide only those of `rank`; or NULL */
    uint32_t rank;
};

/* Writes each unit's cluster to `cluster_of`, or RUNG_NONE if it is on another rank. */
bool rung_partition(const struct rung_topology *topology,
                    const struct rung_partition_request *request, uint32_t *cluster_of,
                    struct rung_error *error);

#endif
