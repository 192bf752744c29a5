/* kernel/placement divides a netlist into clusters. It reads kernel/topology and nothing else. */
#ifndef RUNG_PLACEMENT_PARTITION_H
#define RUNG_PLACEMENT_PARTITION_H

#include <rung/simulation.h>

struct rung_partition_request {
    uint32_t clusters; /* may exceed the units; some clusters then stay empty */
    enum rung_partition method;
    uint64_t seed;
    const double *weights; /* each unit's measured cost, or NULL to estimate it */
};

/* Writes each unit's cluster to `cluster_of`. */
bool rung_partition(const struct rung_topology *topology,
                    const struct rung_partition_request *request, uint32_t *cluster_of,
                    struct rung_error *error);

#endif
