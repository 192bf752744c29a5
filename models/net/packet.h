/*
 * models/net is a packet-level data-centre network. A link carries a packet's head; the units at
 * its ends account for the cycles that its bytes take.
 */
#ifndef MODELS_NET_PACKET_H
#define MODELS_NET_PACKET_H

#include "traffic/traffic.h"
#include <rung/packet.h>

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
