/* A topology as `rung graph` draws it: graph_fold.c makes this, and graph.c writes it. */
#ifndef CLI_GRAPH_H
#define CLI_GRAPH_H

#include <rung/setup.h>

/* The units of one type that share a name. */
struct node {
    char *name; /* their path, without its indices if arrays are folded */
    const struct rung_type *type;
    uint32_t first_unit, unit_count;
};

/* The links between two ports of two nodes. Two opposite links of two-way ports count as one. */
struct edge {
    uint32_t from, to;
    const char *from_port, *to_port;
    bool is_two_way;
    uint32_t link_count;
    uint32_t least_latency, most_latency;
};

struct graph {
    struct node *nodes; /* by name, which keeps those of a module together */
    struct edge *edges;
    size_t node_count, edge_count;
};

/* False if memory is short. Call graph_finish() in any case. */
bool graph_init(struct graph *graph, const struct rung_topology *topology, bool folds);
void graph_finish(struct graph *graph);

#endif
