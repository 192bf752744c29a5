/* Stages of noc.router that are longer or shorter than usual, kept out of the usual one's way. */
#include "router.h"

static bool take_due(delay_line *line, rung_cycle now, struct delayed *item)
{
    const struct delayed *oldest = rung_queue_front(line);
    if (!oldest || oldest->due > now)
        return false;
    *item = *oldest;
    rung_queue_pop(line);
    return true;
}

void rung_noc_catch_up(struct router *router, rung_cycle now)
{
    struct delayed item;
    while (take_due(&router->late_credits, now, &item)) {
        struct channel *output = channel_at(router, item.port, item.vc);
        feed(router, output);
        output->credits += item.count;
    }
    while (take_due(&router->late_flits, now, &item))
        add_flits(router, item.port, item.vc, item.count);
    while (take_due(&router->late_grants, now, &item))
        activate(router, item.port, item.vc);
    if (router->vc_delay == 0)
        rung_noc_allocate_vcs(router, now);
    router->is_stirring |= rung_queue_count(&router->late_credits) ||
                           rung_queue_count(&router->late_grants) ||
                           rung_queue_count(&router->late_flits);
}

rung_cycle rung_noc_accept_late(struct router *router, uint32_t port, struct noc_signals signals,
                                rung_cycle now)
{
    router->is_stirring = true;
    if (signals.credits && router->credit_delay)
        *rung_queue_push(&router->late_credits) =
            (struct delayed){ticks_after(router, now, router->credit_delay), (uint16_t)port,
                             signals.credit_vc, signals.credits};
    else
        channel_at(router, port, signals.credit_vc)->credits += signals.credits;

    /* An endpoint has no crossbar, but an output register. */
    bool is_from_endpoint = node_at(&router->here)->to_endpoints & bit(port);
    uint32_t delay = is_from_endpoint ? 1 : router->crossbar_delay;
    rung_cycle due = ticks_after(router, now, delay);
    if (signals.flits && delay > 1)
        *rung_queue_push(&router->late_flits) =
            (struct delayed){due, (uint16_t)port, signals.vc, signals.flits};
    else
        add_flits(router, port, signals.vc, signals.flits);
    return due;
}
