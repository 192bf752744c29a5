/* The message of the net units. */
#ifndef RUNG_PACKET_H
#define RUNG_PACKET_H

#include <rung/unit.h>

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

#endif
