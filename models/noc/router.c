/*
 * An input-queued wormhole router with virtual channels and credits. Each cycle it
 *
 *   1. lets each input ask the switch for one output,
 *   2. takes in the flits and credits that have arrived, and routes each head that is at the front,
 *   3. allocates output VCs to the routed heads (vc_allocation.c),
 *   4. lets each output grant one input,
 *   5. sends the winners' flits on, and their credits back.
 *
 * In this order each stage sees only what the others did in earlier cycles. A flit is sent as it
 * wins, and the receiver adds its time in the crossbar: the one cycle from step 2 to step 1. So a
 * router knows of every rival some cycles ahead, and can often grant several flits at once.
 */
#include "router.h"

#include "worklist.h"

/* A credit counts from the cycle of its arrival, so a VC that waits for one cannot wait for step 2.
 */
static void feed_starved(struct router *router, uint64_t ports)
{
    for_each_bit (port, ports) {
        struct noc_signals signals = port_peek(&router->ports, port)->signals;
        struct port_state *output = state_of(router, port);
        if (signals.credits && !router->credit_delay)
            feed(router, &output->channels[signals.credit_vc]);
        bool is_starving = false;
        for_each_bit (vc, bit_range(0, router->networks * router->vcs) & ~output->free_vcs)
            is_starving |= output->channels[vc].starved != 0;
        router->starving &= ~bit_if(!is_starving, port);
    }
}

static void accept_head(struct router *router, uint32_t port, const struct noc_flit *flit,
                        rung_cycle start)
{
    uint32_t item = store_claim(&router->store);
    struct stored_head *stored = store_at(&router->store, item);
    noc_copy_head(&stored->head, flit, router->payload);
    stored->head.packet.hops++;
    stored->due = start;
    struct port_state *input = state_of(router, port);
    uint32_t vc = flit->signals.vc;
    if (RUNG_UNLIKELY(input->channels[vc].left)) {
        store_link(&router->store, &input->channels[vc].behind, item);
        router->behind_count++;
        return;
    }
    rung_cycle tail_gone_at = input->vc_turn == vc + 1 ? input->busy_until : 0;
    rung_noc_route_head(router, port, vc, item, rung_later(start, tail_gone_at));
}

static void accept(struct router *router, uint32_t port, rung_cycle now)
{
    const struct noc_flit *flit = port_peek(&router->ports, port);
    rung_cycle buffered_at = now + router->period;
    if (RUNG_UNLIKELY(router->is_unusual)) {
        buffered_at = rung_noc_accept_late(router, port, flit->signals, now);
    } else {
        channel_at(router, port, flit->signals.credit_vc)->credits += flit->signals.credits;
        add_flits(router, port, flit->signals.vc, flit->signals.flits);
    }
    if (is_head(flit))
        accept_head(router, port, flit, buffered_at);
    port_take(&router->ports, port);
}

/* An input picks round-robin among the outputs that its VCs want, and then among those VCs. */
RUNG_INLINE uint32_t rank_of(const struct port_state *input, uint32_t vc)
{
    return vc_number(((uint32_t)input->channels[vc].output - input->output_turn) % NOC_PORTS_MAX,
                     (vc - input->vc_turn) % NOC_VCS_MAX);
}

/* One VC or two are about as likely, so both cases take the same path. */
RUNG_INLINE uint32_t pick_vc(const struct port_state *input)
{
    uint64_t vcs = input->occupied & input->active;
    uint32_t first = lowest_bit(vcs);
    uint32_t last = highest_bit(vcs);
    uint32_t best = fewer(rank_of(input, first), rank_of(input, last));
    for_each_bit (vc, vcs & (vcs - 1) & ~bit(last))
        best = fewer(best, rank_of(input, vc));
    return (best + input->vc_turn) % NOC_VCS_MAX;
}

/* An input that is still sending a run asks for nothing. */
static void request_switch(struct router *router, uint32_t port, rung_cycle now)
{
    struct port_state *input = state_of(router, port);
    uint32_t vc = pick_vc(input);
    uint32_t output = input->channels[vc].output;
    bool is_free = input->busy_until <= now;
    input->candidate = (uint16_t)vc;
    state_of(router, output)->requests |= bit_if(is_free, port);
    router->wanted_outputs |= bit_if(is_free, output);
}

/* All three arbiters move on only after a grant. Returns the input that won. */
static uint32_t arbitrate(const struct router *router, uint32_t output_port)
{
    struct port_state *output = state_of(router, output_port);
    uint32_t port = round_robin(output->requests, output->input_turn);
    struct port_state *input = state_of(router, port);
    output->requests = 0;
    output->input_turn = (uint16_t)(port + 1);
    input->output_turn = (uint16_t)(output_port + 1);
    input->vc_turn = input->candidate + 1;
    return port;
}

/*
 * How many flits are sure to win in a row. A packet with no rival for its input or its output has
 * them to itself until a head could get through the pipeline: one that has yet to arrive or, a
 * cycle sooner, one that is behind another packet.
 */
static uint16_t run_length(const struct router *router, const struct port_state *input,
                           const struct port_state *output, const struct channel *from)
{
    uint32_t unopposed = (uint32_t)router->horizon - (router->behind_count != 0);
    uint32_t has_no_rival = input->fronts + output->suitors == 2;
    uint32_t credits = output->channels[from->output_vc].credits;
    uint32_t flits =
        fewer(fewer(from->flits, from->left), fewer(credits, unopposed * has_no_rival));
    return (uint16_t)(flits + (flits == 0));
}

static void advance_queue(struct router *router, uint32_t port, uint32_t vc, rung_cycle start)
{
    uint32_t head = store_unlink(&router->store, &channel_at(router, port, vc)->behind);
    router->behind_count--;
    rung_noc_route_head(router, port, vc, head,
                        rung_later(start, store_at(&router->store, head)->due));
}

/* In the cycle after a tail wins, its output VC is free and the next head starts. */
static void grant_switch(struct router *router, uint32_t output_port, rung_cycle now)
{
    struct port_state *output = state_of(router, output_port);
    uint32_t port = arbitrate(router, output_port);
    struct port_state *input = state_of(router, port);
    uint16_t vc = input->candidate;
    struct channel *from = &input->channels[vc];
    uint16_t flits = run_length(router, input, output, from);
    output->signals.flits = input->signals.credits = flits;
    output->signals.vc = from->output_vc;
    input->signals.credit_vc = vc;
    output->head = from->head;
    from->head = 0;
    router->leaving |= bit(port);
    count_flits(&router->ports, output_port, flits);
    router->flits_forwarded += flits;

    bool is_tail = (from->left -= flits) == 0;
    input->occupied ^= bit_if((from->flits -= flits) == 0, vc);
    input->active ^= bit_if(is_tail, vc);
    input->fronts -= is_tail;
    output->suitors -= is_tail;
    output->freeing = bit_if(is_tail, from->output_vc);
    output->free_vcs |= output->freeing;
    output->freed_at = input->busy_until = ticks_after(router, now, flits);
    if (RUNG_UNLIKELY((output->channels[from->output_vc].credits -= flits) == 0) && !is_tail) {
        input->active ^= bit(vc);
        starve(router, port, vc);
    }
    router->ready_inputs ^= bit_if(!is_ready(input), port);
    if (RUNG_UNLIKELY(from->behind.first) && is_tail)
        advance_queue(router, port, vc, input->busy_until);
}

static void depart(struct router *router, uint32_t port)
{
    struct port_state *state = state_of(router, port);
    struct noc_flit *flit = &store_at(&router->store, state->head)->head;
    store_release(&router->store, state->head);
    flit->signals = state->signals;
    state->signals = (struct noc_signals){0};
    state->head = 0;
    port_send(&router->ports, port, flit);
}

/* What each router of a squad has to do in the first three steps. */
struct agenda {
    struct worklist requests, arrivals;
    struct router **allocating;
    size_t allocating_count;
};

RUNG_INLINE void plan(struct agenda *agenda, struct router *router, rung_cycle now)
{
    if (RUNG_UNLIKELY(router->is_unusual))
        rung_noc_catch_up(router, now);
    uint64_t arrivals = ports_with_message(&router->ports);
    if (RUNG_UNLIKELY(arrivals & router->starving))
        feed_starved(router, arrivals & router->starving);
    worklist_add(&agenda->requests, router, router->ready_inputs);
    worklist_add(&agenda->arrivals, router, arrivals);
    agenda->allocating[agenda->allocating_count] = router;
    agenda->allocating_count += router->allocate_at <= now;
}

/* Returns when the router must run, unless a message wakes it. */
RUNG_INLINE rung_cycle conclude(struct router *router, struct worklist *departures, rung_cycle now)
{
    worklist_add(departures, router, router->leaving | router->wanted_outputs);
    bool has_blocked_head = router->allocate_at <= now;
    bool may_unblock = has_blocked_head & (router->wanted_outputs != 0);
    bool is_busy = router->is_stirring | may_unblock | (router->ready_inputs != 0);
    router->leaving = router->wanted_outputs = 0;
    router->is_stirring = false;
    rung_cycle next_head = has_blocked_head ? RUNG_IDLE : router->allocate_at;
    return is_busy ? now + 1 : next_head;
}

static void allocate(const struct squad *squad, struct chore_space *space)
{
    const rung_cycle now = squad->now;
    struct router *allocating[SQUAD_MAX];
    struct agenda agenda = {worklist_in(space->first), worklist_in(space->second), allocating, 0};
    for (size_t i = 0; i < squad->count; i++)
        plan(&agenda, squad->routers[i], now);
    const struct chore *requesters_end = agenda.requests.end;
    for (struct task task; worklist_take(&agenda.requests, &task);)
        request_switch(task.router, task.port, now);
    for (struct task task; worklist_take(&agenda.arrivals, &task);)
        accept(task.router, task.port, now);
    for (size_t i = 0; i < agenda.allocating_count; i++) {
        if (allocating[i]->vc_delay)
            rung_noc_allocate_vcs(allocating[i], now);
    }
    struct worklist grants = worklist_in(space->second);
    for (const struct chore *chore = space->first; chore < requesters_end; chore++)
        worklist_add(&grants, chore->router, chore->router->wanted_outputs);
    for (struct task task; worklist_take(&grants, &task);)
        grant_switch(task.router, task.port, now);
}

/* Returns the routers that want the next cycle. */
static uint64_t transmit(const struct squad *squad, const struct rung_batch *batch,
                         struct chore_space *space)
{
    const rung_cycle now = squad->now;
    struct worklist departures = worklist_in(space->first);
    uint64_t again = 0;
    uint64_t later = 0;
    for (size_t i = 0; i < squad->count; i++) {
        rung_cycle wish = conclude(squad->routers[i], &departures, now);
        again |= bit_if(wish == now + 1, squad->lanes[i]);
        later |= bit_if(wish != RUNG_IDLE, squad->lanes[i]);
    }
    for (struct task task; worklist_take(&departures, &task);)
        depart(task.router, task.port);
    for_each_bit (lane, later & ~again)
        rung_batch_note(batch, lane, now, router_in(batch, lane)->allocate_at);
    return again;
}

static uint64_t run(const struct rung_batch *batch)
{
    struct squad squad;
    struct chore_space space;
    uint64_t again = 0;
    for (uint64_t awake = batch->awake; awake;) {
        squad_muster(&squad, batch, &awake);
        allocate(&squad, &space);
        again |= transmit(&squad, batch, &space);
    }
    return again;
}

static void outstanding(struct router *router)
{
    if (router->store.count)
        rung_outstanding(router, "%u buffered packets", router->store.count);
}

static void init(struct router *router)
{
    if (!noc_locate(router, &router->here))
        return;
    router->period = fabric_at(&router->here)->period;
    router->is_unusual =
        router->vc_delay != 1 || router->crossbar_delay != 1 || router->credit_delay != 0;
    router->allocate_at = RUNG_IDLE;
    /* Adaptive routing looks at the number of credits, which a run would raise too early. */
    uint32_t horizon = 2 + router->routing_delay + router->vc_delay;
    router->horizon =
        (uint16_t)(router->routing == NOC_ADAPTIVE ? 1 : fewer(horizon, router->longest_run));
    uint32_t vcs = router->networks * router->vcs;
    size_t ports = port_count(&router->ports);
    router->state_size = (uint32_t)(sizeof(struct port_state) + vcs * sizeof(struct channel));
    rung_array_init(router, &router->states, ports * router->state_size);
    store_init(router, &router->store, router->payload);
    rung_array_init(router, &router->waiters, ports * vcs);
    rung_queue_init(router, &router->late_credits);
    rung_queue_init(router, &router->late_grants);
    rung_queue_init(router, &router->late_flits);
    for (size_t port = 0; port < ports; port++) {
        state_of(router, port)->free_vcs = bit_range(0, vcs);
        for (size_t vc = 0; vc < vcs; vc++)
            channel_at(router, port, vc)->credits = (uint16_t)router->buffer;
    }
}

RUNG_BATCH_UNIT(router, "noc.router", "A wormhole router with virtual channels and credits", run,
          RUNG_CHOICE(routing, NOC_ROUTINGS, "How a packet's output is chosen"),
          RUNG_PARAM(networks, 1, "", "Virtual networks", .min = 1, .max = NOC_VCS_MAX),
          RUNG_PARAM(vcs, 4, "", "Virtual channels of each port and virtual network", .min = 1,
                     .max = NOC_VCS_MAX),
          RUNG_PARAM(buffer, 8, "flits", "Space in each virtual channel", .min = 1,
                     .max = UINT16_MAX),
          RUNG_PARAM(routing_delay, 1, "ticks", "Routing of a head; 0 is look-ahead routing",
                     .max = NOC_DELAY_MAX),
          RUNG_PARAM(vc_delay, 1, "ticks", "From a head's VC allocation to its switch allocation",
                     .max = NOC_DELAY_MAX),
          RUNG_PARAM(crossbar_delay, 1, "ticks", "From a flit's switch allocation to the link",
                     .min = 1, .max = NOC_DELAY_MAX),
          RUNG_PARAM(credit_delay, 0, "ticks", "From a credit's arrival to its use",
                     .max = NOC_DELAY_MAX),
          RUNG_PARAM(longest_run, NOC_FLITS_MAX, "flits",
                     "The most flits to simulate in one step; changes no packet's timing",
                     .min = 1),
          NOC_PORT_ROWS,
          RUNG_COUNTER(flits_forwarded, "flits", "Flits sent on all ports"),
          RUNG_RANDOM(random),
          RUNG_INIT(init),
          RUNG_OUTSTANDING(outstanding));
