/* Makes a node of each unit and an edge of each link, then sorts them and merges the equal ones. */
#include "graph.h"

#include <stdlib.h>
#include <string.h>

static int compare_numbers(uint32_t one, uint32_t other)
{
    return (one > other) - (one < other);
}

static void drop_indices(char *path)
{
    char *end = path;
    for (bool is_index = false; *path; path++) {
        is_index |= *path == '[';
        if (!is_index)
            *end++ = *path;
        else if (*path == ']')
            is_index = false;
    }
    *end = '\0';
}

static int compare_nodes(const void *one, const void *other)
{
    const struct node *left = one, *right = other;
    int order = strcmp(left->name, right->name);
    return order ? order : strcmp(left->type->name, right->type->name);
}

static void merge_nodes(struct graph *graph, uint32_t *node_of_unit)
{
    struct node *nodes = graph->nodes;
    qsort(nodes, graph->node_count, sizeof *nodes, compare_nodes);
    uint32_t count = 0;
    for (size_t i = 0; i < graph->node_count; i++) {
        uint32_t unit = nodes[i].first_unit;
        if (count && compare_nodes(&nodes[count - 1], &nodes[i]) == 0) {
            struct node *node = &nodes[count - 1];
            node->unit_count++;
            node->first_unit = unit < node->first_unit ? unit : node->first_unit;
            free(nodes[i].name);
        } else {
            nodes[count++] = nodes[i];
        }
        node_of_unit[unit] = count - 1;
    }
    graph->node_count = count;
}

static bool add_nodes(struct graph *graph, const struct rung_topology *topology, bool folds)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        char *name = strdup(rung_topology_unit_path(topology, unit));
        if (!name)
            return false;
        if (folds)
            drop_indices(name);
        graph->nodes[graph->node_count++] =
            (struct node){name, rung_topology_unit_type(topology, unit), unit, 1};
    }
    return true;
}

struct end {
    uint32_t unit, node;
    const char *port;
    uint32_t index;
};

/* An order under which all pairs of opposite links between two nodes' ports point the same way. */
static int compare_ends(const struct graph *graph, struct end one, struct end other)
{
    int order =
        compare_numbers(graph->nodes[one.node].first_unit, graph->nodes[other.node].first_unit);
    order = order ? order : strcmp(one.port, other.port);
    order = order ? order : compare_numbers(one.unit, other.unit);
    return order ? order : compare_numbers(one.index, other.index);
}

static void add_edge(struct graph *graph, const struct rung_topology *topology,
                     const uint32_t *node_of_unit, struct end from)
{
    struct rung_peer peer = rung_topology_receiver(topology, from.unit, from.port, from.index);
    if (peer.unit == RUNG_NONE)
        return;
    struct end to = {peer.unit, node_of_unit[peer.unit], peer.port, peer.index};
    struct rung_peer back = rung_topology_sender(topology, from.unit, from.port, from.index);
    bool is_two_way = back.unit == to.unit && back.index == to.index &&
                      back.latency == peer.latency && strcmp(back.port, to.port) == 0;
    if (is_two_way && compare_ends(graph, from, to) > 0)
        return;
    graph->edges[graph->edge_count++] = (struct edge){
        from.node, to.node, from.port, to.port, is_two_way, 1, peer.latency, peer.latency};
}

static void add_edges(struct graph *graph, const struct rung_topology *topology,
                      const uint32_t *node_of_unit, uint32_t unit)
{
    const struct rung_type *type = rung_topology_unit_type(topology, unit);
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        uint32_t count =
            row->kind == RUNG_ROW_OUTPUT ? rung_topology_port_count(topology, unit, row->name) : 0;
        for (uint32_t index = 0; index < count; index++)
            add_edge(graph, topology, node_of_unit,
                     (struct end){unit, node_of_unit[unit], row->name, index});
    }
}

static int compare_edges(const void *one, const void *other)
{
    const struct edge *left = one, *right = other;
    int order = compare_numbers(left->from, right->from);
    order = order ? order : compare_numbers(left->to, right->to);
    order = order ? order : strcmp(left->from_port, right->from_port);
    order = order ? order : strcmp(left->to_port, right->to_port);
    return order ? order : compare_numbers(left->is_two_way, right->is_two_way);
}

static void merge_edges(struct graph *graph)
{
    struct edge *edges = graph->edges;
    qsort(edges, graph->edge_count, sizeof *edges, compare_edges);
    size_t count = 0;
    for (size_t i = 0; i < graph->edge_count; i++) {
        if (count == 0 || compare_edges(&edges[count - 1], &edges[i]) != 0) {
            edges[count++] = edges[i];
            continue;
        }
        struct edge *edge = &edges[count - 1];
        edge->link_count++;
        if (edges[i].least_latency < edge->least_latency)
            edge->least_latency = edges[i].least_latency;
        if (edges[i].most_latency > edge->most_latency)
            edge->most_latency = edges[i].most_latency;
    }
    graph->edge_count = count;
}

bool graph_init(struct graph *graph, const struct rung_topology *topology, bool folds)
{
    uint32_t units = rung_topology_unit_count(topology);
    *graph = (struct graph){
        .nodes = calloc(units, sizeof *graph->nodes),
        .edges = calloc(rung_topology_link_count(topology) + 1, sizeof *graph->edges),
    };
    uint32_t *node_of_unit = calloc(units, sizeof *node_of_unit);
    bool done = graph->nodes && graph->edges && node_of_unit && add_nodes(graph, topology, folds);
    if (done) {
        merge_nodes(graph, node_of_unit);
        for (uint32_t unit = 0; unit < units; unit++)
            add_edges(graph, topology, node_of_unit, unit);
        merge_edges(graph);
    }
    free(node_of_unit);
    return done;
}

void graph_finish(struct graph *graph)
{
    for (size_t i = 0; i < graph->node_count; i++)
        free(graph->nodes[i].name);
    free(graph->nodes);
    free(graph->edges);
}
