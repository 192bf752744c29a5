/* The state of net.switch, and the sending that its pipeline and its arbiter share. */
#ifndef MODELS_NET_SWITCH_H
#define MODELS_NET_SWITCH_H

#include "routes.h"

enum queueing {
    QUEUEING_VOQ,
    QUEUEING_FIFO
};

enum {
    NO_PORT = UINT16_MAX
};

struct transit {
    struct packet packet; /* as it will leave */
    rung_cycle ready_at;
    uint16_t input, output;
    uint32_t input_cycles;
};

/* The end of a transmission of several cycles. Ports of different rates each have their own. */
struct release {
    rung_cycle at;
    uint16_t input, output;
    uint16_t buffer; /* the input whose buffer the tail leaves, along with the output */
};

/* The state of 64 ports. */
struct bank {
    uint64_t input_busy, output_busy;
    uint64_t input_brief, output_brief; /* busy only for the cycle of the latest call */
    uint64_t input_blocked;             /* a FIFO input whose head waits */
    uint64_t output_queued;
    uint16_t buffered[64];
};

/* A waiting packet's place in a list. It lies apart from the packet, so that walks stay in cache.
 */
struct ticket {
    uint32_t next;
    uint32_t packet; /* in `held` */
    uint16_t input, output;
};

struct list {
    uint32_t first, last;
};

struct port_queues {
    struct list behind_head; /* of a FIFO input */
    struct list for_output;
};

typedef RUNG_DUPLEXES(packet, packet) switch_side;

struct net_switch {
    switch_side down, up;
    RUNG_QUEUE(struct transit) in_pipeline; /* both in order of time */
    RUNG_QUEUE(struct release) releases;
    rung_cycle latest_ready_at;
    struct bank *banks;
    struct route_rule rule;
    double bandwidth, up_bandwidth;
    uint32_t pipeline, buffer;
    uint32_t waiting; /* packets in the lists */
    bool store_and_forward;
    bool has_brief_ports;
    uint64_t packets_forwarded, fullest_buffer;

    enum queueing queueing;
    uint32_t first_served;
    uint64_t packets_queued;
    RUNG_POOL(struct transit) held;
    RUNG_POOL(struct ticket) tickets;
    struct port_queues *queues;
    const struct routes *routes;
    uint32_t ports;
};

static inline uint32_t port_count(const struct net_switch *sw)
{
    return sw->rule.down_count + sw->rule.up_count;
}

static inline struct bank *bank_of(const struct net_switch *sw, uint32_t port)
{
    return &sw->banks[port / 64];
}

static inline uint64_t bit_of(uint32_t port)
{
    return UINT64_C(1) << port % 64;
}

static inline const switch_side *side_of(const struct net_switch *sw, uint32_t port)
{
    return port < sw->rule.down_count ? &sw->down : &sw->up;
}

static inline uint32_t index_of(const struct net_switch *sw, uint32_t port)
{
    return port < sw->rule.down_count ? port : port - sw->rule.down_count;
}

static inline void plan_release(struct net_switch *sw, struct release release)
{
    uint32_t position = rung_queue_count(&sw->releases);
    struct release *place = rung_queue_push(&sw->releases);
    while (position > 0 && rung_queue_at(&sw->releases, position - 1)->at > release.at) {
        *place = *rung_queue_at(&sw->releases, --position);
        place = rung_queue_at(&sw->releases, position);
    }
    *place = release;
}

static inline void occupy_ports(struct net_switch *sw, const struct transit *transit,
                                rung_cycle now)
{
    uint16_t input = transit->input;
    uint16_t output = transit->output;
    uint32_t input_cycles = transit->input_cycles;
    uint32_t output_cycles = transit->packet.cycles;
    bank_of(sw, input)->input_busy |= bit_of(input);
    bank_of(sw, output)->output_busy |= bit_of(output);
    if (input_cycles != output_cycles) {
        plan_release(sw, (struct release){now + input_cycles, input, NO_PORT, NO_PORT});
        plan_release(sw, (struct release){now + output_cycles, NO_PORT, output, input});
    } else if (input_cycles > 1) {
        plan_release(sw, (struct release){now + input_cycles, input, output, input});
    } else {
        bank_of(sw, input)->input_brief |= bit_of(input);
        bank_of(sw, output)->output_brief |= bit_of(output);
        bank_of(sw, input)->buffered[input % 64]--;
        sw->has_brief_ports = true;
    }
}

/* Sends a packet whose ports are free, unless its output's link is full. */
static inline bool transmit(struct net_switch *sw, const struct transit *transit, rung_cycle now)
{
    uint16_t output = transit->output;
    if (!rung_send_at(&side_of(sw, output)->out, index_of(sw, output), &transit->packet))
        return false;
    sw->packets_forwarded++;
    occupy_ports(sw, transit, now);
    return true;
}

/* arbiter.c: queues a packet that cannot go yet. */
void rung_net_switch_hold(struct net_switch *sw, const struct transit *transit);
/* Lets each free output send its oldest packet whose input is free. */
void rung_net_switch_arbitrate(struct net_switch *sw, rung_cycle now);

#endif
