/*
 * models/noc is a network-on-chip: routers, and the terminals and interfaces at their edge.
 *
 * A link carries at most one message a cycle. It announces a *run* of flits of one packet, which
 * follow each other one a cycle, and a run of credits for the opposite direction. A receiver uses
 * at most one of either a cycle, so it can count a whole run at once and never use one too early.
 * Between light routers every run is a whole packet.
 */
#ifndef MODELS_NOC_FLIT_H
#define MODELS_NOC_FLIT_H

#include <rung/unit.h>

/* Sets of ports, and of one port's virtual channels (VCs), are 64-bit masks. */
enum {
    NOC_PORTS_MAX = 64,
    NOC_VCS_MAX = 64,
    NOC_NO_VC = UINT8_MAX
};
enum {
    NOC_FLITS_MAX = UINT16_MAX,
    NOC_PAYLOAD_MAX = 1024,
    NOC_DELAY_MAX = 1000
};

struct noc_packet {
    rung_cycle created;
    uint32_t source, destination;
    uint32_t tag; /* for the endpoints */
    uint32_t bytes;
    uint16_t flits;
    uint16_t hops; /* routers so far */
    uint8_t network;
    bool is_ordered; /* it keeps its place among the packets of its source and destination */
    uint16_t unused; /* in place of padding, which would bring the stack into a checkpoint */
};

/* All zero says nothing, so that a receiver can add what it gets without looking first. */
struct noc_signals {
    uint16_t flits, vc;
    uint16_t credits, credit_vc;
};

/* The fabric's payload follows. */
struct noc_flit {
    struct noc_packet packet; /* all zero unless the run starts with a head */
    struct noc_signals signals;
};

RUNG_MESSAGE(noc_flit, RUNG_FIELD(signals.flits), RUNG_FIELD(signals.vc),
             RUNG_FIELD(signals.credits), RUNG_FIELD(signals.credit_vc), RUNG_FIELD(packet.created),
             RUNG_FIELD(packet.source), RUNG_FIELD(packet.destination), RUNG_FIELD(packet.tag),
             RUNG_FIELD(packet.bytes), RUNG_FIELD(packet.flits), RUNG_FIELD(packet.hops),
             RUNG_FIELD(packet.network), RUNG_FIELD(packet.is_ordered), RUNG_FIELD(packet.unused));

RUNG_INLINE bool is_head(const struct noc_flit *flit)
{
    return flit->packet.flits != 0;
}

typedef RUNG_DUPLEX(noc_flit, noc_flit) noc_port;

#define NOC_PAYLOAD_PARAM                                                                      \
    RUNG_PARAM(payload, 0, "bytes", "Room for the struct of a carried message; takes no time", \
               .max = NOC_PAYLOAD_MAX)

RUNG_INLINE void noc_copy_head(struct noc_flit *to, const struct noc_flit *from, uint32_t payload)
{
    *to = *from;
    if (payload)
        __builtin_memcpy(to + 1, from + 1, payload);
}

/* The same for all packets from one source to one destination. */
RUNG_INLINE uint64_t noc_pair_hash(const struct noc_packet *packet)
{
    return rung_mix((uint64_t)packet->source << 32 | packet->destination);
}

#endif
