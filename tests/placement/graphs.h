/* Netlists with only what the partitioner reads, and measures of a partition. */
#ifndef TESTS_PLACEMENT_GRAPHS_H
#define TESTS_PLACEMENT_GRAPHS_H

#include "topology/netlist.h"

enum {
    GRAPH_LATENCY_MAX = 1000
};

/* The paper's data centre. Units are the hosts, then the edge, aggregation and core switches. */
enum {
    PODS = 40,
    POD_SWITCHES = 50,
    EDGE_HOSTS = 64,
    PLANE_CORES = 30,
    FIRST_EDGE = PODS * POD_SWITCHES * EDGE_HOSTS,
    FIRST_AGGREGATION = FIRST_EDGE + PODS * POD_SWITCHES,
    FIRST_CORE = FIRST_AGGREGATION + PODS * POD_SWITCHES,
    CORES = POD_SWITCHES * PLANE_CORES,
};

struct rung_topology *graph_create(uint32_t units, uint32_t link_room);
void graph_destroy(struct rung_topology *graph);
void graph_link(struct rung_topology *graph, uint32_t from, uint32_t to, uint32_t latency);

struct rung_topology *graph_ring(uint32_t units);
struct rung_topology *graph_mesh(uint32_t side);
struct rung_topology *graph_datacenter(void);

/* Partitions for locality. The caller frees the result. */
uint32_t *graph_partition(const struct rung_topology *graph, uint32_t clusters,
                          const double *weights);

struct quality {
    uint32_t cut;     /* links between clusters */
    uint32_t window;  /* their shortest latency, or UINT32_MAX */
    double imbalance; /* the heaviest cluster over the mean */
};

/* Without `weights`, a unit weighs one plus its links to others. */
struct quality graph_measure(const struct rung_topology *graph, uint32_t clusters,
                             const double *weights, const uint32_t *cluster_of);

#endif
