/*
 * models/net is a packet-level data-centre network. A link carries a packet's head; the units at
 * its ends account for the cycles that its bytes take.
 */
#ifndef MODELS_NET_PACKET_H
#define MODELS_NET_PACKET_H

#include <rung/unit.h>

struct packet {
    rung_cycle created;
    uint32_t source, destination; /* hosts, numbered in order of declaration */
    uint32_t flow;                /* packets of one flow, source and destination take one path */
    uint32_t bytes;
    uint32_t cycles; /* that it occupies the link on which it travels */
    uint32_t hops;
};

RUNG_MESSAGE(packet, RUNG_FIELD(created), RUNG_FIELD(source), RUNG_FIELD(destination),
             RUNG_FIELD(flow), RUNG_FIELD(bytes), RUNG_FIELD(cycles), RUNG_FIELD(hops));

/* Together these keep a packet's cycles within 32 bits. */
#define PACKET_BYTES_MAX (1 << 20)
#define BANDWIDTH_MIN 0.001

/* The whole cycles that `bytes` take at `bandwidth` bytes a cycle. */
static inline uint32_t packet_cycles(uint32_t bytes, double bandwidth)
{
    if (bytes <= bandwidth)
        return 1;
    double exact = bytes / bandwidth;
    uint32_t whole = (uint32_t)exact;
    return whole + (whole < exact);
}

#endif
