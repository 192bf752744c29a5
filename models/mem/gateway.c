/* Puts a tile's caches and memories on a network-on-chip. What stays in the tile skips the network.
 */
#include "coherence.h"
#include "hierarchy.h"
#include "outbox.h"

struct memory_packet {
    struct noc_envelope envelope;
    struct rung_access access;
    uint32_t port; /* at the gateway that it goes to */
    uint32_t falls;
};

RUNG_MESSAGE(memory_packet, NOC_ENVELOPE_FIELDS, RUNG_FIELD(access.address),
             RUNG_FIELD(access.instruction), RUNG_FIELD(access.id), RUNG_FIELD(access.version),
             RUNG_FIELD(access.client), RUNG_FIELD(access.server), RUNG_FIELD(access.kind),
             RUNG_FIELD(access.level), RUNG_FIELD(access.origin), RUNG_FIELD(access.flags),
             RUNG_FIELD(port), RUNG_FIELD(falls));

/* A network with fewer puts the last ones together. */
enum virtual_network {
    REQUESTS,
    PROBES,
    RESPONSES
};

struct gateway {
    access_ports up, down;
    RUNG_DUPLEX(memory_packet, memory_packet) net;
    struct outbox above, below;
    RUNG_QUEUE(struct memory_packet) outgoing;
    const struct hierarchy *hierarchy;
    uint32_t self, header;
    uint64_t packets, local, bytes;
};

static enum virtual_network class_of(const struct rung_access *message, bool falls)
{
    if (is_probe(message))
        return PROBES;
    return falls && !is_response(message) ? REQUESTS : RESPONSES;
}

static bool carries_line(const struct rung_access *message, bool falls)
{
    return is_plain(message) ? falls == rung_access_writes(message) : message->flags & WITH_DATA;
}

static void deliver(struct gateway *gateway, const struct memory_packet *packet)
{
    if (packet->falls)
        outbox_send(&gateway->below, &gateway->down, packet->port, &packet->access);
    else
        outbox_send(&gateway->above, &gateway->up, packet->port, &packet->access);
}

static void route(struct gateway *gateway, const struct level *level,
                  const struct rung_access *message, bool falls)
{
    struct tap tap = falls ? level->servers[message->server] : level->clients[message->client];
    struct memory_packet packet = {.access = *message, .port = tap.port, .falls = falls};
    if (tap.via == gateway->self) {
        gateway->local++;
        deliver(gateway, &packet);
        return;
    }
    struct noc_address address = gateway->hierarchy->members[tap.via].address;
    uint32_t network = class_of(message, falls);
    packet.envelope = (struct noc_envelope){
        .destination = address.address,
        .bytes = gateway->header + (carries_line(message, falls) ? level->line_size : 0),
        .network = network < address.networks ? network : address.networks - 1,
    };
    gateway->packets++;
    gateway->bytes += packet.envelope.bytes;
    *rung_queue_push(&gateway->outgoing) = packet;
}

static void take_all(struct gateway *gateway, access_ports *ports, const struct level **levels)
{
    rung_for_each_ready (port, &ports->in) {
        for (const struct rung_access *message; (message = rung_peek_at(&ports->in, port));) {
            route(gateway, levels[port], message, ports == &gateway->up);
            rung_take_at(&ports->in, port);
        }
    }
}

static rung_cycle work(struct gateway *gateway, rung_cycle now)
{
    (void)now;
    outbox_flush(&gateway->above, &gateway->up);
    outbox_flush(&gateway->below, &gateway->down);
    for (const struct memory_packet *packet; (packet = rung_peek(&gateway->net.in));) {
        deliver(gateway, packet);
        rung_take(&gateway->net.in);
    }
    const struct member *self = &gateway->hierarchy->members[gateway->self];
    take_all(gateway, &gateway->down, self->level_at_down);
    take_all(gateway, &gateway->up, self->level_at_up);
    while (rung_queue_count(&gateway->outgoing) &&
           rung_send(&gateway->net.out, rung_queue_at(&gateway->outgoing, 0)))
        rung_queue_pop(&gateway->outgoing);
    return RUNG_IDLE;
}

static void init(struct gateway *gateway)
{
    if (!rung_hierarchy_share(gateway, &gateway->hierarchy))
        return;
    gateway->self = rung_self(gateway);
    rung_queue_init(gateway, &gateway->outgoing);
    rung_outbox_init(gateway, &gateway->above, &gateway->up);
    rung_outbox_init(gateway, &gateway->below, &gateway->down);
}

RUNG_UNIT(gateway, "mem.gateway", "Puts caches and memories on a network-on-chip", work,
          RUNG_PARAM(header, 8, "bytes", "Size of a message without data", .min = 1, .max = 1024),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To the 'down' of caches and buses", .optional = true),
          RUNG_TWO_WAY(down, rung_access, rung_access, "To the 'up' of banks and memories", .optional = true),
          RUNG_TWO_WAY(net, memory_packet, memory_packet, "To a noc.interface with a 'payload' of 56"),
          RUNG_COUNTER(packets, "messages", "Sent into the network"),
          RUNG_COUNTER(bytes, "bytes", "Of those messages"),
          RUNG_COUNTER(local, "messages", "That stayed in the tile"),
          RUNG_INIT(init));
