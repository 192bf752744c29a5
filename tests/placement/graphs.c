#include "placement/graphs.h"

#include "placement/partition.h"

#include <check.h>
#include <stdlib.h>

static void *zeroed(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

struct rung_topology *graph_create(uint32_t units, uint32_t link_room)
{
    struct rung_topology *graph = zeroed(1, sizeof *graph);
    graph->stop_delay = RUNG_STOP_DELAY_DEFAULT;
    graph->unit_count = units;
    graph->units = zeroed(units, sizeof *graph->units);
    graph->links = zeroed(link_room, sizeof *graph->links);
    graph->shape_count = GRAPH_LATENCY_MAX;
    graph->shapes = zeroed(GRAPH_LATENCY_MAX, sizeof *graph->shapes);
    for (uint32_t shape = 0; shape < GRAPH_LATENCY_MAX; shape++)
        graph->shapes[shape].latency = shape + 1;
    return graph;
}

void graph_destroy(struct rung_topology *graph)
{
    free(graph->units);
    free(graph->links);
    free(graph->shapes);
    free(graph);
}

void graph_link(struct rung_topology *graph, uint32_t from, uint32_t to, uint32_t latency)
{
    graph->links[graph->link_count++] =
        (struct rung_netlist_link){.from.unit = from, .to.unit = to, .shape = latency - 1};
}

static void link_both_ways(struct rung_topology *graph, uint32_t one, uint32_t other,
                           uint32_t latency)
{
    graph_link(graph, one, other, latency);
    graph_link(graph, other, one, latency);
}

struct rung_topology *graph_ring(uint32_t units)
{
    struct rung_topology *graph = graph_create(units, units);
    for (uint32_t unit = 0; unit < units; unit++)
        graph_link(graph, unit, unit + 1 < units ? unit + 1 : 0, 1);
    return graph;
}

struct rung_topology *graph_mesh(uint32_t side)
{
    struct rung_topology *graph = graph_create(side * side, 4 * side * side);
    for (uint32_t row = 0; row < side; row++) {
        for (uint32_t column = 0; column < side; column++) {
            uint32_t unit = row * side + column;
            if (column + 1 < side)
                link_both_ways(graph, unit, unit + 1, 1);
            if (row + 1 < side)
                link_both_ways(graph, unit, unit + side, 1);
        }
    }
    return graph;
}

struct rung_topology *graph_datacenter(void)
{
    struct rung_topology *graph = graph_create(FIRST_CORE + CORES, 576000);
    for (uint32_t host = 0; host < FIRST_EDGE; host++)
        link_both_ways(graph, host, FIRST_EDGE + host / EDGE_HOSTS, 5);
    for (uint32_t edge = 0; edge < PODS * POD_SWITCHES; edge++)
        for (uint32_t up = 0; up < POD_SWITCHES; up++)
            link_both_ways(graph, FIRST_EDGE + edge,
                           FIRST_AGGREGATION + edge - edge % POD_SWITCHES + up, 5);
    for (uint32_t aggregation = 0; aggregation < PODS * POD_SWITCHES; aggregation++)
        for (uint32_t up = 0; up < PLANE_CORES; up++)
            link_both_ways(graph, FIRST_AGGREGATION + aggregation,
                           FIRST_CORE + aggregation % POD_SWITCHES * PLANE_CORES + up, 5);
    return graph;
}

uint32_t *graph_partition(const struct rung_topology *graph, uint32_t clusters,
                          const double *weights)
{
    uint32_t *cluster_of = zeroed(graph->unit_count, sizeof *cluster_of);
    struct rung_partition_request request = {.clusters = clusters, .weights = weights};
    struct rung_error error;
    if (!rung_partition(graph, &request, cluster_of, &error))
        ck_abort_msg("%s", error.text);
    return cluster_of;
}

struct quality graph_measure(const struct rung_topology *graph, uint32_t clusters,
                             const double *weights, const uint32_t *cluster_of)
{
    struct quality quality = {.window = UINT32_MAX};
    long double *loads = zeroed(clusters, sizeof *loads);
    for (uint32_t unit = 0; unit < graph->unit_count; unit++) {
        if (cluster_of[unit] >= clusters)
            ck_abort_msg("unit %u is in cluster %u of %u", unit, cluster_of[unit], clusters);
        loads[cluster_of[unit]] += weights ? weights[unit] : 1;
    }
    for (uint32_t i = 0; i < graph->link_count; i++) {
        const struct rung_netlist_link *link = &graph->links[i];
        uint32_t from = cluster_of[link->from.unit];
        uint32_t to = cluster_of[link->to.unit];
        uint32_t latency = graph->shapes[link->shape].latency;
        if (!weights && link->from.unit != link->to.unit) {
            loads[from]++;
            loads[to]++;
        }
        quality.cut += from != to;
        if (from != to && latency < quality.window)
            quality.window = latency;
    }

    long double total = 0;
    long double heaviest = 0;
    for (uint32_t cluster = 0; cluster < clusters; cluster++) {
        total += loads[cluster];
        heaviest = loads[cluster] > heaviest ? loads[cluster] : heaviest;
    }
    quality.imbalance = (double)(heaviest * clusters / total);
    free(loads);
    return quality;
}
