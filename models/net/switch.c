/*
 * A lossless, input-buffered, cut-through switch. Each cycle it
 *
 *   1. frees the ports, and buffer space, of the packets that have left,
 *   2. admits a packet on each input that has space, routes it and starts it down the pipeline,
 *   3. lets each free output, in rotating order, send its oldest waiting packet whose input is
 * free,
 *   4. sends each packet that leaves the pipeline, or queues it if it cannot go.
 *
 * An output's queue holds the packets of all its virtual output queues, by age. With FIFO inputs it
 * holds only the inputs' heads. Without contention a packet touches no queue, only a few bits.
 */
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
    union {
        rung_cycle ready_at; /* in the pipeline */
        uint32_t next;       /* in a list */
    };
    uint16_t input, output;
    uint32_t input_cycles;
};

/* The end of a transmission of several cycles. Where the two ports' rates differ, each has its own.
 */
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
    RUNG_POOL(struct transit) pool;
    struct port_queues *queues;
    const struct routes *routes;
    uint32_t ports;
};

static uint32_t port_count(const struct net_switch *sw)
{
    return sw->rule.down_count + sw->rule.up_count;
}

static struct bank *bank_of(const struct net_switch *sw, uint32_t port)
{
    return &sw->banks[port / 64];
}

static uint64_t bit_of(uint32_t port)
{
    return UINT64_C(1) << port % 64;
}

static const switch_side *side_of(const struct net_switch *sw, uint32_t port)
{
    return port < sw->rule.down_count ? &sw->down : &sw->up;
}

static uint32_t index_of(const struct net_switch *sw, uint32_t port)
{
    return port < sw->rule.down_count ? port : port - sw->rule.down_count;
}

static uint32_t cycles_on(const struct net_switch *sw, uint32_t output, uint32_t bytes)
{
    return packet_cycles(bytes, output < sw->rule.down_count ? sw->bandwidth : sw->up_bandwidth);
}

static void release_ports(struct net_switch *sw, rung_cycle now)
{
    for (struct bank *bank = sw->banks; bank < sw->banks + (port_count(sw) + 63) / 64; bank++) {
        bank->input_busy &= ~bank->input_brief;
        bank->output_busy &= ~bank->output_brief;
        bank->input_brief = bank->output_brief = 0;
    }
    sw->has_brief_ports = false;
    for (const struct release *release;
         (release = rung_queue_front(&sw->releases)) && release->at <= now;
         rung_queue_pop(&sw->releases)) {
        if (release->input != NO_PORT)
            bank_of(sw, release->input)->input_busy &= ~bit_of(release->input);
        if (release->output != NO_PORT) {
            bank_of(sw, release->output)->output_busy &= ~bit_of(release->output);
            bank_of(sw, release->buffer)->buffered[release->buffer % 64]--;
        }
    }
}

static uint32_t route(const struct net_switch *sw, const struct packet *packet)
{
    if (sw->rule.hosts_per_port)
        return route_by_rule(&sw->rule, packet);
    return rung_net_route_by_table(&sw->routes->tables[sw->rule.ordinal], packet);
}

/* How long a packet waits for its own tail: a faster output must not run dry. */
static uint32_t tail_wait(const struct net_switch *sw, const struct packet *packet, uint32_t output)
{
    if (packet->cycles == 1)
        return 0;
    uint32_t overlap = sw->store_and_forward ? 1 : cycles_on(sw, output, packet->bytes);
    return packet->cycles > overlap ? packet->cycles - overlap : 0;
}

/* A packet may pass those that are ready later, but none from its own input. */
static void enter_pipeline(struct net_switch *sw, const struct packet *packet, uint32_t input,
                           uint32_t output, rung_cycle ready_at)
{
    uint32_t position = ready_at < sw->latest_ready_at ? rung_queue_count(&sw->in_pipeline) : 0;
    sw->latest_ready_at = rung_later(sw->latest_ready_at, ready_at);
    struct transit *place = rung_queue_push(&sw->in_pipeline);
    while (position > 0) {
        struct transit *before = rung_queue_at(&sw->in_pipeline, --position);
        if (before->ready_at <= ready_at || before->input == input) {
            ready_at = rung_later(ready_at, before->ready_at);
            break;
        }
        *place = *before;
        place = before;
    }
    place->packet = *packet;
    place->packet.cycles = cycles_on(sw, output, packet->bytes);
    place->packet.hops++;
    place->ready_at = ready_at;
    place->input = (uint16_t)input;
    place->output = (uint16_t)output;
    place->input_cycles = packet->cycles;
}

/* Returns false if a full buffer leaves the packet on its link. */
static bool admit(struct net_switch *sw, switch_side *side, uint32_t index, uint32_t input,
                  rung_cycle now)
{
    uint16_t *buffered = &bank_of(sw, input)->buffered[input % 64];
    if (*buffered == sw->buffer)
        return false;
    const struct packet *packet = rung_peek_at(&side->in, index);
    uint32_t output = route(sw, packet);
    if (RUNG_UNLIKELY(output >= port_count(sw))) {
        rung_fail(sw, "has no route to host %u", packet->destination);
        return false;
    }
    rung_cycle ready_at = now + sw->pipeline + tail_wait(sw, packet, output);
    enter_pipeline(sw, packet, input, output, ready_at);
    rung_expect_send_at(&side_of(sw, output)->out, index_of(sw, output), ready_at);
    rung_take_at(&side->in, index);
    rung_raise(&sw->fullest_buffer, ++*buffered);
    return true;
}

static bool admit_all(struct net_switch *sw, rung_cycle now)
{
    bool has_admitted_all = true;
    rung_for_each_ready (index, &sw->down.in)
        has_admitted_all &= admit(sw, &sw->down, index, index, now);
    rung_for_each_ready (index, &sw->up.in)
        has_admitted_all &= admit(sw, &sw->up, index, sw->rule.down_count + index, now);
    return has_admitted_all;
}

static void plan_release(struct net_switch *sw, struct release release)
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

static void append(struct net_switch *sw, struct list *list, uint32_t item)
{
    rung_pool_at(&sw->pool, item)->next = 0;
    if (list->first)
        rung_pool_at(&sw->pool, list->last)->next = item;
    else
        list->first = item;
    list->last = item;
}

static void queue_for_output(struct net_switch *sw, uint32_t item)
{
    uint32_t output = rung_pool_at(&sw->pool, item)->output;
    append(sw, &sw->queues[output].for_output, item);
    bank_of(sw, output)->output_queued |= bit_of(output);
}

static void advance_fifo(struct net_switch *sw, uint32_t input)
{
    struct list *behind = &sw->queues[input].behind_head;
    uint32_t head = behind->first;
    if (head) {
        behind->first = rung_pool_at(&sw->pool, head)->next;
        queue_for_output(sw, head);
    } else {
        bank_of(sw, input)->input_blocked &= ~bit_of(input);
    }
}

static bool serve_output(struct net_switch *sw, uint32_t output, rung_cycle now)
{
    struct list *queue = &sw->queues[output].for_output;
    uint32_t before = 0;
    uint32_t item = queue->first;
    const struct transit *transit = rung_pool_at(&sw->pool, item);
    while (bank_of(sw, transit->input)->input_busy & bit_of(transit->input)) {
        before = item;
        item = transit->next;
        if (!item)
            return false;
        transit = rung_pool_at(&sw->pool, item);
    }
    if (!transmit(sw, transit, now))
        return false;
    *(before ? &rung_pool_at(&sw->pool, before)->next : &queue->first) = transit->next;
    if (queue->last == item)
        queue->last = before;
    if (!queue->first)
        bank_of(sw, output)->output_queued &= ~bit_of(output);
    if (sw->queueing == QUEUEING_FIFO)
        advance_fifo(sw, transit->input);
    rung_pool_remove(&sw->pool, item);
    sw->waiting--;
    return true;
}

/* Serves the free outputs in [first, end). Returns the first that sent, or RUNG_NONE. */
static uint32_t serve_outputs(struct net_switch *sw, uint32_t first, uint32_t end, rung_cycle now)
{
    uint32_t first_sender = RUNG_NONE;
    for (uint32_t output = first; output < end; output++) {
        const struct bank *bank = bank_of(sw, output);
        uint64_t candidates = (bank->output_queued & ~bank->output_busy) >> output % 64;
        if (!candidates) {
            output |= 63;
            continue;
        }
        output += (uint32_t)__builtin_ctzll(candidates);
        if (output < end && serve_output(sw, output, now) && first_sender == RUNG_NONE)
            first_sender = output;
    }
    return first_sender;
}

/* The output that had the first pick of the inputs gets the last next time. */
static void arbitrate(struct net_switch *sw, rung_cycle now)
{
    uint32_t ports = port_count(sw);
    uint32_t before_wrap = serve_outputs(sw, sw->first_served, ports, now);
    uint32_t after_wrap = serve_outputs(sw, 0, sw->first_served, now);
    uint32_t winner = before_wrap != RUNG_NONE ? before_wrap : after_wrap;
    if (winner != RUNG_NONE)
        sw->first_served = winner + 1;
}

static void hold(struct net_switch *sw, const struct transit *transit)
{
    uint32_t item = rung_pool_add(&sw->pool);
    *rung_pool_at(&sw->pool, item) = *transit;
    sw->waiting++;
    sw->packets_queued++;
    uint64_t *blocked = &bank_of(sw, transit->input)->input_blocked;
    if (*blocked & bit_of(transit->input)) {
        append(sw, &sw->queues[transit->input].behind_head, item);
        return;
    }
    if (sw->queueing == QUEUEING_FIFO)
        *blocked |= bit_of(transit->input);
    queue_for_output(sw, item);
}

/* Whatever still waits for a free output has a busy input, so a newcomer overtakes no equal. */
static void leave_pipeline(struct net_switch *sw, const struct transit *transit, rung_cycle now)
{
    const struct bank *from = bank_of(sw, transit->input);
    bool is_barred = ((from->input_busy | from->input_blocked) & bit_of(transit->input)) ||
                     (bank_of(sw, transit->output)->output_busy & bit_of(transit->output));
    if (is_barred || !transmit(sw, transit, now))
        hold(sw, transit);
}

static rung_cycle next_release(const struct net_switch *sw, rung_cycle now)
{
    if (sw->has_brief_ports)
        return now + 1;
    return rung_queue_count(&sw->releases) ? rung_queue_at(&sw->releases, 0)->at : RUNG_IDLE;
}

/* In a large network these are seldom in the host's cache. Asked for together, they miss once. */
RUNG_INLINE void prefetch_state(const struct net_switch *sw)
{
    for (size_t offset = 0; offset <= 2 * sizeof(struct bank); offset += 64)
        __builtin_prefetch((const char *)sw->banks + offset);
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 0));
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 1));
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, rung_queue_count(&sw->in_pipeline)));
}

static rung_cycle work(struct net_switch *sw, rung_cycle now)
{
    prefetch_state(sw);
    release_ports(sw, now);
    bool has_refused = !admit_all(sw, now);
    if (sw->waiting)
        arbitrate(sw, now);
    const struct transit *transit;
    while ((transit = rung_queue_front(&sw->in_pipeline)) && transit->ready_at <= now) {
        leave_pipeline(sw, transit, now);
        rung_queue_pop(&sw->in_pipeline);
    }

    /* A release that nobody waits for can wait for the next packet. */
    rung_cycle next = transit ? transit->ready_at : RUNG_IDLE;
    return sw->waiting || has_refused ? rung_earlier(next, next_release(sw, now)) : next;
}

static void outstanding(struct net_switch *sw)
{
    if (sw->waiting)
        rung_outstanding(sw, "%u buffered packets", sw->waiting);
}

static void init(struct net_switch *sw)
{
    if (!rung_share(sw, (void *)&sw->routes, &rung_net_routes, NULL))
        return;
    sw->rule = sw->routes->tables[rung_topology_ordinal(rung_topology_of(sw), rung_self(sw))].rule;
    uint32_t ports = port_count(sw);
    if (ports > sw->ports)
        rung_refuse(sw, "ports", "%u down and %u up ports are more than its %u `ports`",
                    sw->rule.down_count, sw->rule.up_count, sw->ports);
    if (sw->up_bandwidth == 0)
        sw->up_bandwidth = sw->bandwidth;
    else if (sw->up_bandwidth < BANDWIDTH_MIN)
        rung_refuse(sw, "up_bandwidth", "up_bandwidth must be 0 or at least %g", BANDWIDTH_MIN);
    rung_array_init(sw, &sw->banks, (ports + 63) / 64);
    rung_queue_init(sw, &sw->in_pipeline);
    rung_queue_init(sw, &sw->releases);
    rung_pool_init(sw, &sw->pool);
    rung_array_init(sw, &sw->queues, ports);
}

RUNG_UNIT(net_switch, "net.switch", "A lossless input-buffered switch with up-down ECMP routing",
          work,
          RUNG_PARAM(ports, 128, "ports", "Radix: the most down and up ports together", .min = 1,
                     .max = NO_PORT),
          RUNG_PARAM(buffer, 16, "packets", "Space at each input", .min = 1, .max = UINT16_MAX),
          RUNG_PARAM(pipeline, 4, "cycles", "From a head's arrival to its earliest departure"),
          RUNG_PARAM(bandwidth, 64, "bytes/cycle", "Rate of each output", .min = BANDWIDTH_MIN),
          RUNG_PARAM(up_bandwidth, 0, "bytes/cycle", "Rate of the up outputs; 0 for `bandwidth`"),
          RUNG_CHOICE(queueing, "voq fifo", "Virtual output queues, or one queue at each input"),
          RUNG_PARAM(store_and_forward, false, "", "Start the pipeline at a packet's tail"),
          RUNG_TWO_WAY(down, packet, packet, "To hosts, or to up ports of the tier below",
                       .optional = true),
          RUNG_TWO_WAY(up, packet, packet, "To down ports of the tier above", .optional = true),
          RUNG_COUNTER(packets_forwarded, "packets", "Packets sent on"),
          RUNG_COUNTER(packets_queued, "packets", "Packets that had to wait for a port or for room"),
          RUNG_PEAK(fullest_buffer, "packets", "The most that one input held"),
          RUNG_INIT(init),
          RUNG_OUTSTANDING(outstanding));
