#include "placement/border.h"

#include "topology/netlist.h"

#include <stdlib.h>

struct flood {
    const struct rung_topology *topology;
    uint32_t *cluster_of;
    uint32_t *stack; /* border units whose links are yet to be followed */
    uint32_t depth;
    uint32_t window;
};

static void reach(struct flood *flood, uint32_t unit)
{
    /* RUNG_NONE is odd too. */
    if (flood->cluster_of[unit] % 2 == 0) {
        flood->cluster_of[unit]++;
        flood->stack[flood->depth++] = unit;
    }
}

static void start_at_cut_links(struct flood *flood)
{
    const struct rung_topology *topology = flood->topology;
    for (uint32_t i = 0; i < topology->link_count; i++) {
        rung_netlist_pass(topology, i);
        const struct rung_netlist_link *link = &topology->links[i];
        uint32_t from = flood->cluster_of[link->from.unit];
        uint32_t to = flood->cluster_of[link->to.unit];
        if (from / 2 != to / 2 && topology->shapes[link->shape].latency < flood->window)
            flood->window = topology->shapes[link->shape].latency;
        if ((from == RUNG_NONE) != (to == RUNG_NONE))
            reach(flood, from == RUNG_NONE ? link->to.unit : link->from.unit);
    }
}

static void follow_short_links(struct flood *flood, uint32_t unit)
{
    const struct rung_topology *topology = flood->topology;
    const struct rung_netlist_port *ports = &topology->ports[topology->units[unit].first_port];
    struct rung_netlist_port last =
        ports[topology->types[topology->units[unit].type].port_count - 1];
    for (uint32_t wire = ports[0].first; wire < last.first + last.count; wire++) {
        if (topology->wires[wire] == RUNG_NONE)
            continue;
        rung_netlist_pass(topology, topology->wires[wire]);
        const struct rung_netlist_link *link = &topology->links[topology->wires[wire]];
        if (topology->shapes[link->shape].latency < flood->window)
            reach(flood, link->from.unit == unit ? link->to.unit : link->from.unit);
    }
}

bool rung_split_borders(const struct rung_topology *topology, uint32_t *cluster_of)
{
    uint32_t *stack = malloc((topology->unit_count + (size_t)1) * sizeof *stack);
    if (!stack)
        return false;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++)
        cluster_of[unit] = cluster_of[unit] == RUNG_NONE ? RUNG_NONE : 2 * cluster_of[unit];
    struct flood flood = {topology, cluster_of, stack, 0, topology->stop_delay};
    start_at_cut_links(&flood);
    while (flood.depth)
        follow_short_links(&flood, stack[--flood.depth]);
    free(stack);
    return true;
}
