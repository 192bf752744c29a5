/*
 * A head's two stages in noc.router: routing, which says what output VCs it may have, and a
 * separable input-first allocator, which gives it one.
 *
 * Rings are kept from deadlock by two classes of VC. Adaptive routing follows Duato: the first VC
 * of each virtual network (on a torus, the first two) is an escape in dimension order, and the rest
 * may take any step that leads closer.
 */
#include "router.h"

static bool is_on_ring(const struct router *router, uint32_t output, uint64_t closer)
{
    return closer && fabric_at(&router->here)->ring[output / 2];
}

/* In each direction one class has the packets that will wrap, so neither closes the circle. */
static bool lies_behind(const struct router *router, struct noc_exit way_out, uint32_t output)
{
    return way_out.position[output / 2] < router->here.position[output / 2];
}

/* A packet keeps its class to the end of a dimension. */
static void route_in_order(struct router *router, struct waiter *waiter,
                           const struct noc_packet *packet)
{
    struct noc_exit way_out = exit_of(&router->here, packet);
    uint64_t closer = closer_ports(&router->here, way_out);
    uint32_t output = port_in_order(closer, way_out, packet, &router->random);
    uint32_t first = packet->network * router->vcs;
    uint32_t count = router->vcs;
    const uint32_t *rings = fabric_at(&router->here)->ring;
    if ((rings[0] | rings[1]) && is_on_ring(router, output, closer)) {
        uint32_t lower = (count + 1) / 2;
        bool goes_on = waiter->input == (output ^ 1) &&
                       !(node_at(&router->here)->to_endpoints & bit(waiter->input));
        bool is_upper =
            goes_on ? waiter->vc >= first + lower : lies_behind(router, way_out, output);
        first += is_upper ? lower : 0;
        count = is_upper ? count - lower : lower;
    }
    waiter->output = (uint16_t)output;
    waiter->allowed = usable_vcs(packet, first, count);
}

/* A packet may join and leave the escape anywhere, so its class depends only on where it is. */
static void route_adaptively(const struct router *router, struct waiter *waiter,
                             const struct noc_packet *packet)
{
    struct noc_exit way_out = exit_of(&router->here, packet);
    uint64_t closer = closer_ports(&router->here, way_out);
    uint32_t output = first_port(closer, way_out);
    uint32_t first = packet->network * router->vcs;
    bool is_upper = is_on_ring(router, output, closer) && lies_behind(router, way_out, output);
    waiter->output = (uint16_t)output;
    waiter->allowed = closer ? bit(first + is_upper) : usable_vcs(packet, first, router->vcs);
    waiter->adaptive_ports = packet->is_ordered ? 0 : (uint16_t)closer;
}

static void route_by_table(const struct router *router, struct waiter *waiter,
                           const struct noc_packet *packet)
{
    struct noc_exit way_out = exit_of(&router->here, packet);
    waiter->output = (uint16_t)port_by_table(&router->here, way_out, waiter->input);
    waiter->allowed = usable_vcs(packet, packet->network * router->vcs, router->vcs);
}

void rung_noc_route_head(struct router *router, uint32_t input, uint32_t vc, uint32_t head,
                         rung_cycle start)
{
    struct channel *channel = channel_at(router, input, vc);
    channel->head = head;
    const struct noc_packet *packet = front_packet(router, channel);
    channel->left = packet->flits;
    struct waiter *waiter = &router->waiters[router->waiter_count++];
    *waiter = (struct waiter){.routed_at = ticks_after(router, start, router->routing_delay),
                              .input = (uint16_t)input,
                              .vc = (uint16_t)vc};
    router->allocate_at = rung_earlier(router->allocate_at, waiter->routed_at);
    if (router->routing == NOC_DIMENSION_ORDER)
        route_in_order(router, waiter, packet);
    else if (router->routing == NOC_ADAPTIVE)
        route_adaptively(router, waiter, packet);
    else
        route_by_table(router, waiter, packet);
    state_of(router, input)->fronts++;
    state_of(router, waiter->output)->suitors++;
}

/*
 * The free adaptive VCs of a port that are empty downstream or have room for the whole packet.
 * In any other, a head could be stuck behind another packet and out of reach of the escape.
 */
static uint64_t roomy_vcs(const struct router *router, uint32_t port,
                          const struct noc_packet *packet)
{
    const uint32_t *rings = fabric_at(&router->here)->ring;
    uint32_t escapes = rings[0] || rings[1] ? 2 : 1;
    uint32_t room = packet->flits < router->buffer ? packet->flits : router->buffer;
    uint64_t adaptive = bit_range(packet->network * router->vcs + escapes, router->vcs - escapes);
    uint64_t roomy = 0;
    for_each_bit (vc, adaptive & state_of(router, port)->free_vcs)
        roomy |= bit_if(channel_at(router, port, vc)->credits >= room, vc);
    return roomy;
}

struct offer {
    uint32_t output;
    uint64_t vcs;
};

/* Prefers the port with the most adaptive VCs to give, and the escape only if none has any. */
static struct offer adapt(const struct router *router, const struct waiter *waiter,
                          struct offer escape)
{
    const struct noc_packet *packet =
        front_packet(router, channel_at(router, waiter->input, waiter->vc));
    struct offer best = {0, 0};
    for_each_bit (port, waiter->adaptive_ports) {
        uint64_t vcs = roomy_vcs(router, port, packet);
        if (__builtin_popcountll(vcs) > __builtin_popcountll(best.vcs))
            best = (struct offer){port, vcs};
    }
    return best.vcs ? best : escape;
}

enum {
    INPUT_NUMBERS = NOC_PORTS_MAX * NOC_VCS_MAX
};

/* At least 1, and largest for the waiter whose turn comes first. */
static uint16_t claim_of(const struct waiter *waiter, const struct channel *wanted)
{
    return (uint16_t)(INPUT_NUMBERS -
                      (vc_number(waiter->input, waiter->vc) - wanted->input_turn) % INPUT_NUMBERS);
}

/* The input stage: the waiter's arbiter picks one of the free VCs that it may have. */
static bool request(struct router *router, struct waiter *waiter, rung_cycle now)
{
    const struct port_state *output = state_of(router, waiter->output);
    uint64_t still_held = output->freed_at > now ? output->freeing : 0;
    router->is_stirring |= still_held != 0;
    struct offer offer = {waiter->output, waiter->allowed & output->free_vcs & ~still_held};
    if (waiter->adaptive_ports)
        offer = adapt(router, waiter, offer);
    if (!offer.vcs)
        return false;
    const struct channel *channel = channel_at(router, waiter->input, waiter->vc);
    uint32_t turn = channel->output == offer.output ? channel->vc_turn : 0;
    waiter->wanted_output = (uint16_t)offer.output;
    waiter->wanted_vc = (uint16_t)round_robin(offer.vcs, turn);
    struct channel *wanted = channel_at(router, offer.output, waiter->wanted_vc);
    uint16_t claim = claim_of(waiter, wanted);
    wanted->best_claim = claim > wanted->best_claim ? claim : wanted->best_claim;
    return true;
}

/* The output stage. Both arbiters move on only after a grant. */
static bool grant(struct router *router, const struct waiter *waiter, rung_cycle now)
{
    struct channel *wanted = channel_at(router, waiter->wanted_output, waiter->wanted_vc);
    if (wanted->best_claim != claim_of(waiter, wanted))
        return false;
    wanted->best_claim = 0;
    wanted->input_turn = (uint16_t)(vc_number(waiter->input, waiter->vc) + 1);
    state_of(router, waiter->wanted_output)->free_vcs &= ~bit(waiter->wanted_vc);

    struct channel *channel = channel_at(router, waiter->input, waiter->vc);
    if (waiter->adaptive_ports) {
        state_of(router, waiter->output)->suitors--;
        state_of(router, waiter->wanted_output)->suitors++;
    }
    channel->output = waiter->wanted_output;
    channel->output_vc = waiter->wanted_vc;
    channel->vc_turn = waiter->wanted_vc + 1;
    if (router->vc_delay <= 1)
        activate(router, waiter->input, waiter->vc);
    else
        *rung_queue_push(&router->late_grants) =
            (struct delayed){.due = ticks_after(router, now, router->vc_delay),
                             .port = waiter->input,
                             .vc = waiter->vc};
    return true;
}

void rung_noc_allocate_vcs(struct router *router, rung_cycle now)
{
    for (uint32_t i = 0; i < router->waiter_count; i++) {
        struct waiter *waiter = &router->waiters[i];
        waiter->wanted_vc = NOC_NO_VC;
        if (waiter->routed_at > now || request(router, waiter, now))
            router->is_stirring = true;
    }
    router->allocate_at = RUNG_IDLE;
    for (uint32_t i = router->waiter_count; i-- > 0;) {
        struct waiter *waiter = &router->waiters[i];
        if (waiter->wanted_vc != NOC_NO_VC && grant(router, waiter, now))
            *waiter = router->waiters[--router->waiter_count];
        else
            router->allocate_at = rung_earlier(router->allocate_at, waiter->routed_at);
    }
}
