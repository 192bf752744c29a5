/* The parameters and links on which all routers of a fabric must agree. */
#include "map.h"

#include <string.h>

/* A light router has no VCs and no buffer limit. */
static uint32_t setting(const struct rung_topology *topology, uint32_t unit, const char *name)
{
    double value = 0;
    return rung_topology_number(topology, unit, name, &value) ? (uint32_t)value : 0;
}

void rung_noc_read_settings(const struct noc_survey *survey, struct noc_fabric *fabric,
                            uint32_t unit)
{
    const struct rung_topology *topology = survey->topology;
    fabric->is_light = rung_noc_is(topology, unit, "noc.light_router");
    fabric->routing = (enum noc_routing)setting(topology, unit, "routing");
    fabric->networks = setting(topology, unit, "networks");
    fabric->vcs = setting(topology, unit, "vcs");
    fabric->buffer = setting(topology, unit, "buffer");
    fabric->payload = setting(topology, unit, "payload");
    fabric->crossbar_delay = setting(topology, unit, "crossbar_delay");
    fabric->period = rung_topology_period(topology, unit);
}

static bool check_same_settings(const struct noc_survey *survey, uint32_t unit, uint32_t other)
{
    static const char *const names[] = {"routing", "networks", "vcs", "buffer", "crossbar_delay"};
    const struct rung_topology *topology = survey->topology;
    const char *path = rung_topology_unit_path(topology, other);
    if (rung_topology_unit_type(topology, unit) != rung_topology_unit_type(topology, other))
        return rung_topology_refuse(topology, other, NULL, survey->error,
                                    "a light router and a flit router cannot be neighbours");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (setting(topology, unit, names[i]) != setting(topology, other, names[i]))
            return rung_topology_refuse(topology, unit, names[i], survey->error,
                                        "`%s` differs from that of its neighbour %s", names[i],
                                        path);
    }
    return true;
}

bool rung_noc_check_link(const struct noc_survey *survey, uint32_t unit, const char *port,
                         uint32_t index)
{
    const struct rung_topology *topology = survey->topology;
    struct rung_peer to = rung_topology_receiver(topology, unit, port, index);
    struct rung_peer from = rung_topology_sender(topology, unit, port, index);
    if (to.unit == RUNG_NONE && from.unit == RUNG_NONE)
        return true;
    if (to.unit != from.unit || to.index != from.index || strcmp(to.port, from.port) != 0)
        return rung_topology_refuse(topology, unit, NULL, survey->error,
                                    "port '%s' must be wired both ways to one port, with <->",
                                    port);
    const char *path = rung_topology_unit_path(topology, to.unit);
    uint32_t period = rung_topology_period(topology, unit);
    if (rung_topology_period(topology, to.unit) != period)
        return rung_topology_refuse(topology, unit, NULL, survey->error,
                                    "its period differs from that of its neighbour %s", path);
    /* Credits hold flits back, so the link itself must never be full. */
    uint32_t latency = to.latency > from.latency ? to.latency : from.latency;
    uint32_t needed = 2 * ((latency + period - 1) / period);
    if (to.width != 1 || from.width != 1 || to.capacity < needed || from.capacity < needed)
        return rung_topology_refuse(topology, unit, NULL, survey->error,
                                    "the link to %s needs width 1 and a capacity of at least %u",
                                    path, needed);
    return !rung_noc_is_router(topology, to.unit) || check_same_settings(survey, unit, to.unit);
}

bool rung_noc_check_vcs(const struct noc_survey *survey, const struct noc_fabric *fabric)
{
    if (fabric->is_light)
        return true;
    uint32_t unit = survey->map->routers[fabric->first_router].unit;
    if (fabric->vcs * fabric->networks > NOC_VCS_MAX)
        return rung_topology_refuse(survey->topology, unit, "vcs", survey->error,
                                    "%u virtual networks of %u virtual channels are more than the "
                                    "%d channels that a port can have",
                                    fabric->networks, fabric->vcs, NOC_VCS_MAX);
    bool has_ring = fabric->routing != NOC_TABLE && (fabric->ring[0] || fabric->ring[1]);
    bool is_adaptive = fabric->routing == NOC_ADAPTIVE;
    uint32_t needed = 1U + has_ring + is_adaptive;
    return fabric->vcs >= needed ||
           rung_topology_refuse(survey->topology, unit, "vcs", survey->error,
                                "%s routing on a %s can deadlock with fewer than %u virtual "
                                "channels, and `vcs` is %u",
                                is_adaptive ? "adaptive" : "dimension-order",
                                has_ring ? "torus or ring" : "mesh", needed, fabric->vcs);
}
