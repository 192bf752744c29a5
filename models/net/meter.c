#include "meter.h"

#include "routes.h"

#include <inttypes.h>
#include <rung/output.h>
#include <stdlib.h>
#include <string.h>

struct mapped_link {
    uint32_t from, to;    /* units; `to` is RUNG_NONE for an open port */
    uint32_t next_switch; /* the ordinal of `to`, or RUNG_NONE for a host */
    double bandwidth;
};

/* The hosts' links by ordinal, then each switch's by port. */
struct link_map {
    uint32_t *first_links; /* by the switch's ordinal */
    uint32_t count;
    struct mapped_link links[];
};

static bool has_type(const struct rung_topology *topology, uint32_t unit, const char *name)
{
    return unit != RUNG_NONE && strcmp(rung_topology_unit_type(topology, unit)->name, name) == 0;
}

static void map_ports(struct link_map *map, const struct rung_topology *topology, uint32_t unit,
                      const char *port, double bandwidth)
{
    uint32_t count = rung_topology_port_count(topology, unit, port);
    for (uint32_t index = 0; index < count; index++) {
        uint32_t to = rung_topology_receiver(topology, unit, port, index).unit;
        bool is_switch = has_type(topology, to, "net.switch");
        map->links[map->count++] = (struct mapped_link){
            unit, to, is_switch ? rung_topology_ordinal(topology, to) : RUNG_NONE, bandwidth};
    }
}

static double number_of(const struct rung_topology *topology, uint32_t unit, const char *param)
{
    double value = 0;
    rung_topology_number(topology, unit, param, &value);
    return value;
}

static void map_links(struct link_map *map, const struct rung_topology *topology)
{
    uint32_t units = rung_topology_unit_count(topology);
    for (uint32_t unit = 0; unit < units; unit++) {
        if (has_type(topology, unit, "net.host"))
            map_ports(map, topology, unit, "port", number_of(topology, unit, "bandwidth"));
    }
    for (uint32_t unit = 0; unit < units; unit++) {
        if (!has_type(topology, unit, "net.switch"))
            continue;
        double down = number_of(topology, unit, "bandwidth");
        double up = number_of(topology, unit, "up_bandwidth");
        map->first_links[rung_topology_ordinal(topology, unit)] = map->count;
        map_ports(map, topology, unit, "down", down);
        map_ports(map, topology, unit, "up", up > 0 ? up : down);
    }
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    (void)key;
    (void)error;
    uint32_t units = rung_topology_unit_count(topology);
    size_t most = units;
    for (uint32_t unit = 0; unit < units; unit++)
        most += rung_topology_port_count(topology, unit, "down") +
                rung_topology_port_count(topology, unit, "up");
    struct link_map *map =
        calloc(1, sizeof *map + most * sizeof *map->links + units * sizeof *map->first_links);
    if (!map)
        return NULL;
    map->first_links = (uint32_t *)(map->links + most);
    map_links(map, topology);
    return map;
}

bool rung_meter_init(void *unit, struct meter *meter, uint32_t endpoint)
{
    static const struct rung_shared shared_map = {build, free};
    if (!has_type(rung_topology_of(unit), endpoint, "net.host")) {
        rung_refuse(unit, "link_log", "link_log needs a network of net.host and net.switch");
        return false;
    }
    if (!rung_share(unit, (void *)&meter->routes, &rung_net_routes, NULL) ||
        !rung_share(unit, (void *)&meter->map, &shared_map, NULL))
        return false;
    rung_array_init(unit, &meter->loads, meter->map->count);
    return true;
}

void rung_meter_count(struct meter *meter, const struct traffic_report *delivered)
{
    const struct packet packet = {
        .source = delivered->source,
        .destination = delivered->destination,
        .flow = packet_spray(delivered->flow, (uint16_t)delivered->position),
        .bytes = (uint32_t)delivered->bytes,
    };
    for (uint32_t number = packet.source;;) {
        const struct mapped_link *link = &meter->map->links[number];
        meter->loads[number].packets++;
        meter->loads[number].bytes += packet.bytes;
        meter->loads[number].busy_cycles += packet_cycles(packet.bytes, link->bandwidth);
        if (link->next_switch == RUNG_NONE)
            return;
        const struct route_table *table = &meter->routes->tables[link->next_switch];
        uint32_t port = table->rule.hosts_per_port ? route_by_rule(&table->rule, &packet)
                                                   : rung_net_route_by_table(table, &packet);
        number = meter->map->first_links[link->next_switch] + port;
    }
}

void rung_meter_write(const void *unit, const struct meter *meter, FILE *file)
{
    const uint64_t million = 1000000;
    const struct rung_topology *topology = rung_topology_of(unit);
    rung_cycle cycles = rung_later(rung_now(unit), 1);
    for (uint32_t number = 0; number < meter->map->count; number++) {
        const struct mapped_link *link = &meter->map->links[number];
        const struct link_load *load = &meter->loads[number];
        if (link->to == RUNG_NONE)
            continue;
        /* In whole numbers, so that no locale can put a comma in it. */
        uint64_t share = (uint64_t)((__uint128_t)load->busy_cycles * million / cycles);
        rung_output_csv_text(file, rung_topology_unit_path(topology, link->from));
        fputc(',', file);
        rung_output_csv_text(file, rung_topology_unit_path(topology, link->to));
        fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ".%06" PRIu64 "\n",
                load->packets, load->bytes, load->busy_cycles, share / million, share % million);
    }
}
