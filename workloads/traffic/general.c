/*
 * An endpoint's flows. A new flow sends its first packet ahead of older flows' later ones, and
 * those take turns. So a backlog of synthetic flows needs no memory: each is drawn when it starts.
 */
#include "general.h"

static uint32_t draw_destination(struct rung_traffic *traffic)
{
    if (traffic->traffic == RUNG_PATTERN_ALL_TO_ALL && traffic->nodes > 1)
        return (traffic->node + 1 + traffic->next_flow % (traffic->nodes - 1)) % traffic->nodes;
    if (traffic->traffic == RUNG_PATTERN_HOTSPOT && (uint32_t)traffic->target != traffic->node &&
        rung_random_real(&traffic->random) < traffic->hotspot_share)
        return (uint32_t)traffic->target;
    return rung_traffic_aim_at(traffic, traffic->general->aim);
}

static uint64_t draw_bytes(struct rung_traffic *traffic)
{
    const struct rung_sizes *sizes = traffic->general->sizes;
    if (!sizes)
        return traffic->flow_bytes ? traffic->flow_bytes : traffic->packet_bytes;
    double size = rung_sizes_quantile(sizes, rung_random_real(&traffic->random));
    double bytes = size * traffic->size_unit + 0.5;
    return bytes < 1 ? 1 : (uint64_t)bytes;
}

static uint64_t draw_gap(struct rung_traffic *traffic)
{
    if (traffic->injection == RUNG_INJECTION_BERNOULLI)
        return rung_random_trials(&traffic->random, traffic->chance);
    bool ends_burst = rung_random_real(&traffic->random) * traffic->burst < 1;
    uint64_t pause = ends_burst ? rung_random_trials(&traffic->random, traffic->chance) - 1 : 0;
    return traffic->general->burst_gap + pause;
}

/* Draws in the order of rung_traffic_take(), so that watching plain traffic does not change it. */
static struct traffic_report draw_flow(struct rung_traffic *traffic)
{
    struct traffic_report flow = {
        .event = RUNG_FLOW_STARTED,
        .created = traffic->created_at,
        .source = traffic->node,
    };
    flow.destination = draw_destination(traffic);
    flow.bytes = draw_bytes(traffic);
    flow.flow = traffic->next_flow++;
    traffic->created_at = --traffic->packets ? flow.created + draw_gap(traffic) : RUNG_IDLE;
    return flow;
}

static struct rung_traffic_flow take_order(struct rung_traffic *traffic)
{
    struct rung_traffic_general *general = traffic->general;
    struct traffic_order order = *rung_queue_at(&general->orders, 0);
    rung_queue_pop(&general->orders);
    const struct traffic_order *next = rung_queue_front(&general->orders);
    traffic->created_at = next ? next->created : RUNG_IDLE;
    return (struct rung_traffic_flow){order.bytes, order.destination, order.flow, 0};
}

/* The link always has room: the coordinator checks its shape, and never waits.
 */
static void report(struct rung_traffic *traffic, const struct traffic_report *news)
{
    if (traffic->general->role != RUNG_TRAFFIC_ALONE)
        rung_send(&traffic->control.out, news);
}

static struct rung_traffic_flow start_flow(struct rung_traffic *traffic)
{
    if (traffic->general->role == RUNG_TRAFFIC_REPLAYING)
        return take_order(traffic);
    struct traffic_report news = draw_flow(traffic);
    report(traffic, &news);
    return (struct rung_traffic_flow){news.bytes, news.destination, news.flow, 0};
}

rung_cycle rung_traffic_general_due(struct rung_traffic *traffic, rung_cycle now)
{
    struct rung_traffic_general *general = traffic->general;
    if (general->role == RUNG_TRAFFIC_GENERATING && traffic->created_at <= now) {
        start_flow(traffic);
        return rung_later(traffic->created_at, now + 1);
    }
    if (general->role == RUNG_TRAFFIC_REPLAYING) {
        for (const struct traffic_order *order; (order = rung_peek(&traffic->control.in));) {
            if (rung_queue_count(&general->orders) == 0)
                traffic->created_at = order->created;
            *rung_queue_push(&general->orders) = *order;
            rung_take(&traffic->control.in);
        }
    }
    return rung_queue_count(&general->rotation) ? now : traffic->created_at;
}

struct rung_traffic_packet rung_traffic_general_take(struct rung_traffic *traffic, rung_cycle now)
{
    struct rung_traffic_general *general = traffic->general;
    rung_cycle created = rung_earlier(traffic->created_at, now);
    struct rung_traffic_flow flow;
    if (traffic->created_at <= now) {
        flow = start_flow(traffic);
    } else {
        flow = *rung_queue_at(&general->rotation, 0);
        rung_queue_pop(&general->rotation);
    }
    uint32_t bytes = flow.bytes_left < traffic->mtu ? (uint32_t)flow.bytes_left : traffic->mtu;
    struct rung_traffic_packet packet = {
        .created = created,
        .source = traffic->node,
        .destination = flow.destination,
        .flow = flow.number,
        .bytes = bytes,
        .position = (uint32_t)flow.packets_sent++,
    };
    flow.bytes_left -= bytes;
    if (flow.bytes_left)
        *rung_queue_push(&general->rotation) = flow;
    return packet;
}

void rung_traffic_general_deliver(struct rung_traffic *traffic, struct rung_traffic_packet packet,
                                  uint32_t hops)
{
    struct traffic_report news = {
        .event = RUNG_PACKET_DELIVERED,
        .created = packet.created,
        .bytes = packet.bytes,
        .source = packet.source,
        .destination = packet.destination,
        .flow = packet.flow,
        .position = packet.position,
        .hops = hops,
    };
    report(traffic, &news);
}
