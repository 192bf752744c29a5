/* The network's switches as a graph, with the hosts that each can reach. */
#ifndef MODELS_NET_TREE_H
#define MODELS_NET_TREE_H

#include <rung/setup.h>

struct host_range {
    uint32_t first, end;
};

/* Sorted ranges that neither overlap nor touch. */
struct host_set {
    struct host_range *ranges;
    uint32_t count;
};

/* What lies behind a port: nothing if both are RUNG_NONE. */
struct tree_port {
    uint32_t host, node;
};

struct tree_node {
    uint32_t unit;
    uint32_t down_count, up_count;
    struct tree_port *ports; /* down, then up */
    struct host_set below;
    struct host_set reach; /* below it, or by way of its up ports */
};

struct tree {
    uint32_t host_count, node_count;
    struct tree_node *nodes; /* by the switch's ordinal */
};

/* Refuses wiring that is no tree of up and down ports, or leaves two hosts without a path. */
bool rung_net_tree_init(struct tree *tree, const struct rung_topology *topology,
                        struct rung_error *error);
void rung_net_tree_finish(struct tree *tree);

/* The hosts that a packet can get to through one port. `single` may hold the result's range. */
struct host_set rung_net_tree_behind(const struct tree *tree, const struct tree_node *node,
                                     uint32_t port, struct host_range *single);

#endif
