/*
 * models/net is a packet-level data-centre network. A link carries a packet's head; the units at
 * its ends account for the cycles that its bytes take.
 */
#ifndef MODELS_NET_PACKET_H
#define MODELS_NET_PACKET_H

#include "traffic/traffic.h"

struct packet {
    rung_cycle created;
    uint32_t source, destination; /* hosts, numbered in order of declaration */
    uint32_t flow;                /* packets of one flow, source and destination take one path */
    uint32_t bytes;
    uint32_t cycles; /* that it occupies the link on which it travels */
    uint16_t hops;
    uint16_t spray; /* what has been mixed into `flow`, to give the packet a path of its own */
};

RUNG_MESSAGE(packet, RUNG_FIELD(created), RUNG_FIELD(source), RUNG_FIELD(destination),
             RUNG_FIELD(flow), RUNG_FIELD(bytes), RUNG_FIELD(cycles), RUNG_FIELD(hops),
             RUNG_FIELD(spray));

/* With RUNG_PACKET_BYTES_MAX, this keeps a packet's cycles within 32 bits. */
#define BANDWIDTH_MIN 0.001

static inline uint32_t packet_cycles(uint32_t bytes, double bandwidth)
{
    return rung_traffic_cycles(bytes, bandwidth);
}

/* Mixes `spray` into a flow's number, or out of it again. */
static inline uint32_t packet_spray(uint32_t flow, uint16_t spray)
{
    return flow ^ (uint32_t)spray << 16;
}

#endif
