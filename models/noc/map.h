/*
 * What the routers and endpoints know of their network, all read from the wiring. A *fabric* is a
 * connected set of routers with their endpoints; a topology may hold several.
 */
#ifndef MODELS_NOC_MAP_H
#define MODELS_NOC_MAP_H

#include "flit.h"
#include <rung/envelope.h>

/* A router's ports. Its array `link` follows. East is +x and north +y; `port ^ 1` lies opposite. */
enum {
    NOC_EAST,
    NOC_WEST,
    NOC_NORTH,
    NOC_SOUTH,
    NOC_LOCAL,
    NOC_NAMED_PORTS
};

enum noc_routing {
    NOC_DIMENSION_ORDER,
    NOC_ADAPTIVE,
    NOC_TABLE
};
#define NOC_ROUTINGS "dimension_order adaptive table"

/* Where an address leaves the fabric. */
struct noc_exit {
    uint16_t position[2]; /* of the router, on a grid */
    uint32_t router : 24;
    uint32_t port : 8;
};

struct noc_fabric {
    enum noc_routing routing;
    bool is_light;
    uint32_t networks, vcs, buffer, payload, period, crossbar_delay;
    uint32_t first_router, router_count; /* in the map's `routers` */
    uint32_t address_count;
    struct noc_exit *exits; /* by address */

    /* On a grid */
    uint32_t width;
    uint32_t ring[2]; /* the length of each dimension that is a ring, and 0 for one that is not */

    /* With a table: ports by router, then destination router, then whether it has descended. */
    uint8_t *table;
};

/* A unit's place. */
struct noc_site {
    uint32_t fabric; /* RUNG_NONE if it has none */
    uint32_t number; /* of a router in its fabric; an endpoint's first address */
};

struct noc_node {
    uint32_t unit;
    uint32_t port_count;
    uint32_t *neighbours; /* by port: a router's number, or RUNG_NONE */
    uint64_t to_endpoints;
    uint16_t position[2];
};

struct noc_map {
    struct noc_site *sites;   /* by unit */
    struct noc_node *routers; /* fabric after fabric, each in breadth-first order */
    struct noc_fabric *fabrics;
    uint32_t unit_count, router_count, fabric_count;
};

static inline const struct noc_fabric *noc_fabric_of(const struct noc_map *map, uint32_t unit)
{
    return &map->fabrics[map->sites[unit].fabric];
}

/* The steps of a map's build. Each returns false with `error` untouched if memory runs out. */
struct noc_survey {
    const struct rung_topology *topology;
    struct noc_map *map;
    struct rung_error *error;
};

/* Finds the routers' positions, and refuses wiring that is no mesh or torus. */
bool rung_noc_survey_grid(const struct noc_survey *survey, struct noc_fabric *fabric);
bool rung_noc_make_table(const struct noc_survey *survey, struct noc_fabric *fabric);

/* Reads the fabric's parameters from its first router. */
void rung_noc_read_settings(const struct noc_survey *survey, struct noc_fabric *fabric,
                            uint32_t unit);
/* Refuses a link of `unit` that is unfit for flits, or whose ends disagree. */
bool rung_noc_check_link(const struct noc_survey *survey, uint32_t unit, const char *port,
                         uint32_t index);
/* Refuses VCs too many for a mask, or too few to keep the routing free of deadlock. */
bool rung_noc_check_vcs(const struct noc_survey *survey, const struct noc_fabric *fabric);

const char *rung_noc_port_name(uint32_t port);
bool rung_noc_is(const struct rung_topology *topology, uint32_t unit, const char *type);
bool rung_noc_is_router(const struct rung_topology *topology, uint32_t unit);

#endif
