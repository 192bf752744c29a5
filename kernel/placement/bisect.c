#include "placement/bisect.h"

#include "placement/guarded_metis.h"
#include "topology/netlist.h"

#include <stdlib.h>
#include <string.h>

/* METIS adds up weights in 32 bits, an edge's from both ends. */
enum {
    TOTAL_VERTEX_WEIGHT = 1 << 28,
    SHORTEST_LINK_COST = 8
};
_Static_assert(UINT64_C(2) * SHORTEST_LINK_COST * RUNG_LINKS_MAX < INT32_MAX, "edge weights");
_Static_assert(UINT64_C(4) * (TOTAL_VERTEX_WEIGHT + RUNG_UNITS_MAX) < INT32_MAX, "vertex weights");

/* Some pieces, the edges among them, and the clusters that they are to fill. */
struct region {
    uint32_t *members;
    struct rung_piece_edge *edges;
    uint32_t member_count, edge_count;
    uint32_t first_cluster, clusters;
};

/* Room for the largest region, which every smaller one uses again. */
struct bisection {
    const double *weights;
    uint32_t *cluster_of;
    struct rung_error *error;
    struct rung_metis_graph graph;
    idx_t *vertex_of; /* by piece */
    idx_t *positions; /* by vertex */
    idx_t *sides;     /* by vertex */
};

static void set_vertices(struct bisection *bisection, const struct region *region)
{
    double total = 0;
    for (uint32_t i = 0; i < region->member_count; i++)
        total += bisection->weights[region->members[i]];
    for (uint32_t i = 0; i < region->member_count; i++) {
        uint32_t piece = region->members[i];
        double part = total > 0 ? bisection->weights[piece] / total : 0;
        bisection->graph.vertex_weights[i] = 1 + (idx_t)(part * TOTAL_VERTEX_WEIGHT);
        bisection->vertex_of[piece] = (idx_t)i;
    }
    bisection->graph.vertex_count = (idx_t)region->member_count;
}

static void add_neighbour(struct rung_metis_graph *graph, idx_t vertex, idx_t neighbour, idx_t cost)
{
    idx_t position = --graph->starts[vertex];
    graph->neighbours[position] = neighbour;
    graph->edge_weights[position] = cost;
}

/* The longer a link, the less it costs to cut. */
static void set_edges(struct bisection *bisection, const struct region *region)
{
    struct rung_metis_graph *graph = &bisection->graph;
    const idx_t *vertex_of = bisection->vertex_of;
    uint32_t shortest = UINT32_MAX;
    memset(graph->starts, 0, (region->member_count + (size_t)1) * sizeof *graph->starts);
    for (uint32_t i = 0; i < region->edge_count; i++) {
        const struct rung_piece_edge *edge = &region->edges[i];
        graph->starts[vertex_of[edge->low]]++;
        graph->starts[vertex_of[edge->high]]++;
        shortest = edge->latency < shortest ? edge->latency : shortest;
    }
    for (idx_t vertex = 0; vertex < graph->vertex_count; vertex++)
        graph->starts[vertex + 1] += graph->starts[vertex];

    for (uint32_t i = 0; i < region->edge_count; i++) {
        const struct rung_piece_edge *edge = &region->edges[i];
        idx_t each = (idx_t)((double)SHORTEST_LINK_COST * shortest / edge->latency);
        idx_t cost = (each > 1 ? each : 1) * (idx_t)edge->links;
        add_neighbour(graph, vertex_of[edge->low], vertex_of[edge->high], cost);
        add_neighbour(graph, vertex_of[edge->high], vertex_of[edge->low], cost);
    }
}

static void merge_repeated_edges(struct rung_metis_graph *graph, idx_t *positions)
{
    for (idx_t vertex = 0; vertex < graph->vertex_count; vertex++)
        positions[vertex] = -1;
    idx_t kept = 0;
    for (idx_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        idx_t start = kept;
        for (idx_t i = graph->starts[vertex]; i < graph->starts[vertex + 1]; i++) {
            idx_t neighbour = graph->neighbours[i];
            if (positions[neighbour] >= start) {
                graph->edge_weights[positions[neighbour]] += graph->edge_weights[i];
            } else {
                positions[neighbour] = kept;
                graph->neighbours[kept] = neighbour;
                graph->edge_weights[kept++] = graph->edge_weights[i];
            }
        }
        graph->starts[vertex] = start;
    }
    graph->starts[graph->vertex_count] = kept;
}

/* Splits off from `rest` the members and edges that lie in the half's first cluster. */
static void take_half(const uint32_t *cluster_of, struct region *rest, struct region *half)
{
    half->members = rest->members;
    for (uint32_t i = 0; i < rest->member_count; i++) {
        uint32_t piece = rest->members[i];
        if (cluster_of[piece] == half->first_cluster) {
            rest->members[i] = half->members[half->member_count];
            half->members[half->member_count++] = piece;
        }
    }
    rest->members += half->member_count;
    rest->member_count -= half->member_count;

    half->edges = rest->edges;
    for (uint32_t i = 0; i < rest->edge_count; i++) {
        struct rung_piece_edge edge = rest->edges[i];
        if (cluster_of[edge.low] == half->first_cluster &&
            cluster_of[edge.high] == half->first_cluster) {
            rest->edges[i] = half->edges[half->edge_count];
            half->edges[half->edge_count++] = edge;
        }
    }
    rest->edges += half->edge_count;
    rest->edge_count -= half->edge_count;
}

/* Every member is in the region's first cluster on entry. */
static bool divide(struct bisection *bisection, struct region region)
{
    if (region.clusters < 2 || region.member_count < 2)
        return true;
    uint32_t lower = region.clusters / 2;
    struct region halves[] = {
        {.first_cluster = region.first_cluster, .clusters = lower},
        {.first_cluster = region.first_cluster + lower, .clusters = region.clusters - lower},
    };

    set_vertices(bisection, &region);
    set_edges(bisection, &region);
    merge_repeated_edges(&bisection->graph, bisection->positions);
    if (!rung_metis_bisect(&bisection->graph, (double)lower / region.clusters, bisection->sides,
                           bisection->error))
        return false;
    for (uint32_t i = 0; i < region.member_count; i++)
        bisection->cluster_of[region.members[i]] = halves[bisection->sides[i]].first_cluster;
    if (region.clusters == 2)
        return true;

    take_half(bisection->cluster_of, &region, &halves[0]);
    take_half(bisection->cluster_of, &region, &halves[1]);
    return divide(bisection, halves[0]) && divide(bisection, halves[1]);
}

static idx_t *carve(idx_t **room, size_t count)
{
    idx_t *start = *room;
    *room += count;
    return start;
}

bool rung_bisect(struct rung_pieces *pieces, uint32_t clusters, uint32_t *cluster_of,
                 struct rung_error *error)
{
    size_t vertices = pieces->count + (size_t)1;
    size_t ends = pieces->edge_count * (size_t)2;
    uint32_t *members = calloc(vertices, sizeof *members);
    idx_t *block = calloc(5 * vertices + 2 * ends, sizeof *block);
    if (!members || !block) {
        free(members);
        free(block);
        return rung_error_no_memory(error);
    }

    struct bisection bisection = {
        .weights = pieces->weights, .cluster_of = cluster_of, .error = error};
    idx_t *room = block;
    bisection.vertex_of = carve(&room, vertices);
    bisection.positions = carve(&room, vertices);
    bisection.sides = carve(&room, vertices);
    bisection.graph.vertex_weights = carve(&room, vertices);
    bisection.graph.starts = carve(&room, vertices);
    bisection.graph.neighbours = carve(&room, ends);
    bisection.graph.edge_weights = carve(&room, ends);

    for (uint32_t piece = 0; piece < pieces->count; piece++) {
        members[piece] = piece;
        cluster_of[piece] = 0;
    }
    struct region whole = {members, pieces->edges, pieces->count, pieces->edge_count, 0, clusters};
    bool done = divide(&bisection, whole);
    free(members);
    free(block);
    return done;
}
