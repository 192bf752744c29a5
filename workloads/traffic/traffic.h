/*
 * workloads/traffic decides which packets the endpoints of a network send, and when. An endpoint
 * embeds a `struct rung_traffic`, lists RUNG_TRAFFIC_ROWS in its table, and calls
 *
 *   rung_traffic_init()     in its init,
 *   rung_traffic_due()      in every call of `work`, even while it cannot send,
 *   rung_traffic_take()     to start the packet that is due, at most once a cycle,
 *   rung_traffic_deliver()  when a packet has arrived whole, at most once a cycle.
 *
 * That gives it every synthetic workload and, once its `control` port is wired to a
 * traffic.coordinator, replay and logs. Nodes are the units of its type, in order of declaration.
 */
#ifndef WORKLOADS_TRAFFIC_TRAFFIC_H
#define WORKLOADS_TRAFFIC_TRAFFIC_H

#include "flows/flows.h"
#include "messages.h"
#include "patterns.h"

#define RUNG_PACKET_BYTES_MAX (1 << 20)

/* The network carries all of this to the destination. */
struct rung_traffic_packet {
    rung_cycle created;
    uint32_t source, destination;
    uint32_t flow;     /* counts the flows of its source; a lone packet is a flow too */
    uint32_t bytes;    /* 1 to RUNG_PACKET_BYTES_MAX */
    uint32_t position; /* in its flow; to be carried only as far as it decides the path */
};

/* What the endpoint knows of its network. */
struct rung_traffic_site {
    uint32_t packet_bytes; /* of a synthetic packet */
    double bandwidth;      /* bytes that it can send in a cycle; on a NoC, those of a flit */
    uint32_t width;        /* nodes in a row of the grid; 0 if they form no grid */
    bool sends_to_self; /* if not, `uniform` leaves the source out, and a fixed point is silent */
};

enum rung_injection {
    RUNG_INJECTION_BERNOULLI,
    RUNG_INJECTION_BURSTY
};

/* Values of `aim` other than the node that gets every packet. */
enum {
    RUNG_AIM_ANY_OTHER = -1,
    RUNG_AIM_ANY = -2,
    RUNG_AIM_GENERAL = -3, /* anything but lone Bernoulli packets that nobody watches */
};

struct rung_traffic {
    /* All that plain traffic touches. Put the struct last, right after the unit's own hot state. */
    rung_cycle created_at; /* of the oldest flow not yet started, which may lie ahead; or idle */
    uint64_t packets;      /* left to create */
    struct rung_random random;
    struct rung_chance chance;
    uint32_t node, nodes;
    uint32_t packet_bytes, packet_cycles;
    int32_t aim;
    uint32_t next_flow;

    struct rung_traffic_general *general;
    RUNG_DUPLEX(traffic_order, traffic_report) control;
    double load, burst, hotspot_share;
    uint64_t flow_bytes;
    const char *flow_sizes;
    enum rung_pattern traffic;
    enum rung_injection injection;
    int32_t target;
    uint32_t pattern_seed, size_unit, mtu;
};

/* Returns false if it refused a parameter. */
bool rung_traffic_init(void *unit, struct rung_traffic *traffic, struct rung_traffic_site site);

rung_cycle rung_traffic_general_due(struct rung_traffic *traffic, rung_cycle now);
struct rung_traffic_packet rung_traffic_general_take(struct rung_traffic *traffic, rung_cycle now);
void rung_traffic_general_deliver(struct rung_traffic *traffic, struct rung_traffic_packet packet,
                                  uint32_t hops);

/* The whole cycles that `bytes` take at `bandwidth` bytes a cycle. */
static inline uint32_t rung_traffic_cycles(uint32_t bytes, double bandwidth)
{
    if (bytes <= bandwidth)
        return 1;
    double exact = bytes / bandwidth;
    uint32_t whole = (uint32_t)exact;
    return whole + (whole < exact);
}

/* The cycle from which the next packet can be taken, which may have passed; or RUNG_IDLE. */
RUNG_INLINE rung_cycle rung_traffic_due(struct rung_traffic *traffic, rung_cycle now)
{
    if (RUNG_UNLIKELY(traffic->aim == RUNG_AIM_GENERAL))
        return rung_traffic_general_due(traffic, now);
    return traffic->created_at;
}

RUNG_INLINE uint32_t rung_traffic_aim_at(struct rung_traffic *traffic, int32_t aim)
{
    if (aim >= 0)
        return (uint32_t)aim;
    if (aim == RUNG_AIM_ANY)
        return (uint32_t)rung_random_below(&traffic->random, traffic->nodes);
    uint32_t other = (uint32_t)rung_random_below(&traffic->random, traffic->nodes - 1);
    return other + (other >= traffic->node);
}

/* Takes the packet that is due by `now`. Ask rung_traffic_due() again afterwards. */
RUNG_INLINE struct rung_traffic_packet rung_traffic_take(struct rung_traffic *traffic,
                                                         rung_cycle now)
{
    if (RUNG_UNLIKELY(traffic->aim == RUNG_AIM_GENERAL))
        return rung_traffic_general_take(traffic, now);
    struct rung_traffic_packet packet = {
        .created = traffic->created_at,
        .source = traffic->node,
        .destination = rung_traffic_aim_at(traffic, traffic->aim),
        .flow = traffic->next_flow++,
        .bytes = traffic->packet_bytes,
    };
    if (--traffic->packets == 0)
        traffic->created_at = RUNG_IDLE;
    else
        traffic->created_at += rung_random_trials(&traffic->random, traffic->chance);
    return packet;
}

RUNG_INLINE void rung_traffic_deliver(struct rung_traffic *traffic,
                                      struct rung_traffic_packet packet, uint32_t hops)
{
    if (RUNG_UNLIKELY(traffic->aim == RUNG_AIM_GENERAL))
        rung_traffic_general_deliver(traffic, packet, hops);
}

/* clang-format off */

#define RUNG_TRAFFIC_ROW_(kind_, member, name_, ...) \
    {.kind = (kind_), .name = #name_, \
     .offset = offsetof(rung_self_, member) + offsetof(struct rung_traffic, name_), __VA_ARGS__}

#define RUNG_TRAFFIC_PARAM_(member, name_, preset_, units_, ...) \
    RUNG_TRAFFIC_ROW_(RUNG_ROW_PARAM, member, name_, .storage = RUNG_STORAGE_(member.name_), \
                      .preset = (preset_), .units = (units_), .doc = __VA_ARGS__)

/* The rows of the `struct rung_traffic` at `member`, with the endpoint's own two defaults. */
#define RUNG_TRAFFIC_ROWS(member, packets_, load_) \
    RUNG_TRAFFIC_PARAM_(member, packets, packets_, "packets", "Packets, or flows, to create"), \
    RUNG_TRAFFIC_PARAM_(member, load, load_, "", "Offered traffic, as a share of the link's rate", \
                        .max = 1), \
    RUNG_TRAFFIC_PARAM_(member, traffic, 0, "", "Who sends to whom", \
                        .choices = RUNG_PATTERN_NAMES), \
    RUNG_TRAFFIC_PARAM_(member, target, -1, "", \
                        "The node that hotspot, incast or uniform aims at; -1 for the default", \
                        .min = -1), \
    RUNG_TRAFFIC_PARAM_(member, hotspot_share, 0.2, "", "Share of hotspot traffic for `target`", \
                        .max = 1), \
    RUNG_TRAFFIC_PARAM_(member, pattern_seed, 0, "", "Chooses the permutation"), \
    RUNG_TRAFFIC_PARAM_(member, injection, 0, "", "When packets are created", \
                        .choices = "bernoulli bursty"), \
    RUNG_TRAFFIC_PARAM_(member, burst, 8, "packets", "Mean length of a burst", .min = 1, \
                        .max = 1e9), \
    RUNG_TRAFFIC_PARAM_(member, flow_bytes, 0, "bytes", "Size of each flow; 0 for lone packets", \
                        .max = RUNG_FLOW_BYTES_MAX), \
    RUNG_TRAFFIC_ROW_(RUNG_ROW_PARAM, member, flow_sizes, .storage = RUNG_STRING, .text = "", \
                      .is_file = true, .doc = "A distribution to draw the sizes of flows from"), \
    RUNG_TRAFFIC_PARAM_(member, size_unit, 1, "bytes", "What a size of 1 in `flow_sizes` means", \
                        .min = 1), \
    RUNG_TRAFFIC_PARAM_(member, mtu, 4000, "bytes", "Flows are cut into packets of this size", \
                        .min = 1, .max = RUNG_PACKET_BYTES_MAX), \
    /* NOLINTBEGIN(bugprone-macro-parentheses): a member's name */ \
    RUNG_PORT_("control", member.control.in, traffic_order, "To a traffic.coordinator", \
               .optional = true), \
    RUNG_PORT_("control", member.control.out, traffic_report, "To a traffic.coordinator", \
               .optional = true), \
    /* NOLINTEND(bugprone-macro-parentheses) */ \
    RUNG_TRAFFIC_ROW_(RUNG_ROW_RANDOM, member, random, .doc = NULL)

/* clang-format on */

#endif
