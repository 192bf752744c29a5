#include "wiring.h"

#include "traffic/survey.h"

static const char *const BANK_NAMES[BANK_COUNT] = {"bank0", "bank1", "bank2", "bank3"};

static bool has_shape(struct rung_peer peer, uint32_t latency)
{
    return peer.latency == latency && peer.width >= RUNG_REPORTS_PER_CYCLE &&
           peer.capacity >= UINT64_C(2) * latency * RUNG_REPORTS_PER_CYCLE;
}

static bool check_node(void *unit, uint32_t node, struct rung_peer first)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    const char *bank = BANK_NAMES[node / BANK_SIZE];
    uint32_t port = node % BANK_SIZE;
    struct rung_peer down = rung_topology_receiver(topology, rung_self(unit), bank, port);
    struct rung_peer up = rung_topology_sender(topology, rung_self(unit), bank, port);
    const struct rung_type *type = rung_topology_unit_type(topology, first.unit);
    if (down.unit == RUNG_NONE || up.unit != down.unit ||
        rung_topology_unit_type(topology, down.unit) != type ||
        rung_topology_ordinal(topology, down.unit) != node)
        rung_refuse(unit, NULL, "%s[%u] must lead to %s number %u, in order of declaration", bank,
                    port, type->name, node);
    else if (!has_shape(down, first.latency) || !has_shape(up, first.latency))
        rung_refuse(unit, NULL,
                    "the link of %s[%u] needs width %d, the default capacity, and latency %u like "
                    "the first",
                    bank, port, RUNG_REPORTS_PER_CYCLE, first.latency);
    else if (rung_topology_period(topology, down.unit) != 1 ||
             rung_topology_period(topology, rung_self(unit)) != 1)
        rung_refuse(unit, "period", "a coordinator and its endpoints need period 1");
    else
        return true;
    return false;
}

bool rung_coordinator_check_wiring(void *unit)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    struct rung_peer first = rung_first_endpoint(topology, rung_self(unit));
    if (first.unit == RUNG_NONE) {
        rung_refuse(unit, NULL, "bank0[0] has no endpoint");
        return false;
    }
    uint32_t nodes = rung_topology_units_of_type(topology, first.unit);
    uint32_t ports = 0;
    for (uint32_t bank = 0; bank < BANK_COUNT; bank++)
        ports += rung_topology_port_count(topology, rung_self(unit), BANK_NAMES[bank]);
    if (ports != nodes) {
        rung_refuse(unit, NULL, "it has %u ports for %u endpoints", ports, nodes);
        return false;
    }
    for (uint32_t node = 0; node < nodes; node++) {
        if (!check_node(unit, node, first))
            return false;
    }
    return true;
}
