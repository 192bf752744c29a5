/*
 * A lossless, input-buffered, cut-through switch. Each cycle it
 *
 *   1. frees the ports, and buffer space, of the packets that have left,
 *   2. admits a packet on each input that has space, routes it and starts it down the pipeline,
 *   3. lets each free output, in rotating order, send its oldest packet whose input is free,
 *   4. sends each packet that leaves the pipeline, or queues it if it cannot go.
 *
 * Without contention a packet touches no queue, only a few bits.
 */
#include "switch.h"

#include "prefetch.h"

static void release_brief_ports(struct net_switch *sw)
{
    for (struct bank *bank = sw->banks; bank < sw->banks + bank_count(sw); bank++) {
        bank->input_busy &= ~bank->input_brief;
        bank->output_busy &= ~bank->output_brief;
        bank->input_brief = bank->output_brief = 0;
    }
    sw->has_brief_ports = false;
    sw->may_grant = true;
}

static void release_ports(struct net_switch *sw, rung_cycle now)
{
    if (sw->has_brief_ports)
        release_brief_ports(sw);
    for (const struct release *release;
         (release = rung_queue_front(&sw->releases)) && release->at <= now;
         rung_queue_pop(&sw->releases)) {
        sw->may_grant = true;
        if (release->input != NO_PORT)
            bank_of(sw, release->input)->input_busy &= ~bit_of(release->input);
        if (release->output != NO_PORT) {
            bank_of(sw, release->output)->output_busy &= ~bit_of(release->output);
            leave_buffer(sw, release->buffer);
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
RUNG_INLINE void enter_pipeline(struct net_switch *sw, const struct packet *packet, uint32_t input,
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
    place->ready_at = ready_at;
    place->input = (uint16_t)input;
    place->output = (uint16_t)output;
}

RUNG_INLINE void admit(struct net_switch *sw, switch_side *side, uint32_t index, uint32_t input,
                       rung_cycle now)
{
    uint32_t buffered = buffered_at(sw, input);
    if (buffered == sw->buffer) {
        sw->has_refused = true;
        return;
    }
    enter_buffer(sw, input);
    rung_raise(&sw->fullest_buffer, buffered + 1);
    const struct packet *packet = rung_peek_at(&side->in, index);
    uint32_t output = route(sw, packet);
    if (RUNG_UNLIKELY(output >= port_count(sw))) {
        rung_fail(sw, "has no route to host %u", packet->destination);
        return;
    }
    rung_cycle ready_at = now + sw->pipeline + tail_wait(sw, packet, output);
    enter_pipeline(sw, packet, input, output, ready_at);
    rung_expect_send_at(&side_of(sw, output)->out, index_of(sw, output), ready_at);
    rung_take_at(&side->in, index);
}

static void admit_all(struct net_switch *sw, rung_cycle now)
{
    sw->has_refused = false;
    rung_for_each_ready (index, &sw->down.in)
        admit(sw, &sw->down, index, index, now);
    rung_for_each_ready (index, &sw->up.in)
        admit(sw, &sw->up, index, sw->rule.down_count + index, now);
}

/* Whatever still waits for a free output has a busy input, so a newcomer overtakes no equal. */
static void leave_pipeline(struct net_switch *sw, const struct transit *transit, rung_cycle now)
{
    uint16_t input = transit->input;
    uint16_t output = transit->output;
    const struct bank *from = bank_of(sw, input);
    uint64_t obstacles = ((from->input_busy | from->input_blocked) & bit_of(input)) |
                         (bank_of(sw, output)->output_busy & bit_of(output));
    if (obstacles || !finds_room(sw, output)) {
        rung_net_switch_hold(sw, transit);
        return;
    }
    occupy_ports(sw, input, output);
    transmit(sw, transit->packet, input, output, now);
}

static rung_cycle next_release(const struct net_switch *sw, rung_cycle now)
{
    if (sw->has_brief_ports)
        return now + 1;
    return rung_queue_count(&sw->releases) ? rung_queue_at(&sw->releases, 0)->at : RUNG_IDLE;
}

/* Returns when the switch next has to run. */
static rung_cycle drain_pipeline(struct net_switch *sw, rung_cycle now)
{
    const struct transit *transit;
    while ((transit = rung_queue_front(&sw->in_pipeline)) && transit->ready_at <= now) {
        leave_pipeline(sw, transit, now);
        rung_queue_pop(&sw->in_pipeline);
    }

    /* A release that nobody waits for can wait for the next packet. */
    rung_cycle next = transit ? transit->ready_at : RUNG_IDLE;
    return sw->waiting || sw->has_refused ? rung_earlier(next, next_release(sw, now)) : next;
}

/* Steps 1 and 2. Returns the switches whose arbiter has work. */
static uint64_t take_in(const struct rung_batch *batch, rung_cycle now)
{
    uint64_t contended = 0;
    uint64_t ahead = batch->awake;
    for (int i = 0; i < PREFETCH_LEAD; i++)
        ahead = prefetch_first_switch(batch, ahead);
    for (uint64_t left = batch->awake; left; left &= left - 1) {
        ahead = prefetch_first_switch(batch, ahead);
        struct net_switch *sw = first_unit(batch, left);
        release_ports(sw, now);
        admit_all(sw, now);
        if (!sw->waiting)
            continue;
        prefetch_queue_ends(sw, now);
        if (sw->may_grant) {
            prefetch_queue_heads(sw);
            contended |= UINT64_C(1) << first_lane(left);
        }
    }
    return contended;
}

static uint64_t run_switches(const struct rung_batch *batch)
{
    const rung_cycle now = batch->core->now;
    uint64_t contended = take_in(batch, now);
    if (contended)
        rung_net_switch_arbitrate(batch, contended, now);
    uint64_t again = 0;
    for (uint64_t left = batch->awake; left; left &= left - 1) {
        rung_cycle wish = drain_pipeline(first_unit(batch, left), now);
        again |= rung_batch_note(batch, first_lane(left), now, wish);
    }
    return again;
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
    rung_array_init(sw, &sw->banks, bank_count(sw));
    rung_queue_init(sw, &sw->in_pipeline);
    rung_queue_init(sw, &sw->releases);
    rung_array_init(sw, &sw->crowds, ports);
    rung_pool_init(sw, &sw->held);
    rung_net_store_init(sw, &sw->store);
    rung_array_init(sw, &sw->for_output, ports);
    rung_array_init(sw, &sw->behind_head, sw->queueing == QUEUEING_FIFO ? ports : 0);
}

RUNG_BATCH_UNIT(net_switch, "net.switch", "A lossless input-buffered switch with up-down ECMP routing",
          run_switches,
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
