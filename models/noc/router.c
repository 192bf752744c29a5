/*
 * An input-queued wormhole router with virtual channels and credits. Each cycle it
 *
 *   1. takes in the flits and credits that have arrived, and routes each head that is at the front,
 *   2. allocates output VCs to the routed heads (vc_allocation.c),
 *   3. allocates the switch, one flit for each input and output, and starts the winners across it,
 *   4. sends the flits that have crossed, and a credit for each winner.
 */
#include "router.h"

static void accept_credit(struct router *router, uint32_t port, uint8_t vc, rung_cycle now)
{
    if (router->credit_delay)
        *rung_queue_push(&router->late_credits) =
            (struct late_credit){ticks_after(router, now, router->credit_delay), (uint8_t)port, vc};
    else
        output_vc(router, port, vc)->credits++;
}

static rung_cycle accept_late_credits(struct router *router, rung_cycle now)
{
    const struct late_credit *credit;
    while ((credit = rung_queue_front(&router->late_credits)) && credit->due <= now) {
        output_vc(router, credit->port, credit->vc)->credits++;
        rung_queue_pop(&router->late_credits);
    }
    return credit ? credit->due : RUNG_IDLE;
}

static void accept_flit(struct router *router, uint32_t port, const struct noc_flit *flit,
                        rung_cycle now)
{
    struct input_vc *channel = input_vc(router, port, flit->vc);
    struct port_state *input = &router->states[port];
    channel->flits++;
    input->occupied |= bit(flit->vc);
    router->busy_inputs |= bit_if((input->occupied & input->active) != 0, port);
    if (!flit->is_head)
        return;
    bool is_at_front = !channel->packets.first;
    struct noc_flit *head = &store_append(&router->store, &channel->packets)->head;
    noc_copy_head(head, flit, router->payload);
    head->packet.hops++;
    if (is_at_front)
        rung_noc_route_head(router, port, flit->vc, now);
}

static void accept(struct router *router, rung_cycle now)
{
    for_each_bit (port, ports_with_message(&router->ports)) {
        const struct noc_flit *flit = port_peek(&router->ports, port);
        if (flit->credit != NOC_NO_VC)
            accept_credit(router, port, flit->credit, now);
        if (flit->vc != NOC_NO_VC)
            accept_flit(router, port, flit, now);
        port_take(&router->ports, port);
    }
}

/*
 * The input stage of switch allocation: an input picks round-robin among the outputs that its VCs
 * want, and then among those VCs. Returns the output, as a set.
 */
static uint64_t request_switch(struct router *router, uint32_t port, rung_cycle now,
                               rung_cycle *next)
{
    struct port_state *input = &router->states[port];
    uint32_t best = UINT32_MAX;
    for_each_bit (vc, input->occupied & input->active) {
        const struct input_vc *channel = input_vc(router, port, vc);
        if (channel->active_at > now) {
            *next = rung_earlier(*next, channel->active_at);
            continue;
        }
        uint32_t rank =
            ((uint32_t)channel->output - input->output_turn) % 64 * 64 + (vc - input->vc_turn) % 64;
        if (output_vc(router, channel->output, channel->output_vc)->credits && rank < best)
            best = rank;
    }
    if (best == UINT32_MAX)
        return 0;
    uint32_t output = (best / 64 + input->output_turn) % 64;
    input->candidate = (uint8_t)((best + input->vc_turn) % 64);
    router->states[output].requests |= bit(port);
    return bit(output);
}

/* The tail has won the switch: its output VC is free, and the next head starts a cycle later. */
static void finish_packet(struct router *router, uint32_t port, uint32_t vc, rung_cycle now)
{
    struct input_vc *channel = input_vc(router, port, vc);
    router->states[channel->output].free_vcs |= bit(channel->output_vc);
    router->states[port].active &= ~bit(vc);
    store_unlink(&router->store, &channel->packets);
    if (channel->packets.first)
        rung_noc_route_head(router, port, vc, ticks_after(router, now, 1));
}

/* The output stage. All three arbiters move on only after a grant. Returns the winner, as a set. */
static uint64_t grant_switch(struct router *router, uint32_t output_port, rung_cycle now)
{
    struct port_state *output = &router->states[output_port];
    uint32_t port = round_robin(output->requests, output->input_turn);
    struct port_state *input = &router->states[port];
    uint8_t vc = input->candidate;
    output->requests = 0;
    output->input_turn = (uint8_t)(port + 1);
    input->output_turn = (uint8_t)(output_port + 1);
    input->vc_turn = vc + 1;
    input->credit = vc;

    struct input_vc *channel = input_vc(router, port, vc);
    output_vc(router, output_port, channel->output_vc)->credits--;
    *rung_queue_push(&router->crossbar) = (struct crossing){
        .done_at = ticks_after(router, now, router->crossbar_delay),
        .item = channel->packets.first,
        .output = (uint8_t)output_port,
        .vc = channel->output_vc,
        .is_head = channel->left == front_packet(router, channel)->flits,
        .is_tail = channel->left == 1,
    };
    input->occupied &= ~bit_if(--channel->flits == 0, vc);
    if (--channel->left == 0)
        finish_packet(router, port, vc, now);
    router->busy_inputs &= ~bit_if(!(input->occupied & input->active), port);
    return bit(port);
}

/* Returns the inputs that won. */
static uint64_t allocate_switch(struct router *router, rung_cycle now, rung_cycle *next)
{
    uint64_t wanted = 0;
    for_each_bit (input, router->busy_inputs)
        wanted |= request_switch(router, input, now, next);
    uint64_t winners = 0;
    for_each_bit (output, wanted)
        winners |= grant_switch(router, output, now);
    return winners;
}

static uint8_t take_credit(struct router *router, uint32_t port)
{
    uint8_t credit = router->states[port].credit;
    router->states[port].credit = NOC_NO_VC;
    return credit;
}

static void send_flit(struct router *router, const struct crossing *crossing)
{
    struct noc_flit *flit = &store_at(&router->store, crossing->item)->head;
    flit->vc = crossing->vc;
    flit->is_head = crossing->is_head;
    flit->credit = take_credit(router, crossing->output);
    port_send_head(&router->ports, crossing->output, flit);
    count_flits(&router->ports, crossing->output, 1);
    router->flits_forwarded++;
    if (crossing->is_tail)
        store_release(&router->store, crossing->item);
}

/* Returns when the next flit will have crossed. */
static rung_cycle transmit(struct router *router, uint64_t owing_credit, rung_cycle now)
{
    const struct crossing *crossing;
    while ((crossing = rung_queue_front(&router->crossbar)) && crossing->done_at <= now) {
        send_flit(router, crossing);
        owing_credit &= ~bit(crossing->output);
        rung_queue_pop(&router->crossbar);
    }
    for_each_bit (port, owing_credit)
        port_send(&router->ports, port,
                  &(struct noc_flit){.vc = NOC_NO_VC, .credit = take_credit(router, port)});
    return crossing ? crossing->done_at : RUNG_IDLE;
}

static rung_cycle work(struct router *router, rung_cycle now)
{
    accept(router, now);
    rung_cycle next = router->credit_delay ? accept_late_credits(router, now) : RUNG_IDLE;
    if (router->waiter_count)
        next = rung_earlier(next, rung_noc_allocate_vcs(router, now));
    uint64_t winners = allocate_switch(router, now, &next);
    next = rung_earlier(next, transmit(router, winners, now));
    return winners ? now + 1 : next;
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
    router->vcs_per_port = router->networks * router->vcs;
    uint32_t ports = port_count(&router->ports);
    uint32_t channels = ports * router->vcs_per_port;
    rung_array_init(router, &router->states, ports);
    rung_array_init(router, &router->output_vcs, channels);
    rung_array_init(router, &router->input_vcs, channels);
    rung_queue_init(router, &router->crossbar);
    store_init(router, &router->store, router->payload);
    rung_array_init(router, &router->waiters, channels);
    rung_queue_init(router, &router->late_credits);
    for (uint32_t port = 0; port < ports; port++) {
        router->states[port].credit = NOC_NO_VC;
        router->states[port].free_vcs = bit_range(0, router->vcs_per_port);
    }
    for (uint32_t i = 0; i < channels; i++)
        router->output_vcs[i].credits = (uint16_t)router->buffer;
}

RUNG_UNIT(router, "noc.router", "A wormhole router with virtual channels and credits", work,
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
          RUNG_PARAM(crossbar_delay, 1, "ticks", "From a flit's switch allocation to its departure",
                     .max = NOC_DELAY_MAX),
          RUNG_PARAM(credit_delay, 0, "ticks", "From a credit's arrival to its use",
                     .max = NOC_DELAY_MAX),
          NOC_PORT_ROWS,
          RUNG_COUNTER(flits_forwarded, "flits", "Flits sent on all ports"),
          RUNG_RANDOM(random),
          RUNG_INIT(init),
          RUNG_OUTSTANDING(outstanding));
