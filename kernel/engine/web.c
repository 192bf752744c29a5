#include "engine/web.h"

#include <rung/internal/ranks.h>
#include <stdlib.h>
#include <string.h>

struct graph {
    struct rung_ranks *ranks;
    size_t count;
    bool *are_joined; /* a row for each rank */
    uint32_t *queue, *hops_to;
};

static void join(struct graph *graph, size_t one, size_t other)
{
    graph->are_joined[one * graph->count + other] = true;
    graph->are_joined[other * graph->count + one] = true;
}

/* Collective. RUNG_NONE if some rank is out of reach. */
static uint64_t measure_hops(const struct graph *graph)
{
    memset(graph->hops_to, 0xff, graph->count * sizeof *graph->hops_to);
    graph->hops_to[graph->ranks->self] = 0;
    graph->queue[0] = graph->ranks->self;
    size_t reached = 1;
    for (size_t visited = 0; visited < reached; visited++) {
        uint32_t rank = graph->queue[visited];
        for (uint32_t other = 0; other < graph->count; other++) {
            if (graph->are_joined[rank * graph->count + other] &&
                graph->hops_to[other] == RUNG_NONE) {
                graph->hops_to[other] = graph->hops_to[rank] + 1;
                graph->queue[reached++] = other;
            }
        }
    }
    uint64_t hops = reached < graph->count ? RUNG_NONE : graph->hops_to[graph->queue[reached - 1]];
    rung_ranks_greatest(graph->ranks, &hops, 1);
    return hops;
}

/* Takes the sparsest graph that will do: the links, then with shortcuts, then every pair. */
static uint64_t weave(struct graph *graph, struct rung_plan *plan)
{
    uint64_t delay = plan->topology->stop_delay;
    for (uint32_t i = 0; i < plan->channel_count; i++)
        join(graph, rung_plan_rank(plan, plan->channels[i].from),
             rung_plan_rank(plan, plan->channels[i].to));
    uint64_t hops = measure_hops(graph);
    if (hops <= RUNG_HOPS_MAX && hops * plan->window <= delay)
        return hops;

    for (size_t stride = 1; stride < graph->count; stride *= 2) {
        for (size_t rank = 0; rank < graph->count; rank++)
            join(graph, rank, (rank + stride) % graph->count);
    }
    hops = measure_hops(graph);
    if (hops <= RUNG_HOPS_MAX && hops <= delay) {
        plan->window = rung_earlier(plan->window, delay / hops);
        return hops;
    }
    memset(graph->are_joined, true, graph->count * graph->count);
    return 1;
}

bool rung_web_init(struct rung_web *web, struct rung_plan *plan, struct rung_error *error)
{
    size_t count = plan->ranks->count;
    struct graph graph = {plan->ranks, count, calloc(count, count), calloc(count, sizeof(uint32_t)),
                          calloc(count, sizeof(uint32_t))};
    *web = (struct rung_web){.is_neighbour = calloc(count, sizeof(bool))};
    bool has_memory = graph.are_joined && graph.queue && graph.hops_to && web->is_neighbour;
    bool done = rung_ranks_agree(plan->ranks, has_memory || rung_error_no_memory(error), error);
    if (done && has_memory) {
        web->hops = (uint32_t)weave(&graph, plan);
        memcpy(web->is_neighbour, graph.are_joined + plan->ranks->self * count, count);
    }
    free(graph.are_joined);
    free(graph.queue);
    free(graph.hops_to);
    return done;
}
