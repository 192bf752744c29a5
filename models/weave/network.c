/*
 * A whole network-on-chip, with its gateways, in one unit. A packet books each link on its route as
 * it is sent, so it costs the host two calls and not two for each hop.
 */
#include "../mem/outbox.h"
#include "../mem/survey.h"

#include "roads.h"
#include "stand_in.h"

#include <stdlib.h>

enum {
    WHEEL_TURNS = 256,
    HISTORY = 64,
};

/* Packets book a link out of order, so it remembers the gaps among its last 64 cycles. */
struct bookings {
    rung_cycle free_from;
    uint64_t busy; /* the highest bit is the cycle before `free_from` */
};

struct travelling {
    uint32_t next;
    uint16_t port, falls;
    rung_cycle due;
    struct rung_access message;
};

struct network {
    access_ports up, down;
    struct outbox above, below;
    const struct hierarchy *hierarchy;
    const struct roads *roads;
    uint32_t *gateways[2];       /* of each port of `up`, and of `down` */
    struct bookings *links;      /* by road */
    struct bookings *injections; /* by router and port, as a road */
    RUNG_POOL(struct travelling) pool;
    struct chain wheel[WHEEL_TURNS];
    uint64_t marks[WHEEL_TURNS / 64]; /* turns that hold something */
    uint32_t self, count;
    struct rung_random random;
    uint32_t fabric;
    bool contention;
    uint64_t packets, local, bytes, packet_cycles, queueing_cycles;
};

RUNG_INLINE rung_cycle book_at_end(struct bookings *link, rung_cycle start, uint64_t cycles)
{
    uint64_t passed = start + cycles - link->free_from;
    link->busy = passed < HISTORY ? link->busy >> passed : 0;
    link->busy |= cycles < HISTORY ? ~(UINT64_MAX >> cycles) : UINT64_MAX;
    link->free_from = start + cycles;
    return start;
}

/* The usual case, at the end or in a gap alike, since the host cannot predict which. */
RUNG_INLINE bool book_at_once(struct bookings *link, rung_cycle from, uint64_t cycles)
{
    rung_cycle free_from = rung_later(link->free_from, from + cycles);
    uint64_t passed = free_from - link->free_from, back = free_from - from;
    uint64_t busy = link->busy >> passed % HISTORY & -(uint64_t)(passed < HISTORY);
    uint64_t wanted = ((UINT64_C(1) << cycles % HISTORY) - 1) << (-back % HISTORY);
    if (RUNG_UNLIKELY((cycles >= HISTORY) | (back > HISTORY) | ((busy & wanted) != 0)))
        return false;
    *link = (struct bookings){free_from, busy | wanted};
    return true;
}

/* The first gap that is long enough, or else the end. Beyond its history, a link is as that began.
 */
RUNG_INLINE rung_cycle book_in_past(struct bookings *link, rung_cycle from, uint64_t cycles)
{
    uint64_t back = link->free_from - from;
    if (cycles >= HISTORY)
        return book_at_end(link, link->free_from, cycles);
    uint64_t fits = ~link->busy;
    for (uint64_t length = 1; length < cycles;) {
        uint64_t step = rung_earlier(length, cycles - length);
        fits &= fits >> step;
        length += step;
    }
    if (back > HISTORY && (uint16_t)fits)
        return from;
    fits &= back < HISTORY ? UINT64_MAX << (HISTORY - back) : UINT64_MAX;
    if (!fits)
        return book_at_end(link, link->free_from, cycles);
    uint32_t first = (uint32_t)__builtin_ctzll(fits);
    link->busy |= ((UINT64_C(1) << cycles) - 1) << first;
    return link->free_from + first - HISTORY;
}

/* A packet on its route. */
struct head {
    rung_cycle at;   /* when it reaches the router */
    uint64_t cycles; /* for which it keeps a link busy */
    uint32_t router;
};

/* Returns when a packet that could leave at `from` does. */
RUNG_INLINE rung_cycle book(struct network *network, struct bookings *link, rung_cycle from,
                            uint64_t cycles)
{
    if (!network->contention || book_at_once(link, from, cycles))
        return from;
    if (from >= link->free_from)
        return book_at_end(link, from, cycles);
    rung_cycle start = book_in_past(link, from, cycles);
    network->queueing_cycles += start - from;
    return start;
}

RUNG_INLINE void hop(struct network *network, struct head *head, uint32_t port)
{
    const struct road *road = &network->roads->roads[head->router + port];
    struct bookings *link = &network->links[head->router + port];
    head->at = book(network, link, head->at + road->delay, head->cycles) + road->latency;
    head->router = road->next;
}

/* In dimension order, also for adaptive routing. A coin settles which way to go round half a ring.
 */
static void cross_grid(struct network *network, const struct noc_fabric *fabric, struct head *head,
                       struct noc_exit from, struct noc_exit to)
{
    uint32_t ports[2], lengths[2];
    for (uint32_t dimension = 0; dimension < 2; dimension++) {
        int32_t ahead = to.position[dimension] - from.position[dimension];
        int32_t ring = (int32_t)fabric->ring[dimension], hops = abs(ahead);
        uint32_t port = 2 * dimension + (ahead < 0);
        if (ring &&
            (2 * hops > ring || (2 * hops == ring && rung_random_bits(&network->random) & 1))) {
            hops = ring - hops;
            port ^= 1;
        }
        ports[dimension] = port;
        lengths[dimension] = (uint32_t)hops;
    }
    /* One loop, so that the host mispredicts one end. */
    for (uint32_t done = 0; done < lengths[0] + lengths[1]; done++)
        hop(network, head, ports[done >= lengths[0]]);
}

static void follow_table(struct network *network, const struct noc_fabric *fabric,
                         struct head *head, uint32_t from, uint32_t to)
{
    for (uint32_t previous = RUNG_NONE; from != to;) {
        uint32_t port =
            fabric->table[2 * ((size_t)from * fabric->router_count + to) + (previous < from)];
        hop(network, head, port);
        previous = from;
        from = network->roads->map->routers[fabric->first_router + from].neighbours[port];
    }
}

/* Returns when the gateway at the far end passes the packet on. */
static rung_cycle travel(struct network *network, const struct ramp *from, const struct ramp *to,
                         uint32_t bytes, rung_cycle now)
{
    const struct noc_fabric *fabric = &network->roads->map->fabrics[network->fabric];
    struct head head = {.cycles = (uint64_t)((bytes - 1) / from->flit_bytes + 1) * fabric->period,
                        .router = from->router};
    struct bookings *injection = &network->injections[from->router + from->place.port];
    head.at = book(network, injection, now + from->to_interface, head.cycles) + from->to_router;
    if (fabric->routing == NOC_TABLE)
        follow_table(network, fabric, &head, from->place.router, to->place.router);
    else
        cross_grid(network, fabric, &head, from->place, to->place);
    hop(network, &head, to->place.port);
    return head.at + head.cycles - fabric->period + to->to_gateway;
}

static void deliver(struct network *network, bool falls, uint32_t port,
                    const struct rung_access *message)
{
    if (falls)
        outbox_send(&network->below, &network->down, port, message);
    else
        outbox_send(&network->above, &network->up, port, message);
}

/* One that is due beyond the wheel's turn comes round early, and is put back. */
static void put_in_wheel(struct network *network, uint32_t number, rung_cycle now)
{
    struct travelling *packet = rung_pool_at(&network->pool, number);
    uint64_t turn = rung_earlier(packet->due, now + WHEEL_TURNS - 1) % WHEEL_TURNS;
    struct chain *chain = &network->wheel[turn];
    packet->next = 0;
    *(chain->first ? &rung_pool_at(&network->pool, chain->last)->next : &chain->first) = number;
    chain->last = number;
    network->marks[turn / 64] |= UINT64_C(1) << turn % 64;
}

static void route(struct network *network, bool falls, uint32_t port,
                  const struct rung_access *message, rung_cycle now)
{
    const struct member *self = &network->hierarchy->members[network->self];
    const struct level *level = falls ? self->level_at_up[port] : self->level_at_down[port];
    uint32_t exit =
        (falls ? level->servers[message->server] : level->clients[message->client]).port;
    const struct ramp *from = &network->roads->ramps[network->gateways[!falls][port]];
    const struct ramp *to = &network->roads->ramps[network->gateways[falls][exit]];
    if (from == to) {
        network->local++;
        deliver(network, falls, exit, message);
        return;
    }
    bool has_line =
        is_plain(message) ? falls == rung_access_writes(message) : message->flags & WITH_DATA;
    uint32_t bytes = from->header + (has_line ? level->line_size : 0);
    rung_cycle due = travel(network, from, to, bytes, now);
    uint32_t number = rung_pool_add(&network->pool);
    *rung_pool_at(&network->pool, number) =
        (struct travelling){0, (uint16_t)exit, falls, due, *message};
    put_in_wheel(network, number, now);
    network->count++;
    network->packets++;
    network->bytes += bytes;
    network->packet_cycles += due - now;
}

static void take_all(struct network *network, access_ports *ports, bool falls, rung_cycle now)
{
    rung_for_each_ready (port, &ports->in) {
        for (const struct rung_access *message; (message = rung_peek_at(&ports->in, port));) {
            route(network, falls, port, message, now);
            rung_take_at(&ports->in, port);
        }
    }
}

static void turn_wheel(struct network *network, rung_cycle now)
{
    uint64_t turn = now % WHEEL_TURNS;
    uint32_t number = network->wheel[turn].first;
    network->wheel[turn].first = 0;
    network->marks[turn / 64] &= ~(UINT64_C(1) << turn % 64);
    while (number) {
        const struct travelling *packet = rung_pool_at(&network->pool, number);
        uint32_t next = packet->next;
        if (packet->due > now) {
            put_in_wheel(network, number, now);
        } else {
            deliver(network, packet->falls, packet->port, &packet->message);
            rung_pool_remove(&network->pool, number);
            network->count--;
        }
        number = next;
    }
}

static rung_cycle next_turn(const struct network *network, rung_cycle now)
{
    for (rung_cycle cycle = now + 1;; cycle = (cycle | 63) + 1) {
        uint64_t marks = network->marks[cycle % WHEEL_TURNS / 64] >> cycle % 64;
        if (marks)
            return cycle + (uint32_t)__builtin_ctzll(marks);
    }
}

static rung_cycle work(struct network *network, rung_cycle now)
{
    outbox_flush(&network->above, &network->up);
    outbox_flush(&network->below, &network->down);
    turn_wheel(network, now);
    take_all(network, &network->down, false, now);
    take_all(network, &network->up, true, now);
    return network->count ? next_turn(network, now) : RUNG_IDLE;
}

static void find_gateways(struct network *network, const char *name, uint32_t **gateways,
                          uint32_t count)
{
    const struct rung_topology *exact = rung_topology_exact(rung_topology_of(network));
    struct gateway_port port = {0, RUNG_NONE};
    rung_array_init(network, gateways, count + 1);
    for (uint32_t i = 0;
         i < count && rung_roads_next_port(network->roads, exact, network->fabric, name, &port);
         i++)
        (*gateways)[i] = port.gateway;
}

static void init(struct network *network)
{
    if (rung_topology_interval(rung_topology_of(network)) == 0) {
        rung_refuse(network, NULL,
                    "its type is a part of a mode: use mem.gateway, and give --mode");
        return;
    }
    if (!rung_hierarchy_share(network, &network->hierarchy) ||
        !rung_share(network, (void *)&network->roads, &rung_weave_roads, ""))
        return;
    network->self = rung_self(network);
    find_gateways(network, "up", &network->gateways[0], rung_count(&network->up.in));
    find_gateways(network, "down", &network->gateways[1], rung_count(&network->down.in));
    rung_array_init(network, &network->links, network->roads->road_count);
    rung_array_init(network, &network->injections, network->roads->road_count);
    rung_pool_init(network, &network->pool);
    rung_outbox_init(network, &network->above, &network->up);
    rung_outbox_init(network, &network->below, &network->down);
}

DECLARE_WHOLE_NETWORK("weave.network");

RUNG_UNIT(network, "weave.network", "What --mode bound-weave makes of a network-on-chip and its gateways", work,
          RUNG_PARAM(fabric, 0, "", "Which of the exact topology's networks it is"),
          RUNG_PARAM(contention, true, "", "Whether a link carries only one packet at a time"),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To the 'down' of caches and buses", .optional = true),
          RUNG_TWO_WAY(down, rung_access, rung_access, "To the 'up' of banks and memories", .optional = true),
          RUNG_COUNTER(packets, "messages", "Sent into the network"),
          RUNG_COUNTER(bytes, "bytes", "Of those messages"),
          RUNG_COUNTER(local, "messages", "That stayed in their tile"),
          RUNG_COUNTER(packet_cycles, "cycles", "Time of all packets from gateway to gateway"),
          RUNG_RATIO(latency, packet_cycles, packets, "cycles/message", "The same for each"),
          RUNG_COUNTER(queueing_cycles, "cycles", "Time that packets waited for a link"),
          RUNG_RANDOM(random), RUNG_INIT(init));
