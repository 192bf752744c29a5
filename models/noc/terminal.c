/* A terminal sends a workload's packets, one at a time and in order, and always accepts. */
#include "adapter.h"
#include "traffic/traffic.h"

struct terminal {
    noc_port port;
    struct adapter adapter;
    struct noc_flit head; /* of the packet that is going out; it has no flits if there is none */
    uint32_t flit_bytes, packet_flits;
    uint64_t packets_sent, packets_received, flits_sent, flits_received, bytes_received;
    struct rung_histogram latency, hops;
    struct rung_traffic traffic;
};

static void retire(struct terminal *terminal, const struct noc_packet *packet, rung_cycle now)
{
    if (packet->destination != terminal->traffic.node)
        rung_fail(terminal, "received a packet for node %u", packet->destination);
    rung_progress(terminal);
    terminal->packets_received++;
    terminal->flits_received += packet->flits;
    terminal->bytes_received += packet->bytes;
    rung_record(&terminal->latency, now - packet->created);
    rung_record(&terminal->hops, packet->hops);
    struct rung_traffic_packet delivered = {packet->created, packet->source, packet->destination,
                                            packet->tag,     packet->bytes,  0};
    rung_traffic_deliver(&terminal->traffic, delivered, packet->hops);
}

static void start_packet(struct terminal *terminal, rung_cycle now)
{
    struct rung_traffic_packet packet = rung_traffic_take(&terminal->traffic, now);
    uint32_t flits = (packet.bytes - 1) / terminal->flit_bytes + 1;
    if (flits > NOC_FLITS_MAX)
        rung_fail(terminal, "a packet of %u bytes is more than %d flits; lower `mtu`", packet.bytes,
                  NOC_FLITS_MAX);
    terminal->head.packet = (struct noc_packet){
        .created = packet.created,
        .source = packet.source,
        .destination = packet.destination,
        .tag = packet.flow,
        .bytes = packet.bytes,
        .flits = (uint16_t)(flits < NOC_FLITS_MAX ? flits : NOC_FLITS_MAX),
    };
}

/* Returns when it will next have a flit to send. */
static rung_cycle inject(struct terminal *terminal, rung_cycle now)
{
    struct noc_packet *packet = &terminal->head.packet;
    rung_cycle due = rung_traffic_due(&terminal->traffic, now);
    if (!packet->flits) {
        if (now < due || now < terminal->adapter.free_at)
            return due;
        start_packet(terminal, now);
    }
    if (adapter_send(&terminal->adapter, &terminal->port, &terminal->head, now) !=
        ADAPTER_SENT_PACKET)
        return now;
    terminal->packets_sent++;
    terminal->flits_sent += packet->flits;
    packet->flits = 0;
    return rung_traffic_due(&terminal->traffic, now);
}

static rung_cycle work(struct terminal *terminal, rung_cycle now)
{
    const struct noc_flit *head = adapter_begin_cycle(&terminal->adapter, now);
    if (head)
        retire(terminal, &head->packet, now);
    rung_cycle wants_to_send = inject(terminal, now);
    return adapter_finish_cycle(&terminal->adapter, &terminal->port, wants_to_send, now);
}

static void outstanding(struct terminal *terminal)
{
    if (terminal->head.packet.flits)
        rung_outstanding(terminal, "a packet for node %u", terminal->head.packet.destination);
}

static void init(struct terminal *terminal)
{
    const struct noc_fabric *fabric = rung_noc_adapter_init(terminal, &terminal->adapter);
    if (!fabric)
        return;
    uint32_t nodes = rung_topology_units_of_type(rung_topology_of(terminal), rung_self(terminal));
    uint64_t packet_bytes = (uint64_t)terminal->packet_flits * terminal->flit_bytes;
    if (fabric->address_count != nodes)
        rung_refuse(terminal, NULL, "its routers reach only %u of the %u terminals",
                    fabric->address_count, nodes);
    else if (fabric->payload)
        rung_refuse(terminal, NULL, "terminals carry no payload, so their routers' must be 0");
    else if (packet_bytes > RUNG_PACKET_BYTES_MAX)
        rung_refuse(terminal, "packet_flits", "%u flits of %u bytes are more than a packet's %d",
                    terminal->packet_flits, terminal->flit_bytes, RUNG_PACKET_BYTES_MAX);
    else
        rung_traffic_init(terminal, &terminal->traffic,
                          (struct rung_traffic_site){
                              .packet_bytes = (uint32_t)packet_bytes,
                              .bandwidth = (double)terminal->flit_bytes / fabric->period,
                              .width = nodes == fabric->router_count ? fabric->width : 0,
                              .sends_to_self = true,
                          });
}

RUNG_UNIT(terminal, "noc.terminal", "Sends and receives synthetic or replayed packets", work,
          RUNG_PARAM(packet_flits, 4, "flits", "Length of a synthetic packet", .min = 1,
                     .max = NOC_FLITS_MAX),
          RUNG_PARAM(flit_bytes, 16, "bytes", "What one flit carries", .min = 1),
          RUNG_TRAFFIC_ROWS(traffic, 1000, 0.1),
          RUNG_TWO_WAY(port, noc_flit, noc_flit, "To a router"),
          RUNG_COUNTER(packets_sent, "packets", "Packets put into the network"),
          RUNG_COUNTER(packets_received, "packets", "Packets received"),
          RUNG_COUNTER(flits_sent, "flits", "Flits of the packets sent"),
          RUNG_COUNTER(flits_received, "flits", "Flits of the packets received"),
          RUNG_COUNTER(bytes_received, "bytes", "Bytes of the packets received"),
          RUNG_HISTOGRAM(latency, "cycles", "From a packet's creation to its tail's arrival"),
          RUNG_HISTOGRAM(hops, "routers", "Routers that a received packet crossed"),
          RUNG_INIT(init),
          RUNG_OUTSTANDING(outstanding));
