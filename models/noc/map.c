#include "map.h"

#include "bits.h"

#include <stdlib.h>
#include <string.h>

const char *rung_noc_port_name(uint32_t port)
{
    static const char *const names[] = {"east", "west", "north", "south", "local"};
    return port < NOC_NAMED_PORTS ? names[port] : "link";
}

static uint32_t index_in_array(uint32_t port)
{
    return port < NOC_NAMED_PORTS ? 0 : port - NOC_NAMED_PORTS;
}

static uint32_t port_number(struct rung_peer peer)
{
    uint32_t port = 0;
    while (strcmp(rung_noc_port_name(port), peer.port) != 0)
        port++;
    return port + peer.index;
}

bool rung_noc_is(const struct rung_topology *topology, uint32_t unit, const char *type)
{
    return strcmp(rung_topology_unit_type(topology, unit)->name, type) == 0;
}

bool rung_noc_is_router(const struct rung_topology *topology, uint32_t unit)
{
    return rung_noc_is(topology, unit, "noc.router") ||
           rung_noc_is(topology, unit, "noc.light_router");
}

static bool is_endpoint(const struct rung_topology *topology, uint32_t unit)
{
    return rung_noc_is(topology, unit, "noc.terminal") ||
           rung_noc_is(topology, unit, "noc.interface");
}

/* Adds a router to the newest fabric, unless it is there. Returns its number. */
static uint32_t enlist(struct noc_map *map, uint32_t unit)
{
    if (map->sites[unit].fabric == RUNG_NONE) {
        uint32_t fabric = map->fabric_count - 1;
        map->sites[unit] = (struct noc_site){fabric, map->fabrics[fabric].router_count++};
        map->routers[map->router_count++].unit = unit;
    }
    return map->sites[unit].number;
}

static bool follow_port(const struct noc_survey *survey, struct noc_node *node, uint32_t port)
{
    const struct rung_topology *topology = survey->topology;
    const char *name = rung_noc_port_name(port);
    if (!rung_noc_check_link(survey, node->unit, name, index_in_array(port)))
        return false;
    uint32_t peer = rung_topology_receiver(topology, node->unit, name, index_in_array(port)).unit;
    node->neighbours[port] = RUNG_NONE;
    if (peer == RUNG_NONE)
        return true;
    if (rung_noc_is_router(topology, peer)) {
        node->neighbours[port] = enlist(survey->map, peer);
        return true;
    }
    node->to_endpoints |= bit(port);
    return is_endpoint(topology, peer) ||
           rung_topology_refuse(topology, node->unit, NULL, survey->error,
                                "port '%s' leads to %s, which is no router, terminal or interface",
                                name, rung_topology_unit_path(topology, peer));
}

static bool follow_ports(const struct noc_survey *survey, struct noc_node *node)
{
    uint32_t links = rung_topology_port_count(survey->topology, node->unit, "link");
    if (links > NOC_PORTS_MAX - NOC_NAMED_PORTS)
        return rung_topology_refuse(survey->topology, node->unit, NULL, survey->error,
                                    "has %u `link` ports, and the limit is %d", links,
                                    NOC_PORTS_MAX - NOC_NAMED_PORTS);
    node->port_count = NOC_NAMED_PORTS + links;
    node->neighbours = calloc(node->port_count, sizeof *node->neighbours);
    if (!node->neighbours)
        return false;
    for (uint32_t port = 0; port < node->port_count; port++) {
        if (!follow_port(survey, node, port))
            return false;
    }
    return true;
}

static bool explore_fabric(const struct noc_survey *survey, uint32_t first_unit)
{
    struct noc_map *map = survey->map;
    struct noc_fabric *fabric = &map->fabrics[map->fabric_count++];
    fabric->first_router = map->router_count;
    rung_noc_read_settings(survey, fabric, first_unit);
    enlist(map, first_unit);
    for (uint32_t i = fabric->first_router; i < map->router_count; i++) {
        if (!follow_ports(survey, &map->routers[i]))
            return false;
    }
    if (fabric->routing != NOC_TABLE)
        return rung_noc_survey_grid(survey, fabric) && rung_noc_check_vcs(survey, fabric);
    /* A table needs no grid, but traffic patterns use one if it is there. */
    struct rung_error no_grid;
    if (!rung_noc_survey_grid(&(struct noc_survey){survey->topology, map, &no_grid}, fabric))
        fabric->width = 0;
    return rung_noc_make_table(survey, fabric) && rung_noc_check_vcs(survey, fabric);
}

static uint32_t addresses_of(const struct rung_topology *topology, uint32_t unit)
{
    return rung_noc_is(topology, unit, "noc.terminal")
               ? 1
               : rung_topology_port_count(topology, unit, "endpoint");
}

/* `firsts` holds each fabric's first endpoint, plus one. */
static bool number_endpoint(const struct noc_survey *survey, uint32_t unit, uint32_t *firsts)
{
    const struct rung_topology *topology = survey->topology;
    uint32_t router = rung_topology_receiver(topology, unit, "port", 0).unit;
    if (router == RUNG_NONE || !rung_noc_is_router(topology, router))
        return rung_topology_refuse(topology, unit, NULL, survey->error,
                                    "its port must lead to a router");
    uint32_t number = survey->map->sites[router].fabric;
    struct noc_fabric *fabric = &survey->map->fabrics[number];
    survey->map->sites[unit] = (struct noc_site){number, fabric->address_count};
    fabric->address_count += addresses_of(topology, unit);
    if (!firsts[number])
        firsts[number] = unit + 1;
    uint32_t first = firsts[number] - 1;
    return rung_topology_unit_type(topology, first) == rung_topology_unit_type(topology, unit) ||
           rung_topology_refuse(topology, unit, NULL, survey->error,
                                "terminals and interfaces cannot share routers, as it does with %s",
                                rung_topology_unit_path(topology, first));
}

static bool number_endpoints(const struct noc_survey *survey)
{
    uint32_t *firsts = calloc((size_t)survey->map->fabric_count + 1, sizeof *firsts);
    bool is_fine = firsts != NULL;
    for (uint32_t unit = 0; is_fine && unit < survey->map->unit_count; unit++)
        is_fine = !is_endpoint(survey->topology, unit) || number_endpoint(survey, unit, firsts);
    free(firsts);
    return is_fine;
}

static void note_exits(const struct noc_survey *survey, uint32_t endpoint)
{
    const struct noc_map *map = survey->map;
    const struct noc_fabric *fabric = noc_fabric_of(map, endpoint);
    struct rung_peer peer = rung_topology_receiver(survey->topology, endpoint, "port", 0);
    uint32_t router = map->sites[peer.unit].number;
    const uint16_t *position = map->routers[fabric->first_router + router].position;
    struct noc_exit way_out = {
        {position[0], position[1]}, router & 0xffffffU, (uint8_t)port_number(peer)};
    for (uint32_t i = 0, count = addresses_of(survey->topology, endpoint); i < count; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): every endpoint has a fabric */
        fabric->exits[map->sites[endpoint].number + i] = way_out;
}

static bool list_exits(const struct noc_survey *survey)
{
    for (uint32_t i = 0; i < survey->map->fabric_count; i++) {
        struct noc_fabric *fabric = &survey->map->fabrics[i];
        fabric->exits = calloc((size_t)fabric->address_count + 1, sizeof *fabric->exits);
        if (!fabric->exits)
            return false;
    }
    for (uint32_t unit = 0; unit < survey->map->unit_count; unit++) {
        if (is_endpoint(survey->topology, unit))
            note_exits(survey, unit);
    }
    return true;
}

static bool draw_map(const struct noc_survey *survey)
{
    struct noc_map *map = survey->map;
    map->unit_count = rung_topology_unit_count(survey->topology);
    size_t routers = 0;
    for (uint32_t unit = 0; unit < map->unit_count; unit++)
        routers += rung_noc_is_router(survey->topology, unit);
    map->sites = calloc((size_t)map->unit_count + 1, sizeof *map->sites);
    map->routers = calloc(routers + 1, sizeof *map->routers);
    map->fabrics = calloc(routers + 1, sizeof *map->fabrics);
    if (!map->sites || !map->routers || !map->fabrics)
        return false;
    for (uint32_t unit = 0; unit < map->unit_count; unit++)
        map->sites[unit].fabric = RUNG_NONE;
    for (uint32_t unit = 0; unit < map->unit_count; unit++) {
        bool is_new =
            map->sites[unit].fabric == RUNG_NONE && rung_noc_is_router(survey->topology, unit);
        if (is_new && !explore_fabric(survey, unit))
            return false;
    }
    return number_endpoints(survey) && list_exits(survey);
}

static void destroy(void *data)
{
    struct noc_map *map = data;
    if (!map)
        return;
    for (uint32_t i = 0; i < map->router_count; i++)
        free(map->routers[i].neighbours);
    for (uint32_t i = 0; i < map->fabric_count; i++) {
        free(map->fabrics[i].exits);
        free(map->fabrics[i].table);
    }
    free(map->sites);
    free(map->routers);
    free(map->fabrics);
    free(map);
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    (void)key;
    struct noc_map *map = calloc(1, sizeof *map);
    if (map && draw_map(&(struct noc_survey){topology, map, error}))
        return map;
    destroy(map);
    return NULL;
}

const struct rung_shared rung_noc_map = {build, destroy};

struct noc_address rung_noc_address(const struct noc_map *map, struct rung_peer peer)
{
    if (peer.unit == RUNG_NONE || map->sites[peer.unit].fabric == RUNG_NONE)
        return (struct noc_address){.fabric = RUNG_NONE};
    struct noc_site site = map->sites[peer.unit];
    return (struct noc_address){site.fabric, site.number + peer.index,
                                map->fabrics[site.fabric].networks};
}
