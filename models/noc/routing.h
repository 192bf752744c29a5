/* Which way a packet goes from a router. Both kinds of router choose their ports here. */
#ifndef MODELS_NOC_ROUTING_H
#define MODELS_NOC_ROUTING_H

#include "bits.h"
#include "map.h"

struct noc_whereabouts {
    const struct noc_map *map;
    uint32_t fabric, number;
    int32_t position[2];
};

/* For a router's init. */
static inline bool noc_locate(void *unit, struct noc_whereabouts *here)
{
    if (!rung_share(unit, (void *)&here->map, &rung_noc_map, NULL))
        return false;
    struct noc_site site = here->map->sites[rung_self(unit)];
    uint32_t node = here->map->fabrics[site.fabric].first_router + site.number;
    here->fabric = site.fabric;
    here->number = site.number;
    here->position[0] = here->map->routers[node].position[0];
    here->position[1] = here->map->routers[node].position[1];
    return true;
}

RUNG_INLINE const struct noc_fabric *fabric_at(const struct noc_whereabouts *here)
{
    return &here->map->fabrics[here->fabric];
}

RUNG_INLINE const struct noc_node *node_at(const struct noc_whereabouts *here)
{
    return &here->map->routers[fabric_at(here)->first_router + here->number];
}

RUNG_INLINE struct noc_exit exit_of(const struct noc_whereabouts *here,
                                    const struct noc_packet *packet)
{
    return fabric_at(here)->exits[packet->destination];
}

/* The ports of one dimension that lead closer: two if the packet has half a ring to go. */
RUNG_INLINE uint64_t closer_in(const struct noc_whereabouts *here, struct noc_exit way_out,
                               uint32_t dimension)
{
    int32_t ahead = way_out.position[dimension] - here->position[dimension];
    int32_t ring = (int32_t)fabric_at(here)->ring[dimension];
    if (!ring)
        return bit_if(ahead > 0, 2 * dimension) | bit_if(ahead < 0, 2 * dimension + 1);
    ahead += ahead < 0 ? ring : 0;
    return bit_if((ahead > 0) & (2 * ahead <= ring), 2 * dimension) |
           bit_if(2 * ahead >= ring, 2 * dimension + 1);
}

/* On a grid, the ports that lead to another router and closer. None at the last router. */
RUNG_INLINE uint64_t closer_ports(const struct noc_whereabouts *here, struct noc_exit way_out)
{
    return closer_in(here, way_out, 0) | closer_in(here, way_out, 1);
}

/* The first of `closer`, or else the way out. */
RUNG_INLINE uint32_t first_port(uint64_t closer, struct noc_exit way_out)
{
    uint32_t port = lowest_bit(closer | bit(NOC_LOCAL));
    return closer ? port : way_out.port;
}

/* Dimension order. A coin settles which way to go round half a ring. */
RUNG_INLINE uint32_t port_in_order(uint64_t closer, struct noc_exit way_out,
                                   const struct noc_packet *packet, struct rung_random *random)
{
    uint32_t port = first_port(closer, way_out);
    if (RUNG_UNLIKELY(closer & bit(port ^ 1)))
        port ^=
            (uint32_t)((packet->is_ordered ? noc_pair_hash(packet) : rung_random_bits(random)) & 1);
    return port;
}

RUNG_INLINE uint32_t port_by_table(const struct noc_whereabouts *here, struct noc_exit way_out,
                                   uint32_t input)
{
    if (way_out.router == here->number)
        return way_out.port;
    const struct noc_fabric *fabric = fabric_at(here);
    bool has_descended = node_at(here)->neighbours[input] < here->number;
    size_t pair = (size_t)here->number * fabric->router_count + way_out.router;
    return fabric->table[2 * pair + has_descended];
}

#endif
