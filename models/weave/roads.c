#include "roads.h"

#include "../mem/survey.h"

#include <rung/mode.h>
#include <stdlib.h>

static void destroy(void *data)
{
    struct roads *roads = data;
    rung_noc_map.destroy(roads->map);
    free(roads->ramps);
    free(roads->first_roads);
    free(roads->roads);
    free(roads);
}

/* Rounded up to whole ticks of the unit that it leads to. */
static uint32_t link_time(const struct rung_topology *exact, uint32_t unit, const char *port,
                          uint32_t index)
{
    struct rung_peer peer = rung_topology_receiver(exact, unit, port, index);
    if (peer.unit == RUNG_NONE)
        return 0;
    uint32_t period = rung_topology_period(exact, peer.unit);
    return (peer.latency + period - 1) / period * period;
}

static void note_ramp(struct roads *roads, const struct rung_topology *exact, uint32_t gateway)
{
    struct rung_peer interface = rung_topology_receiver(exact, gateway, "net", 0);
    struct noc_address address = rung_noc_address(roads->map, interface);
    if (address.fabric == RUNG_NONE)
        return;
    const struct noc_fabric *fabric = &roads->map->fabrics[address.fabric];
    roads->ramps[gateway] = (struct ramp){
        .fabric = address.fabric,
        .place = fabric->exits[address.address],
        .router = roads->first_roads[fabric->first_router + fabric->exits[address.address].router],
        .header = (uint32_t)number_of(exact, gateway, "header"),
        .flit_bytes = (uint32_t)number_of(exact, interface.unit, "flit_bytes"),
        .to_interface = link_time(exact, gateway, "net", 0),
        .to_router = link_time(exact, interface.unit, "port", 0),
        .to_gateway =
            fabric->period + link_time(exact, interface.unit, "endpoint", interface.index),
    };
}

/* A flit router holds a head for its stages, and for a tick more if it leaves the network. */
static void note_roads(struct roads *roads, const struct rung_topology *exact, uint32_t number)
{
    const struct noc_node *node = &roads->map->routers[number];
    uint32_t unit = node->unit, period = rung_topology_period(exact, unit);
    const struct noc_fabric *fabric = noc_fabric_of(roads->map, unit);
    double delay = number_of(exact, unit, "delay") + number_of(exact, unit, "routing_delay") +
                   number_of(exact, unit, "vc_delay") + number_of(exact, unit, "crossbar_delay");
    double exit_delay = fabric->is_light ? number_of(exact, unit, "exit_delay") : 1;
    for (uint32_t port = 0; port < node->port_count; port++) {
        uint32_t index = port < NOC_NAMED_PORTS ? 0 : port - NOC_NAMED_PORTS;
        uint32_t next = node->neighbours[port];
        roads->roads[roads->first_roads[number] + port] = (struct road){
            .delay = period * (uint32_t)(delay + (node->to_endpoints >> port & 1 ? exit_delay : 0)),
            .latency = link_time(exact, unit, rung_noc_port_name(port), index),
            .next = next == RUNG_NONE ? RUNG_NONE : roads->first_roads[fabric->first_router + next],
        };
    }
}

static bool survey(struct roads *roads, const struct rung_topology *exact, struct rung_error *error)
{
    const struct noc_map *map = roads->map = rung_noc_map.build(exact, "", error);
    if (!map)
        return false;
    roads->ramps = calloc(map->unit_count, sizeof *roads->ramps);
    roads->first_roads = calloc((size_t)map->router_count + 1, sizeof *roads->first_roads);
    if (!roads->ramps || !roads->first_roads)
        return false;
    for (uint32_t router = 0; router < map->router_count; router++) {
        roads->first_roads[router] = roads->road_count;
        roads->road_count += map->routers[router].port_count;
    }
    roads->roads = calloc((size_t)roads->road_count + 1, sizeof *roads->roads);
    for (uint32_t router = 0; roads->roads && router < map->router_count; router++)
        note_roads(roads, exact, router);
    for (uint32_t unit = 0; unit < map->unit_count; unit++) {
        roads->ramps[unit].fabric = RUNG_NONE;
        if (unit_is(exact, unit, "mem.gateway"))
            note_ramp(roads, exact, unit);
    }
    return roads->roads != NULL;
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    (void)key;
    struct roads *roads = calloc(1, sizeof *roads);
    if (!roads || survey(roads, rung_topology_exact(topology), error))
        return roads;
    destroy(roads);
    return NULL;
}

const struct rung_shared rung_weave_roads = {build, destroy};

bool rung_roads_next_port(const struct roads *roads, const struct rung_topology *exact,
                          uint32_t fabric, const char *name, struct gateway_port *port)
{
    for (; port->gateway < roads->map->unit_count; port->gateway++, port->index = RUNG_NONE) {
        if (roads->ramps[port->gateway].fabric != fabric)
            continue;
        while (++port->index < rung_topology_port_count(exact, port->gateway, name)) {
            if (rung_topology_receiver(exact, port->gateway, name, port->index).unit != RUNG_NONE)
                return true;
        }
    }
    return false;
}
