/* Reads a mesh, torus or ring from the wiring of the routers' compass ports. */
#include "map.h"

struct grid {
    const struct noc_survey *survey;
    struct noc_fabric *fabric;
    struct noc_node *nodes;
    uint32_t size[2];
};

static bool refuse(const struct grid *grid, uint32_t router, const char *port)
{
    return rung_topology_refuse(grid->survey->topology, grid->nodes[router].unit, "routing",
                                grid->survey->error,
                                "port '%s' is not wired as in a full mesh, torus or ring; any "
                                "other graph needs `routing: table`",
                                port);
}

/* A flit that leaves by one side must come in by the opposite one, and on no other kind of port. */
static bool check_sides(const struct grid *grid, uint32_t router)
{
    const struct noc_node *node = &grid->nodes[router];
    for (uint32_t port = 0; port < node->port_count; port++) {
        uint32_t next = node->neighbours[port];
        if (next != RUNG_NONE &&
            (port >= NOC_LOCAL || grid->nodes[next].neighbours[port ^ 1] != router))
            return refuse(grid, router, rung_noc_port_name(port));
    }
    return true;
}

/* The last router in a direction; on a ring, the first again. */
static uint32_t far_end(const struct grid *grid, uint32_t start, uint32_t port)
{
    uint32_t router = start;
    for (uint32_t next; (next = grid->nodes[router].neighbours[port]) != RUNG_NONE; router = next) {
        if (next == start)
            return start;
    }
    return router;
}

static void measure(struct grid *grid, uint32_t origin, uint32_t dimension)
{
    uint32_t router = origin;
    do {
        grid->size[dimension]++;
        router = grid->nodes[router].neighbours[2 * (size_t)dimension];
    } while (router != RUNG_NONE && router != origin);
    if (router == origin && grid->size[dimension] > 1)
        grid->fabric->ring[dimension] = grid->size[dimension];
}

static bool place_routers(const struct grid *grid, uint32_t origin)
{
    for (uint32_t y = 0, first = origin; y < grid->size[1]; y++) {
        for (uint32_t x = 0, router = first; x < grid->size[0]; x++) {
            struct noc_node *node = &grid->nodes[router];
            node->position[0] = (uint16_t)x;
            node->position[1] = (uint16_t)y;
            if (node->neighbours[NOC_EAST] == RUNG_NONE && x + 1 < grid->size[0])
                return refuse(grid, router, "east");
            router = node->neighbours[NOC_EAST];
        }
        first = grid->nodes[first].neighbours[NOC_NORTH];
    }
    return true;
}

/* Whether the neighbour in a dimension's positive direction is the one that a grid has there. */
static bool fits(const struct grid *grid, const struct noc_node *node, uint32_t dimension)
{
    uint32_t next = node->neighbours[2 * (size_t)dimension];
    uint32_t expected = (node->position[dimension] + 1U) % grid->size[dimension];
    if (expected == 0 && !grid->fabric->ring[dimension])
        return next == RUNG_NONE;
    return next != RUNG_NONE && grid->nodes[next].position[dimension] == expected &&
           grid->nodes[next].position[!dimension] == node->position[!dimension];
}

bool rung_noc_survey_grid(const struct noc_survey *survey, struct noc_fabric *fabric)
{
    struct grid grid = {survey, fabric, &survey->map->routers[fabric->first_router], {0, 0}};
    for (uint32_t router = 0; router < fabric->router_count; router++) {
        if (!check_sides(&grid, router))
            return false;
    }
    uint32_t origin = far_end(&grid, far_end(&grid, 0, NOC_WEST), NOC_SOUTH);
    measure(&grid, origin, 0);
    measure(&grid, origin, 1);
    if (grid.size[0] > INT16_MAX || grid.size[1] > INT16_MAX)
        return rung_topology_refuse(survey->topology, grid.nodes->unit, NULL, survey->error,
                                    "a grid has at most %d routers a side", INT16_MAX);
    fabric->width = grid.size[0];
    if (!place_routers(&grid, origin))
        return false;
    for (uint32_t router = 0; router < fabric->router_count; router++) {
        for (uint32_t dimension = 0; dimension < 2; dimension++) {
            if (!fits(&grid, &grid.nodes[router], dimension))
                return refuse(&grid, router, rung_noc_port_name(2 * dimension));
        }
    }
    return grid.size[0] * grid.size[1] == fabric->router_count || refuse(&grid, origin, "west");
}
