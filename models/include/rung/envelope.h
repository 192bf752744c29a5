/* What another model needs in order to send its messages through a noc.interface. */
#ifndef RUNG_ENVELOPE_H
#define RUNG_ENVELOPE_H

#include <rung/setup.h>

/* The first member of every message that a network carries. */
struct noc_envelope {
    uint32_t destination; /* an address: one port of one interface */
    uint32_t source;      /* filled in by the interface */
    uint32_t bytes;       /* on the simulated wires, whatever the size of the struct */
    uint32_t network;     /* the virtual network */
};

/* For the RUNG_MESSAGE of a struct whose first member is `envelope`. */
#define NOC_ENVELOPE_FIELDS                                                                    \
    RUNG_FIELD(envelope.destination), RUNG_FIELD(envelope.source), RUNG_FIELD(envelope.bytes), \
        RUNG_FIELD(envelope.network)

/* All networks-on-chip of a topology. Get it with rung_share(), or build one in a shared build. */
struct noc_map;
RUNG_API_DATA const struct rung_shared rung_noc_map;

struct noc_address {
    uint32_t fabric;   /* which connected set of routers; RUNG_NONE if the port is on none */
    uint32_t address;  /* from 0 in each fabric: interfaces as declared, then their ports */
    uint32_t networks; /* the fabric's virtual networks */
};

/* `peer` is what rung_topology_receiver() gives for a port that is wired to an interface. */
RUNG_API struct noc_address rung_noc_address(const struct noc_map *map, struct rung_peer peer);

#endif
