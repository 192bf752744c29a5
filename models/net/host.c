/* A host creates packets in an open loop: back pressure delays them, but not their creation. */
#include "packet.h"

struct host {
    RUNG_DUPLEX(packet, packet) port;
    rung_cycle created_at; /* of the oldest packet not yet sent, which may lie ahead */
    rung_cycle free_at;    /* of the link */
    rung_cycle tail_at;    /* of the packet that is coming in, or 0 */
    uint64_t packets;
    uint32_t address, hosts;
    struct rung_random random;
    struct rung_chance chance;
    uint32_t packet_bytes, cycles_per_packet;
    int32_t target;
    uint32_t next_flow;
    uint64_t packets_sent, packets_received;
    struct rung_histogram latency, hops;
    double load, bandwidth;
};

static uint32_t pick_destination(struct host *host)
{
    if (host->target >= 0)
        return (uint32_t)host->target;
    uint32_t other = (uint32_t)rung_random_below(&host->random, host->hosts - 1);
    return other + (other >= host->address);
}

static rung_cycle transmit(struct host *host, rung_cycle now)
{
    if (host->packets == 0)
        return RUNG_IDLE;
    if (now >= rung_later(host->created_at, host->free_at)) {
        if (!rung_has_room(&host->port.out))
            return RUNG_IDLE;
        struct packet packet = {
            .created = host->created_at,
            .source = host->address,
            .destination = pick_destination(host),
            .flow = host->next_flow++,
            .bytes = host->packet_bytes,
            .cycles = host->cycles_per_packet,
        };
        rung_send(&host->port.out, &packet);
        host->packets_sent++;
        host->free_at = now + packet.cycles;
        if (--host->packets == 0)
            return RUNG_IDLE;
        host->created_at += rung_random_trials(&host->random, host->chance);
    }
    return rung_later(host->created_at, host->free_at);
}

/* A packet stays on the link until its tail has arrived. */
static rung_cycle receive(struct host *host, rung_cycle now)
{
    const struct packet *packet = rung_peek(&host->port.in);
    if (!packet)
        return RUNG_IDLE;
    if (!host->tail_at)
        host->tail_at = now + packet->cycles - 1;
    if (now < host->tail_at)
        return host->tail_at;
    if (packet->destination != host->address)
        rung_fail(host, "received a packet for host %u", packet->destination);
    host->packets_received++;
    rung_record(&host->latency, now - packet->created);
    rung_record(&host->hops, packet->hops);
    rung_take(&host->port.in);
    host->tail_at = 0;
    return RUNG_IDLE;
}

static rung_cycle work(struct host *host, rung_cycle now)
{
    rung_cycle next = receive(host, now);
    return rung_earlier(next, transmit(host, now));
}

static void init(struct host *host)
{
    const struct rung_topology *topology = rung_topology_of(host);
    uint32_t self = rung_self(host);
    host->address = rung_topology_ordinal(topology, self);
    host->hosts = rung_topology_type_count(topology, self);
    if (host->target >= (int64_t)host->hosts)
        rung_refuse(host, "target", "there is no host %d; they are numbered 0 to %u", host->target,
                    host->hosts - 1);
    if (host->target == (int64_t)host->address)
        host->packets = 0;
    if (host->packets == 0)
        return;
    if (host->hosts == 1)
        rung_refuse(host, "packets", "there is no other host to send to");
    host->cycles_per_packet = packet_cycles(host->packet_bytes, host->bandwidth);
    host->chance = rung_chance(host->load / host->cycles_per_packet);
    host->created_at = rung_random_trials(&host->random, host->chance) - 1;
}

RUNG_UNIT(host, "net.host", "Sends packets to random other hosts, and receives theirs", work,
          RUNG_PARAM(packets, 1000, "packets", "Packets to send"),
          RUNG_PARAM(load, 0.01, "", "Offered traffic, as a share of the link's rate", .min = 1e-12, .max = 1),
          RUNG_PARAM(packet_bytes, 64, "bytes", "Size of each packet", .min = 1,
                     .max = PACKET_BYTES_MAX),
          RUNG_PARAM(bandwidth, 64, "bytes/cycle", "Rate at which it sends", .min = BANDWIDTH_MIN),
          RUNG_PARAM(target, -1, "", "The host to send all packets to, or -1 for any other",
                     .min = -1),
          RUNG_TWO_WAY(port, packet, packet, "To a switch or another host"),
          RUNG_COUNTER(packets_sent, "packets", "Packets sent"),
          RUNG_COUNTER(packets_received, "packets", "Packets received"),
          RUNG_HISTOGRAM(latency, "cycles", "From a packet's creation to its tail's arrival"),
          RUNG_HISTOGRAM(hops, "switches", "Switches that a received packet crossed"),
          RUNG_RANDOM(random),
          RUNG_INIT(init));
