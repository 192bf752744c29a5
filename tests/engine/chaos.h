/*
 * A restless node for random graphs. Its behaviour is written against abstract ports, so that the
 * engine and the plain model of reference.c can each drive it.
 */
#ifndef TESTS_ENGINE_CHAOS_H
#define TESTS_ENGINE_CHAOS_H

#include <rung/unit.h>

/* A node's first two ports of each direction are plain, and the others form an array. */
enum {
    CHAOS_PLAIN_PORTS = 2,
    CHAOS_PORTS = 8,
    CHAOS_NODES_MAX = 150
};

struct parcel {
    uint64_t value;
    uint64_t life;
};

RUNG_MESSAGE(parcel, RUNG_FIELD(value), RUNG_FIELD(life));

struct chaos_state {
    uint64_t key;
    uint32_t parcels, longest_rest;
    uint32_t stop_after, reset_after; /* takes; 0 for never */
    uint32_t outputs;                 /* a bit for each that is wired */
    uint32_t takes;
    rung_cycle rested_at, next_parcel_at;
    uint64_t taken, sent, checksum;
};

struct chaos_ports {
    const struct parcel *(*peek)(void *self, uint32_t port);
    void (*take)(void *self, uint32_t port);
    bool (*send)(void *self, uint32_t port, const struct parcel *parcel);
    void (*stop)(void *self);
    void (*reset)(void *self);
};

rung_cycle chaos_step(struct chaos_state *node, const struct chaos_ports *ports, void *self,
                      rung_cycle now);

struct chaos_link {
    uint32_t from, output, to, input;
    uint32_t latency, width, capacity;
};

struct chaos_graph {
    uint32_t node_count, link_count, stop_delay;
    struct chaos_state nodes[CHAOS_NODES_MAX];
    uint32_t periods[CHAOS_NODES_MAX];
    struct chaos_link links[CHAOS_NODES_MAX * CHAOS_PORTS];
    rung_cycle cycles, warmup;
};

void chaos_graph_init(struct chaos_graph *graph, uint64_t seed);

/* The caller frees it. */
char *chaos_graph_yaml(const struct chaos_graph *graph);

struct chaos_outcome {
    struct chaos_state nodes[CHAOS_NODES_MAX];
    rung_cycle active_until, stop_at, reset_at;
    bool holds_messages;
};

/* reference.c: runs every node in every cycle, by the three link rules and nothing else. */
void chaos_reference(const struct chaos_graph *graph, struct chaos_outcome *outcome);

#endif
