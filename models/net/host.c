/* A host creates packets in an open loop: back pressure delays them, but not their creation. */
#include "batch.h"
#include "packet.h"

/* Sending touches what lies from `port` to the start of `traffic`, so those stay together. */
struct host {
    double bandwidth;
    uint32_t packet_bytes;
    bool spray;
    struct rung_histogram latency, hops;
    uint64_t packets_received;
    rung_cycle tail_at; /* of the packet that is coming in, or 0 */
    RUNG_DUPLEX(packet, packet) port;
    rung_cycle free_at; /* of the link */
    uint64_t packets_sent;
    struct rung_traffic traffic;
};

struct arrival {
    struct host *host;
    const struct packet *packet;
};

static void send_packet(struct host *host, rung_cycle now)
{
    struct rung_traffic_packet next = rung_traffic_take(&host->traffic, now);
    uint16_t spray = next.position && host->spray ? (uint16_t)next.position : 0;
    struct packet packet = {
        .created = next.created,
        .source = next.source,
        .destination = next.destination,
        .flow = packet_spray(next.flow, spray),
        .spray = spray,
        .bytes = next.bytes,
        .cycles = next.bytes == host->traffic.packet_bytes
                      ? host->traffic.packet_cycles
                      : packet_cycles(next.bytes, host->bandwidth),
    };
    rung_send(&host->port.out, &packet);
    host->packets_sent++;
    host->free_at = now + packet.cycles;
}

/* Returns when the host can next send. */
static rung_cycle transmit(struct host *host, rung_cycle due, rung_cycle now)
{
    rung_cycle next = rung_later(due, host->free_at);
    if (now < next)
        return next;
    if (!rung_has_room(&host->port.out))
        return RUNG_IDLE;
    send_packet(host, now);
    return rung_later(rung_traffic_due(&host->traffic, now), host->free_at);
}

/* A packet stays on the link until its tail has arrived. Returns it then. */
static const struct packet *whole_packet(struct host *host, rung_cycle now)
{
    const struct packet *packet = now < host->tail_at ? NULL : rung_peek(&host->port.in);
    if (packet && !host->tail_at)
        host->tail_at = now + packet->cycles - 1;
    return now < host->tail_at ? NULL : packet;
}

static void receive(struct host *host, const struct packet *packet)
{
    if (packet->destination != host->traffic.node)
        rung_fail(host, "received a packet for host %u", packet->destination);
    host->packets_received++;
    rung_record(&host->hops, packet->hops);
    struct rung_traffic_packet delivered = {
        .created = packet->created,
        .source = packet->source,
        .destination = packet->destination,
        .flow = packet_spray(packet->flow, packet->spray),
        .bytes = packet->bytes,
        .position = packet->spray,
    };
    rung_traffic_deliver(&host->traffic, delivered, packet->hops);
    rung_take(&host->port.in);
    host->tail_at = 0;
}

static uint64_t run_hosts(const struct rung_batch *batch)
{
    const rung_cycle now = batch->core->now;
    rung_cycle due[BATCH_LANES];
    struct arrival arrivals[BATCH_LANES];
    size_t count = 0;
    for (uint64_t left = batch->awake; left; left &= left - 1) {
        struct host *host = first_unit(batch, left);
        due[first_lane(left)] = rung_traffic_due(&host->traffic, now);
        const struct packet *packet = whole_packet(host, now);
        if (packet) {
            arrivals[count++] = (struct arrival){host, packet};
            __builtin_prefetch(host->latency.many);
        }
    }

    /* A latency's bucket is seldom in the cache. In a short loop the misses overlap. */
    for (size_t i = 0; i < count; i++)
        rung_record(&arrivals[i].host->latency, now - arrivals[i].packet->created);
    for (size_t i = 0; i < count; i++)
        receive(arrivals[i].host, arrivals[i].packet);

    uint64_t again = 0;
    for (uint64_t left = batch->awake; left; left &= left - 1) {
        struct host *host = first_unit(batch, left);
        rung_cycle wish = transmit(host, due[first_lane(left)], now);
        if (host->tail_at)
            wish = rung_earlier(wish, host->tail_at);
        again |= rung_batch_note(batch, first_lane(left), now, wish);
    }
    return again;
}

static void init(struct host *host)
{
    /* Between its ticks it could not tell when a packet's head had come. */
    if (rung_topology_period(rung_topology_of(host), rung_self(host)) != 1)
        rung_refuse(host, NULL, "a host takes no period; slow it with `bandwidth`");
    struct rung_traffic_site site = {.packet_bytes = host->packet_bytes,
                                     .bandwidth = host->bandwidth};
    rung_traffic_init(host, &host->traffic, site);
}

RUNG_BATCH_UNIT(host, "net.host", "Sends and receives synthetic or replayed packets", run_hosts,
          RUNG_PARAM(packet_bytes, 64, "bytes", "Size of a synthetic packet", .min = 1,
                     .max = RUNG_PACKET_BYTES_MAX),
          RUNG_PARAM(bandwidth, 64, "bytes/cycle", "Rate at which it sends", .min = BANDWIDTH_MIN),
          RUNG_PARAM(spray, false, "", "Let each packet of a flow take a path of its own"),
          RUNG_TRAFFIC_ROWS(traffic, 1000, 0.01),
          RUNG_TWO_WAY(port, packet, packet, "To a switch or another host"),
          RUNG_COUNTER(packets_sent, "packets", "Packets sent"),
          RUNG_COUNTER(packets_received, "packets", "Packets received"),
          RUNG_HISTOGRAM(latency, "cycles", "From a packet's creation to its tail's arrival"),
          RUNG_HISTOGRAM(hops, "switches", "Switches that a received packet crossed"),
          RUNG_INIT(init));
