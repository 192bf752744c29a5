/*
 * A network interface carries other models' messages as packets. Each virtual network has its own
 * queue in each direction, so one that is blocked holds up no other.
 */
#include "adapter.h"
#include "store.h"

#include <string.h>

struct network_queues {
    struct head_list outgoing, incoming;
    uint32_t outgoing_count;
};

struct endpoint_sizes {
    uint32_t sent, taken; /* of its messages; 0 if it is not wired that way */
};

struct interface {
    noc_port port;
    RUNG_DUPLEXES(rung_any, rung_any) endpoint;
    struct adapter adapter;
    struct head_store store;
    struct network_queues *queues;
    struct endpoint_sizes *sizes;
    uint64_t sending, delivering; /* virtual networks with a message queued */
    uint32_t send_turn, delivery_turn, endpoint_turn;
    uint32_t first_address, address_count, networks;
    uint32_t flit_bytes, queue, payload;
    bool ordered;
    uint64_t messages_sent, messages_received, flits_received;
    struct rung_histogram latency, hops;
};

static uint64_t flits_for(const struct interface *interface, uint32_t bytes)
{
    return bytes ? (bytes - 1) / interface->flit_bytes + 1 : 1;
}

static bool check_envelope(struct interface *interface, const struct noc_envelope *envelope)
{
    if (envelope->destination >= interface->address_count)
        rung_fail(interface, "a message is for address %u, and the last is %u",
                  envelope->destination, interface->address_count - 1);
    else if (envelope->network >= interface->networks)
        rung_fail(interface, "a message is for virtual network %u, but `networks` is %u",
                  envelope->network, interface->networks);
    else if (flits_for(interface, envelope->bytes) > NOC_FLITS_MAX)
        rung_fail(interface, "a message of %u bytes is more than %d flits", envelope->bytes,
                  NOC_FLITS_MAX);
    else
        return true;
    return false;
}

/* Returns false if the message must stay on its link. */
static bool admit(struct interface *interface, uint32_t endpoint, rung_cycle now)
{
    const void *message = rung_peek_at(&interface->endpoint.in, endpoint);
    struct noc_envelope envelope;
    memcpy(&envelope, message, sizeof envelope);
    if (!check_envelope(interface, &envelope))
        return false;
    struct network_queues *queues = &interface->queues[envelope.network];
    if (interface->queue && queues->outgoing_count == interface->queue)
        return false;
    envelope.source = interface->first_address + endpoint;
    uint32_t size = interface->sizes[endpoint].sent;
    struct noc_flit *head = &store_append(&interface->store, &queues->outgoing)->head;
    head->packet = (struct noc_packet){
        .created = now,
        .source = envelope.source,
        .destination = envelope.destination,
        .tag = size,
        .bytes = envelope.bytes,
        .flits = (uint16_t)flits_for(interface, envelope.bytes),
        .network = (uint8_t)envelope.network,
        .is_ordered = interface->ordered,
    };
    memcpy(head + 1, message, size);
    memcpy(head + 1, &envelope, sizeof envelope);
    memset((char *)(head + 1) + size, 0, interface->payload - size);
    rung_take_at(&interface->endpoint.in, endpoint);
    queues->outgoing_count++;
    interface->sending |= bit(envelope.network);
    return true;
}

/* Admits from the endpoints in [first, end). Returns whether a full queue refused one. */
static bool admit_from(struct interface *interface, uint32_t first, uint32_t end, rung_cycle now)
{
    bool has_refused = false;
    rung_for_each_ready (endpoint, &interface->endpoint.in) {
        if (endpoint < first || endpoint >= end)
            continue;
        if (admit(interface, endpoint, now))
            interface->endpoint_turn = endpoint + 1;
        else
            has_refused = true;
    }
    return has_refused;
}

/* The virtual networks take turns on the link. Returns whether a queue got shorter. */
static bool inject(struct interface *interface, rung_cycle now)
{
    for (uint64_t untried = interface->sending; untried;) {
        uint32_t network = round_robin(untried, interface->send_turn);
        untried &= ~bit(network);
        struct network_queues *queues = &interface->queues[network];
        struct noc_flit *head = &store_at(&interface->store, queues->outgoing.first)->head;
        enum adapter_progress progress =
            adapter_send(&interface->adapter, &interface->port, head, now);
        if (progress == ADAPTER_BLOCKED)
            continue;
        interface->send_turn = network + 1;
        if (progress == ADAPTER_SENT_SOME)
            return false;
        interface->messages_sent++;
        store_release(&interface->store, store_unlink(&interface->store, &queues->outgoing));
        interface->sending &= ~bit_if(--queues->outgoing_count == 0, network);
        return true;
    }
    return false;
}

static void eject(struct interface *interface, const struct noc_flit *head, rung_cycle now)
{
    const struct noc_packet *packet = &head->packet;
    uint32_t taken = interface->sizes[packet->destination - interface->first_address].taken;
    if (taken != packet->tag) {
        rung_fail(interface, "address %u sent a struct of %u bytes to address %u, which takes %u",
                  packet->source, packet->tag, packet->destination, taken);
        return;
    }
    struct head_list *incoming = &interface->queues[packet->network].incoming;
    noc_copy_head(&store_append(&interface->store, incoming)->head, head, interface->payload);
    interface->delivering |= bit(packet->network);
    interface->messages_received++;
    interface->flits_received += packet->flits;
    rung_record(&interface->latency, now - packet->created);
    rung_record(&interface->hops, packet->hops);
}

/* Returns whether the virtual network's oldest message found room on its endpoint's link. */
static bool deliver_oldest(struct interface *interface, uint32_t network)
{
    struct head_list *incoming = &interface->queues[network].incoming;
    const struct noc_flit *head = &store_at(&interface->store, incoming->first)->head;
    uint32_t endpoint = head->packet.destination - interface->first_address;
    if (!rung_send_bytes_at(&interface->endpoint.out, endpoint, head + 1, head->packet.tag))
        return false;
    store_release(&interface->store, store_unlink(&interface->store, incoming));
    interface->delivering &= ~bit_if(!incoming->first, network);
    return true;
}

/* A virtual network with a message that cannot be delivered gets no credits back. */
static void deliver(struct interface *interface)
{
    struct adapter *adapter = &interface->adapter;
    adapter->paused = 0;
    for (uint64_t untried = interface->delivering; untried;) {
        uint32_t network = round_robin(untried, interface->delivery_turn);
        if (deliver_oldest(interface, network)) {
            interface->delivery_turn = network + 1;
            untried &= interface->delivering;
            continue;
        }
        untried &= ~bit(network);
        if (!adapter->is_light)
            adapter->paused |= bit_range(network * adapter->vcs, adapter->vcs);
    }
}

static rung_cycle work(struct interface *interface, rung_cycle now)
{
    const struct noc_flit *head = adapter_begin_cycle(&interface->adapter, now);
    if (head)
        eject(interface, head, now);
    deliver(interface);
    uint32_t turn = interface->endpoint_turn;
    bool has_refused = admit_from(interface, turn, RUNG_NONE, now);
    has_refused |= admit_from(interface, 0, turn, now);
    bool has_room_again = inject(interface, now) && has_refused;
    rung_cycle next = adapter_finish_cycle(&interface->adapter, &interface->port,
                                           interface->sending ? now : RUNG_IDLE, now);
    return has_room_again ? now + 1 : next;
}

static void outstanding(struct interface *interface)
{
    if (interface->store.count)
        rung_outstanding(interface, "%u queued messages", interface->store.count);
}

static uint32_t checked_size(struct interface *interface, struct rung_peer peer)
{
    if (peer.unit == RUNG_NONE)
        return 0;
    const char *path = rung_topology_unit_path(rung_topology_of(interface), peer.unit);
    if (peer.message_size < sizeof(struct noc_envelope))
        rung_refuse(interface, NULL, "the messages of %s.%s are too small to hold an envelope",
                    path, peer.port);
    else if (peer.message_size > interface->payload)
        rung_refuse(interface, "payload", "the messages of %s.%s need a `payload` of %u, not %u",
                    path, peer.port, peer.message_size, interface->payload);
    return peer.message_size;
}

static void init(struct interface *interface)
{
    const struct noc_fabric *fabric = rung_noc_adapter_init(interface, &interface->adapter);
    if (!fabric)
        return;
    const struct rung_topology *topology = rung_topology_of(interface);
    uint32_t self = rung_self(interface);
    interface->first_address = interface->adapter.map->sites[self].number;
    interface->address_count = fabric->address_count;
    interface->networks = fabric->networks;
    store_init(interface, &interface->store, interface->payload);
    rung_array_init(interface, &interface->queues, fabric->networks);
    uint32_t endpoints = rung_topology_port_count(topology, self, "endpoint");
    rung_array_init(interface, &interface->sizes, endpoints);
    for (uint32_t i = 0; i < endpoints; i++) {
        struct endpoint_sizes *sizes = &interface->sizes[i];
        sizes->sent = checked_size(interface, rung_topology_sender(topology, self, "endpoint", i));
        sizes->taken =
            checked_size(interface, rung_topology_receiver(topology, self, "endpoint", i));
    }
}

RUNG_UNIT(interface, "noc.interface", "Carries other models' messages over a network-on-chip", work,
          RUNG_PARAM(flit_bytes, 16, "bytes", "What one flit carries", .min = 1),
          RUNG_PARAM(queue, 0, "messages", "Space to wait in each virtual network; 0 for no limit"),
          RUNG_PARAM(ordered, true, "",
                     "Deliver in order for each source, destination and virtual network"),
          NOC_PAYLOAD_PARAM,
          RUNG_TWO_WAY(port, noc_flit, noc_flit, "To a router", .extra = "payload"),
          RUNG_TWO_WAY(endpoint, rung_any, rung_any,
                       "To units whose messages start with a struct noc_envelope", .optional = true),
          RUNG_COUNTER(messages_sent, "messages", "Messages put into the network"),
          RUNG_COUNTER(messages_received, "messages", "Messages that came out of it"),
          RUNG_COUNTER(flits_received, "flits", "Flits of those messages"),
          RUNG_HISTOGRAM(latency, "cycles", "From taking a message to its tail's arrival"),
          RUNG_HISTOGRAM(hops, "routers", "Routers that a received message crossed"),
          RUNG_INIT(init),
          RUNG_OUTSTANDING(outstanding));
