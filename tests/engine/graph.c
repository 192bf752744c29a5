/* Random graphs of chaos nodes, with cycles, self-links, widths and periods. */
#include "chaos.h"
#include "support/suite.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint32_t below(struct rung_random *random, uint32_t bound)
{
    return (uint32_t)rung_random_below(random, bound);
}

#define ONE_OF(random, ...) \
    ((const uint32_t[]){__VA_ARGS__})[below(random, sizeof((uint32_t[]){__VA_ARGS__}) / 4)]

static void add_links(struct chaos_graph *graph, struct rung_random *random)
{
    uint32_t inputs[CHAOS_NODES_MAX] = {0};
    uint32_t shortest = ONE_OF(random, 1, 1, 2, 5);
    uint32_t ports = ONE_OF(random, CHAOS_PLAIN_PORTS, 4, CHAOS_PORTS);
    uint32_t longest = ONE_OF(random, 3, 3, 40, 300, graph->node_count < 5 ? 20000 : 20);
    bool is_tight = below(random, 2);
    for (uint32_t tries = graph->node_count * ports; tries; tries--) {
        struct chaos_link link = {
            .from = below(random, graph->node_count),
            .output = below(random, ports),
            .to = below(random, graph->node_count),
            .input = below(random, ports),
            .latency = shortest + ONE_OF(random, 0, 0, 0, 1, 2, longest),
            .width = ONE_OF(random, 1, 1, 1, 2, 3),
        };
        link.capacity = is_tight ? ONE_OF(random, 1, 2, 3, 2 * link.latency * link.width)
                                 : ONE_OF(random, 7, 30, 200);
        if ((graph->nodes[link.from].outputs >> link.output | inputs[link.to] >> link.input) & 1)
            continue;
        graph->nodes[link.from].outputs |= 1U << link.output;
        inputs[link.to] |= 1U << link.input;
        graph->links[graph->link_count++] = link;
    }
}

void chaos_graph_init(struct chaos_graph *graph, uint64_t seed)
{
    struct rung_random *random = &(struct rung_random){rung_mix(seed)};
    memset(graph, 0, sizeof *graph);
    graph->node_count = ONE_OF(random, 1, 2, 3, 4, 6, 9, 14, 25, CHAOS_NODES_MAX);
    graph->stop_delay = ONE_OF(random, 1, 3, 100);
    graph->cycles = ONE_OF(random, 0, 0, 1 + below(random, 100), 1 + below(random, 3000));
    graph->warmup = ONE_OF(random, 0, 0, below(random, 60), below(random, 2000));
    uint32_t slowest = ONE_OF(random, 1, 1, 7, graph->node_count < 5 ? 300 : 4);
    uint32_t longest_rest = ONE_OF(random, 1, 4, 4, graph->node_count < 20 ? 500 : 30);
    for (uint32_t i = 0; i < graph->node_count; i++) {
        graph->periods[i] = ONE_OF(random, 1, 1, slowest > 1 ? 2 : 1, slowest);
        graph->nodes[i] = (struct chaos_state){
            .key = rung_random_bits(random) >> 2,
            .parcels = ONE_OF(random, 0, 2, 12),
            .longest_rest = longest_rest,
        };
    }
    graph->nodes[0].stop_after = ONE_OF(random, 0, 0, 0, 0, 5);
    graph->nodes[graph->node_count - 1].reset_after = ONE_OF(random, 0, 0, 0, 3);
    add_links(graph, random);
}

static void print_port(FILE *text, uint32_t node, const char *direction, uint32_t port)
{
    if (port < CHAOS_PLAIN_PORTS)
        (void)fprintf(text, "n%u.%s%u", node, direction, port);
    else
        (void)fprintf(text, "n%u.%ss[%u]", node, direction, port - CHAOS_PLAIN_PORTS);
}

char *chaos_graph_yaml(const struct chaos_graph *graph)
{
    char *yaml = NULL;
    size_t length = 0;
    FILE *text = open_memstream(&yaml, &length);
    ck_assert_ptr_nonnull(text);
    (void)fprintf(text, "stop_delay: %u\nunits:\n", graph->stop_delay);
    for (uint32_t i = 0; i < graph->node_count; i++) {
        const struct chaos_state *node = &graph->nodes[i];
        (void)fprintf(text,
                      "  n%u: {type: test.chaos, period: %u, key: %" PRIu64 ", parcels: %u, "
                      "longest_rest: %u, stop_after: %u, reset_after: %u, outputs: %u}\n",
                      i, graph->periods[i], node->key, node->parcels, node->longest_rest,
                      node->stop_after, node->reset_after, node->outputs);
    }
    (void)fputs("links:\n", text);
    for (const struct chaos_link *link = graph->links; link < graph->links + graph->link_count;
         link++) {
        (void)fputs("  - {link: '", text);
        print_port(text, link->from, "out", link->output);
        (void)fputs(" -> ", text);
        print_port(text, link->to, "in", link->input);
        (void)fprintf(text, "', latency: %u, width: %u, capacity: %u}\n", link->latency,
                      link->width, link->capacity);
    }
    ck_assert_int_eq(fclose(text), 0);
    return yaml;
}
