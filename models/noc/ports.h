/*
 * A router's ports, by number. The five that a grid needs are plain ports, which the kernel serves
 * fastest; the array `link` gives any other graph as many as it wants.
 */
#ifndef MODELS_NOC_PORTS_H
#define MODELS_NOC_PORTS_H

#include "bits.h"
#include "map.h"

/* clang-format off */

/* The members of a router's struct that NOC_PORT_ROWS describes. */
#define NOC_PORT_MEMBERS \
    union { \
        struct noc_ports ports; \
        struct { \
            noc_port east, west, north, south, local; \
            noc_port_array link; \
            uint64_t east_flits, west_flits, north_flits, south_flits, local_flits, link_flits; \
            uint32_t payload; \
        }; \
    }

#define NOC_PORT_ROW(name, doc) \
    RUNG_TWO_WAY(name, noc_flit, noc_flit, doc, .optional = true, .extra = "payload"), \
    RUNG_COUNTER(name##_flits, "flits", "Flits sent on `" #name "`")

#define NOC_NAMED_PORT_ROW(name, doc) \
    NOC_PORT_ROW(name, doc), \
    RUNG_RATIO(name##_utilisation, name##_flits, cycles, "flits/cycle", "Load on `" #name "`")

#define NOC_PORT_ROWS \
    NOC_PAYLOAD_PARAM, \
    NOC_NAMED_PORT_ROW(east, "To the next router in x"), \
    NOC_NAMED_PORT_ROW(west, "To the previous router in x"), \
    NOC_NAMED_PORT_ROW(north, "To the next router in y"), \
    NOC_NAMED_PORT_ROW(south, "To the previous router in y"), \
    NOC_NAMED_PORT_ROW(local, "To a terminal or an interface"), \
    NOC_PORT_ROW(link, "To more endpoints or, with table routing, to any routers")

/* clang-format on */

typedef RUNG_DUPLEXES(noc_flit, noc_flit) noc_port_array;

struct noc_ports {
    noc_port named[NOC_NAMED_PORTS];
    noc_port_array array;
    uint64_t flits[NOC_NAMED_PORTS + 1];
    uint32_t payload;
};

RUNG_INLINE uint32_t port_count(const struct noc_ports *ports)
{
    return NOC_NAMED_PORTS + rung_count(&ports->array.in);
}

/* A set, so that looking at the idle ports takes no branch that the host could mispredict. */
RUNG_INLINE uint64_t ports_with_message(const struct noc_ports *ports)
{
    uint64_t ready = 0;
#pragma GCC unroll 5
    for (uint32_t port = 0; port < NOC_NAMED_PORTS; port++)
        ready |= bit_if(rung_has_message(&ports->named[port].in), port);
    rung_for_each_ready (index, &ports->array.in)
        ready |= bit(NOC_NAMED_PORTS + index);
    return ready;
}

RUNG_INLINE const struct noc_flit *port_peek(const struct noc_ports *ports, uint32_t port)
{
    if (RUNG_UNLIKELY(port >= NOC_NAMED_PORTS))
        return rung_peek_at(&ports->array.in, port - NOC_NAMED_PORTS);
    return rung_peek(&ports->named[port].in);
}

RUNG_INLINE void port_take(struct noc_ports *ports, uint32_t port)
{
    if (RUNG_UNLIKELY(port >= NOC_NAMED_PORTS))
        rung_take_at(&ports->array.in, port - NOC_NAMED_PORTS);
    else
        rung_take(&ports->named[port].in);
}

/* Sends the payload that follows `flit`, too. The map has checked that a link always has room. */
RUNG_INLINE void port_send(struct noc_ports *ports, uint32_t port, const struct noc_flit *flit)
{
    size_t size = sizeof *flit + ports->payload;
    if (RUNG_UNLIKELY(port >= NOC_NAMED_PORTS))
        rung_send_bytes_at(&ports->array.out, port - NOC_NAMED_PORTS, flit, size);
    else if (ports->payload)
        rung_send_bytes(&ports->named[port].out, flit, size);
    else
        rung_send(&ports->named[port].out, flit);
}

RUNG_INLINE void count_flits(struct noc_ports *ports, uint32_t port, uint32_t flits)
{
    ports->flits[port < NOC_NAMED_PORTS ? port : NOC_NAMED_PORTS] += flits;
}

#endif
