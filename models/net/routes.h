/*
 * Up-down routing for any folded Clos, read from the wiring. A packet goes down if its destination
 * lies below the switch and up otherwise, by a hash of its flow among the ports that lead there.
 * Since no packet turns upwards again, back pressure cannot close a circle.
 *
 * A switch's ports are numbered down first, then up.
 */
#ifndef MODELS_NET_ROUTES_H
#define MODELS_NET_ROUTES_H

#include "packet.h"

/* In a regular tree each down port leads to the next few hosts, and every up port to the rest. */
struct route_rule {
    uint32_t first_host, host_count; /* below */
    uint32_t hosts_per_port;         /* 0 if the switch is not regular */
    uint32_t down_count, up_count;
    uint32_t ordinal; /* salts the hash, or successive switches would choose alike */
};

/* The hosts from `first_host` to the next span's lie behind the same ports. */
struct route_span {
    uint32_t first_host;
    uint32_t first_port; /* in the table's `ports`, up to the next span's */
};

struct route_table {
    struct route_rule rule;
    struct route_span *spans; /* if the rule does not hold; one more closes the last */
    uint32_t span_count;
    uint32_t *ports;
};

struct routes {
    uint32_t count;
    struct route_table tables[]; /* by the switch's ordinal */
};

extern const struct rung_shared rung_net_routes;

static inline uint32_t route_choice(uint32_t salt, const struct packet *packet, uint32_t choices)
{
    uint64_t ends = (uint64_t)packet->source << 32 | packet->destination;
    uint64_t flow = (uint64_t)salt << 32 | packet->flow;
    return (uint32_t)rung_scale(rung_mix((ends * UINT64_C(0x9e3779b97f4a7c15)) ^ flow), choices);
}

static inline uint32_t route_by_rule(const struct route_rule *rule, const struct packet *packet)
{
    uint32_t offset = packet->destination - rule->first_host;
    if (offset < rule->host_count)
        return offset / rule->hosts_per_port;
    return rule->down_count + route_choice(rule->ordinal, packet, rule->up_count);
}

/* RUNG_NONE if no port leads there. */
uint32_t rung_net_route_by_table(const struct route_table *table, const struct packet *packet);

#endif
