/* The networks-on-chip of the exact topology, as weave.network needs them. */
#ifndef MODELS_WEAVE_ROADS_H
#define MODELS_WEAVE_ROADS_H

#include "../mem/hierarchy.h"
#include "../noc/map.h"

/* A gateway, its interface and the links of both. All times are cycles. */
struct ramp {
    uint32_t fabric;
    struct noc_exit place;
    uint32_t router; /* by its first road */
    uint32_t header, flit_bytes;
    uint32_t to_interface, to_router; /* of a packet that the gateway takes */
    uint32_t to_gateway;              /* of a head that leaves the router, until it is passed on */
};

/* An output of a router. A router's roads lie together, by port, and it goes by its first. */
struct road {
    uint32_t delay;   /* from a head's arrival at the router to its leaving here */
    uint32_t latency; /* of the link */
    uint32_t next;    /* the router that it leads to */
};

struct roads {
    struct noc_map *map;
    struct ramp *ramps;    /* by unit; set for each gateway */
    uint32_t *first_roads; /* by router */
    struct road *roads;    /* a router's, by port */
    uint32_t road_count;
};

/* It reads the exact topology, also if it is given another. */
extern const struct rung_shared rung_weave_roads;

/* The ports of a fabric's gateways, in the order in which they become those of its network. */
struct gateway_port {
    uint32_t gateway, index;
};

/* Moves `port` on, from {0, RUNG_NONE}. False after the last. `name` is "up" or "down". */
bool rung_roads_next_port(const struct roads *roads, const struct rung_topology *exact,
                          uint32_t fabric, const char *name, struct gateway_port *port);

#endif
