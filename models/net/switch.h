/* The state of net.switch, and the sending that its pipeline and its arbiter share. */
#ifndef MODELS_NET_SWITCH_H
#define MODELS_NET_SWITCH_H

#include "queues.h"
#include "routes.h"

enum queueing {
    QUEUEING_VOQ,
    QUEUEING_FIFO
};

enum {
    NO_PORT = UINT16_MAX
};

struct transit {
    rung_cycle ready_at;
    uint16_t input, output;
    struct packet packet; /* as it came */
};

/* The end of a transmission of several cycles. Ports of different rates each have their own. */
struct release {
    rung_cycle at;
    uint16_t input, output;
    uint16_t buffer; /* the input whose buffer the tail leaves, along with the output */
};

/* The state of 64 ports. Without contention, a packet touches nothing else of a port. */
struct bank {
    uint64_t input_busy, output_busy;
    uint64_t input_brief, output_brief; /* busy only for the cycle of the latest call */
    uint64_t input_blocked;             /* a FIFO input whose head waits */
    uint64_t output_queued;
    uint64_t input_used, input_crowded; /* its buffer holds a packet, or several */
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
    uint32_t waiting; /* packets in the queues */
    bool store_and_forward;
    bool has_brief_ports;
    bool has_refused; /* a full buffer has left a packet on its link in this cycle */
    bool may_grant;   /* a port has come free since the arbiter last ran, or a link was full */
    uint64_t packets_forwarded, fullest_buffer;

    enum queueing queueing;
    uint32_t first_served;
    uint64_t packets_queued;
    uint16_t *crowds; /* by input: the packets in its buffer beyond the first */
    RUNG_POOL(struct packet) held;
    struct queue *for_output;
    struct queue *behind_head; /* of each FIFO input */
    struct queue_store store;
    const struct routes *routes;
    uint32_t ports;
};

static inline uint32_t port_count(const struct net_switch *sw)
{
    return sw->rule.down_count + sw->rule.up_count;
}

static inline uint32_t bank_count(const struct net_switch *sw)
{
    return (port_count(sw) + 63) / 64;
}

static inline struct bank *bank_of(const struct net_switch *sw, uint32_t port)
{
    return &sw->banks[port / 64];
}

static inline uint64_t bit_of(uint32_t port)
{
    return UINT64_C(1) << port % 64;
}

static inline uint64_t wanted_free_outputs(const struct bank *bank)
{
    return bank->output_queued & ~bank->output_busy;
}

/* Spares most searches that would fail. A switch of several banks cannot tell. */
static inline bool may_have_free_input(const struct net_switch *sw, const struct queue *queue)
{
    return port_count(sw) > 64 || (queue->inputs & ~sw->banks->input_busy);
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

static inline uint32_t cycles_on(const struct net_switch *sw, uint32_t output, uint32_t bytes)
{
    return packet_cycles(bytes, output < sw->rule.down_count ? sw->bandwidth : sw->up_bandwidth);
}

static inline bool finds_room(struct net_switch *sw, uint32_t output)
{
    if (rung_has_room_at(&side_of(sw, output)->out, index_of(sw, output)))
        return true;
    sw->may_grant = true;
    return false;
}

static inline uint32_t buffered_at(const struct net_switch *sw, uint32_t input)
{
    return bank_of(sw, input)->input_used & bit_of(input) ? sw->crowds[input] + 1U : 0;
}

static inline void enter_buffer(struct net_switch *sw, uint32_t input)
{
    struct bank *bank = bank_of(sw, input);
    if (bank->input_used & bit_of(input)) {
        bank->input_crowded |= bit_of(input);
        sw->crowds[input]++;
    }
    bank->input_used |= bit_of(input);
}

static inline void leave_buffer(struct net_switch *sw, uint32_t input)
{
    struct bank *bank = bank_of(sw, input);
    if (!(bank->input_crowded & bit_of(input)))
        bank->input_used &= ~bit_of(input);
    else if (--sw->crowds[input] == 0)
        bank->input_crowded &= ~bit_of(input);
}

static inline void occupy_ports(struct net_switch *sw, uint32_t input, uint32_t output)
{
    bank_of(sw, input)->input_busy |= bit_of(input);
    bank_of(sw, output)->output_busy |= bit_of(output);
}

/* Sends a packet that has got its ports, and room on the link. */
RUNG_INLINE void transmit(struct net_switch *sw, struct packet packet, uint16_t input,
                          uint16_t output, rung_cycle now)
{
    uint32_t input_cycles = packet.cycles;
    packet.cycles = cycles_on(sw, output, packet.bytes);
    packet.hops++;
    rung_send_at(&side_of(sw, output)->out, index_of(sw, output), &packet);
    sw->packets_forwarded++;
    if (input_cycles != packet.cycles) {
        plan_release(sw, (struct release){now + input_cycles, input, NO_PORT, NO_PORT});
        plan_release(sw, (struct release){now + packet.cycles, NO_PORT, output, input});
    } else if (input_cycles > 1) {
        plan_release(sw, (struct release){now + input_cycles, input, output, input});
    } else {
        bank_of(sw, input)->input_brief |= bit_of(input);
        bank_of(sw, output)->output_brief |= bit_of(output);
        leave_buffer(sw, input);
        sw->has_brief_ports = true;
    }
}

/* arbiter.c: queues a packet that cannot go yet. */
void rung_net_switch_hold(struct net_switch *sw, const struct transit *transit);
/* In these switches of the batch, each free output sends its oldest packet whose input is free. */
void rung_net_switch_arbitrate(const struct rung_batch *batch, uint64_t switches, rung_cycle now);

#endif
