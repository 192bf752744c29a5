/*
 * A packet-level router: cut-through, with a queue of any length at each output. A packet is one
 * message, and keeps an output busy for a cycle per flit. There are no credits, so there is
 * contention but no back pressure and no deadlock.
 */
#include "ports.h"
#include "routing.h"
#include "store.h"

struct light_output {
    rung_cycle free_at; /* after all that is queued */
    struct head_list queue;
};

struct light_router {
    NOC_PORT_MEMBERS;
    uint64_t queued; /* outputs */
    struct light_output *outputs;
    struct head_store store;
    struct noc_whereabouts here;
    enum noc_routing routing;
    uint32_t delay, exit_delay, networks, period;
    struct rung_random random;
    uint64_t flits_forwarded, packets_forwarded, queueing_cycles;
};

static uint32_t least_busy(const struct light_router *router, uint64_t ports, rung_cycle now)
{
    uint32_t best = lowest_bit(ports);
    for_each_bit (port, ports) {
        if (rung_later(router->outputs[port].free_at, now) < router->outputs[best].free_at)
            best = port;
    }
    return best;
}

static uint32_t route(struct light_router *router, const struct noc_packet *packet, uint32_t input,
                      rung_cycle now)
{
    struct noc_exit way_out = exit_of(&router->here, packet);
    if (router->routing == NOC_TABLE)
        return port_by_table(&router->here, way_out, input);
    uint64_t closer = closer_ports(&router->here, way_out);
    if (router->routing == NOC_ADAPTIVE && closer && !packet->is_ordered)
        return least_busy(router, closer, now);
    return port_in_order(closer, way_out, packet, &router->random);
}

/* A packet books its output as it arrives, so its departure is known at once. */
static void accept(struct light_router *router, uint32_t input, rung_cycle now)
{
    const struct noc_flit *head = port_peek(&router->ports, input);
    uint32_t port = route(router, &head->packet, input, now);
    struct light_output *output = &router->outputs[port];
    bool is_exit = node_at(&router->here)->to_endpoints & bit(port);
    uint64_t delay = router->delay + (is_exit ? router->exit_delay : 0);
    rung_cycle ready_at = now + delay * router->period;
    struct stored_head *stored = store_append(&router->store, &output->queue);
    noc_copy_head(&stored->head, head, router->payload);
    stored->head.packet.hops++;
    stored->due = rung_later(ready_at, output->free_at);
    output->free_at = stored->due + (uint64_t)head->packet.flits * router->period;
    router->queued |= bit(port);
    router->queueing_cycles += stored->due - ready_at;
    port_take(&router->ports, input);
}

/* Returns when the output sends next. */
static rung_cycle transmit(struct light_router *router, uint32_t port, rung_cycle now)
{
    struct head_list *queue = &router->outputs[port].queue;
    const struct stored_head *stored = store_at(&router->store, queue->first);
    if (stored->due > now)
        return stored->due;
    port_send(&router->ports, port, &stored->head);
    count_flits(&router->ports, port, stored->head.packet.flits);
    router->flits_forwarded += stored->head.packet.flits;
    router->packets_forwarded++;
    store_release(&router->store, store_unlink(&router->store, queue));
    if (queue->first)
        return store_at(&router->store, queue->first)->due;
    router->queued &= ~bit(port);
    return RUNG_IDLE;
}

static rung_cycle work(struct light_router *router, rung_cycle now)
{
    for_each_bit (input, ports_with_message(&router->ports))
        accept(router, input, now);
    rung_cycle next = RUNG_IDLE;
    for_each_bit (port, router->queued)
        next = rung_earlier(next, transmit(router, port, now));
    return next;
}

static void init(struct light_router *router)
{
    if (!noc_locate(router, &router->here))
        return;
    router->period = fabric_at(&router->here)->period;
    rung_array_init(router, &router->outputs, port_count(&router->ports));
    store_init(router, &router->store, router->payload);
}

RUNG_UNIT(light_router, "noc.light_router", "A packet-level router with unbounded output queues",
          work,
          RUNG_CHOICE(routing, NOC_ROUTINGS, "How a packet's output is chosen"),
          RUNG_PARAM(networks, 1, "", "Virtual networks, which only the interfaces keep apart",
                     .min = 1, .max = NOC_VCS_MAX),
          RUNG_PARAM(delay, 3, "ticks", "From a head's arrival to its earliest departure",
                     .max = 3 * NOC_DELAY_MAX),
          RUNG_PARAM(exit_delay, 0, "ticks", "Further delay of a packet that leaves the network",
                     .max = 3 * NOC_DELAY_MAX),
          NOC_PORT_ROWS,
          RUNG_COUNTER(flits_forwarded, "flits", "Flits sent on all ports"),
          RUNG_COUNTER(packets_forwarded, "packets", "Packets sent on all ports"),
          RUNG_COUNTER(queueing_cycles, "cycles", "Time that packets waited for an output"),
          RUNG_RANDOM(random),
          RUNG_INIT(init));
