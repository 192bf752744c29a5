/* The link rules, written as plainly as possible, with a log of every send and take. */
#include "chaos.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

struct journey {
    struct parcel parcel;
    rung_cycle sent_at, taken_at;
};

struct link {
    struct chaos_link shape;
    struct journey *log;
    uint32_t sent, taken;
};

struct world {
    const struct chaos_graph *graph;
    struct chaos_outcome *outcome;
    struct link *inputs[CHAOS_NODES_MAX][CHAOS_PORTS], *outputs[CHAOS_NODES_MAX][CHAOS_PORTS];
    rung_cycle now, reset_at;
    uint32_t node;
};

static const struct parcel *peek(void *self, uint32_t port)
{
    const struct world *world = self;
    const struct link *link = world->inputs[world->node][port];
    if (!link || link->taken == link->sent ||
        link->log[link->taken].sent_at + link->shape.latency > world->now)
        return NULL;
    uint32_t width = link->shape.width;
    if (link->taken >= width && link->log[link->taken - width].taken_at == world->now)
        return NULL;
    return &link->log[link->taken].parcel;
}

static void take(void *self, uint32_t port)
{
    struct world *world = self;
    struct link *link = world->inputs[world->node][port];
    link->log[link->taken++].taken_at = world->now;
    world->outcome->active_until = world->now + 1;
}

static bool send(void *self, uint32_t port, const struct parcel *parcel)
{
    struct world *world = self;
    struct link *link = world->outputs[world->node][port];
    struct chaos_link shape = link->shape;
    if (link->sent >= shape.width && link->log[link->sent - shape.width].sent_at == world->now)
        return false;
    if (link->sent >= shape.capacity) {
        uint32_t former = link->sent - shape.capacity;
        if (former >= link->taken || link->log[former].taken_at + shape.latency > world->now)
            return false;
    }
    struct journey *log = reallocarray(link->log, link->sent + 1, sizeof *log);
    ck_assert_ptr_nonnull(log);
    link->log = log;
    log[link->sent++] = (struct journey){*parcel, world->now, RUNG_IDLE};
    world->outcome->active_until = world->now + 1;
    return true;
}

static void stop(void *self)
{
    struct world *world = self;
    world->outcome->stop_at = world->now + world->graph->stop_delay;
}

static void reset(void *self)
{
    struct world *world = self;
    world->reset_at = world->now + world->graph->stop_delay;
}

static void clear_statistics(struct chaos_outcome *outcome)
{
    for (uint32_t i = 0; i < CHAOS_NODES_MAX; i++)
        outcome->nodes[i].taken = outcome->nodes[i].sent = outcome->nodes[i].checksum = 0;
}

static void run_cycles(struct world *world, rung_cycle longest_silence)
{
    static const struct chaos_ports ports = {peek, take, send, stop, reset};
    const struct chaos_graph *graph = world->graph;
    struct chaos_outcome *outcome = world->outcome;
    rung_cycle limit = graph->cycles ? graph->cycles : RUNG_IDLE;
    for (; world->now < rung_earlier(limit, outcome->stop_at); world->now++) {
        if (world->now > rung_later(outcome->active_until + longest_silence, graph->warmup))
            return;
        if (world->now == graph->warmup || world->now == world->reset_at)
            clear_statistics(outcome);
        for (world->node = 0; world->node < graph->node_count; world->node++) {
            if (world->now % graph->periods[world->node] == 0)
                chaos_step(&outcome->nodes[world->node], &ports, world, world->now);
        }
    }
}

void chaos_reference(const struct chaos_graph *graph, struct chaos_outcome *outcome)
{
    *outcome = (struct chaos_outcome){.stop_at = RUNG_IDLE};
    memcpy(outcome->nodes, graph->nodes, sizeof outcome->nodes);
    struct world world = {.graph = graph, .outcome = outcome, .reset_at = RUNG_IDLE};
    struct link *links = calloc(graph->link_count + 1, sizeof *links);
    ck_assert_ptr_nonnull(links);
    rung_cycle longest_latency = 0;
    for (uint32_t i = 0; i < graph->link_count; i++) {
        struct chaos_link shape = graph->links[i];
        links[i].shape = shape;
        world.inputs[shape.to][shape.input] = world.outputs[shape.from][shape.output] = &links[i];
        longest_latency = rung_later(longest_latency, shape.latency);
    }
    /* Longer than any rest, period and delay together. */
    run_cycles(&world, longest_latency + 1500);
    outcome->reset_at = world.reset_at;
    for (uint32_t i = 0; i < graph->link_count; i++) {
        outcome->holds_messages |= links[i].sent != links[i].taken;
        free(links[i].log);
    }
    free(links);
}
