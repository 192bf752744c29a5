/*
 * Routing tables for any graph. Flit routers take the shortest up/down path: routers are numbered
 * breadth first, a link to a lower number goes up, and no packet goes up after it has gone down, so
 * no circle of buffers can wait on itself. Light routers cannot deadlock, and take a shortest path.
 */
#include "map.h"

#include <stdlib.h>

enum {
    TABLE_ROUTERS_MAX = 8192,
    UNREACHABLE = 1 << 20
};

struct search {
    const struct noc_node *nodes;
    uint32_t count, destination;
    uint8_t *table;
    uint32_t *distance; /* of a packet that is free to go up */
    uint32_t *descent;  /* of one that is not */
    uint32_t *queue;
};

struct step {
    uint32_t distance;
    uint8_t port;
};

/* The best step to a router in [first, end). Destinations break ties differently, to share links.
 */
static struct step best_step(const struct search *search, uint32_t router, const uint32_t *distance,
                             uint32_t first, uint32_t end)
{
    const struct noc_node *node = &search->nodes[router];
    struct step best = {UNREACHABLE, 0};
    uint32_t ties = 0;
    struct rung_random random = {(uint64_t)router << 32 | search->destination};
    for (uint32_t port = 0; port < node->port_count; port++) {
        uint32_t next = node->neighbours[port];
        if (next < first || next >= end || distance[next] >= best.distance)
            continue;
        ties = distance[next] + 1 == best.distance ? ties + 1 : 1;
        if (rung_random_below(&random, ties) == 0)
            best = (struct step){distance[next] + 1, (uint8_t)port};
    }
    return best;
}

static uint8_t *entry(const struct search *search, uint32_t router)
{
    return &search->table[((size_t)router * search->count + search->destination) * 2];
}

static void find_up_down_paths(const struct search *search)
{
    for (uint32_t router = search->count; router-- > 0;) {
        struct step down = best_step(search, router, search->descent, router + 1, search->count);
        search->descent[router] = router == search->destination ? 0 : down.distance;
        entry(search, router)[1] = down.port;
    }
    for (uint32_t router = 0; router < search->count; router++) {
        struct step best = best_step(search, router, search->distance, 0, router);
        if (search->descent[router] <= best.distance)
            best = (struct step){search->descent[router], entry(search, router)[1]};
        search->distance[router] = best.distance;
        entry(search, router)[0] = best.port;
    }
}

static void find_shortest_paths(const struct search *search)
{
    for (uint32_t router = 0; router < search->count; router++)
        search->distance[router] = UNREACHABLE;
    search->distance[search->destination] = 0;
    search->queue[0] = search->destination;
    for (uint32_t done = 0, found = 1; done < found; done++) {
        uint32_t router = search->queue[done];
        const struct noc_node *node = &search->nodes[router];
        for (uint32_t port = 0; port < node->port_count; port++) {
            uint32_t next = node->neighbours[port];
            if (next != RUNG_NONE && search->distance[next] == UNREACHABLE) {
                search->distance[next] = search->distance[router] + 1;
                search->queue[found++] = next;
            }
        }
        uint8_t *ports = entry(search, router);
        ports[0] = ports[1] = best_step(search, router, search->distance, 0, search->count).port;
    }
}

bool rung_noc_make_table(const struct noc_survey *survey, struct noc_fabric *fabric)
{
    const struct noc_node *nodes = &survey->map->routers[fabric->first_router];
    size_t count = fabric->router_count;
    if (count > TABLE_ROUTERS_MAX)
        return rung_topology_refuse(survey->topology, nodes->unit, "routing", survey->error,
                                    "table routing serves at most %d routers, and there are %zu",
                                    TABLE_ROUTERS_MAX, count);
    fabric->table = calloc(count * count, 2);
    uint32_t *scratch = calloc(3 * count, sizeof *scratch);
    bool has_memory = fabric->table && scratch;
    for (uint32_t destination = 0; has_memory && destination < count; destination++) {
        struct search search = {nodes,   fabric->router_count, destination,        fabric->table,
                                scratch, scratch + count,      scratch + 2 * count};
        if (fabric->is_light)
            find_shortest_paths(&search);
        else
            find_up_down_paths(&search);
    }
    free(scratch);
    return has_memory;
}
