/*
 * All of a packet workload that spans endpoints: replay, completion times and logs.
 *
 * Its links take `lead` cycles. It sends each order that much ahead and dates each report that much
 * back, so they shift no latency, and they can be as long as the network's own. Only a dependency
 * feels them: a flow starts no sooner than 2 * lead after the arrival that it waited for.
 */
#include "../net/meter.h"
#include "logs.h"
#include "schedule.h"
#include "traffic/survey.h"
#include "wiring.h"

#include <inttypes.h>

/* A flow that has been ordered or started, and has not arrived whole. */
struct open_flow {
    rung_cycle created;
    uint64_t bytes, bytes_arrived, packets;
    uint64_t tag;
};

typedef RUNG_DUPLEXES(traffic_report, traffic_order) port_bank;

struct coordinator {
    port_bank banks[BANK_COUNT];
    struct schedule schedule;
    RUNG_POOL(struct open_flow) open_flows;
    struct index open_index; /* by source and flow */
    struct meter meter;
    struct logs logs;

    const struct rung_survey *survey; /* NULL without a replay */
    struct rung_flows *reader;
    uint64_t flows_read;
    rung_cycle latest_read;

    const char *replay, *generate, *packet_log, *flow_log, *link_log;
    uint64_t flows, packets, bytes, flows_in_file, lines_skipped;
    struct rung_histogram completion;
};

static uint64_t key_of(uint32_t source, uint32_t flow)
{
    return (uint64_t)source << 32 | flow;
}

static void open_flow(struct coordinator *self, uint64_t key, struct open_flow flow)
{
    uint32_t item = rung_pool_add(&self->open_flows);
    *rung_pool_at(&self->open_flows, item) = flow;
    rung_index_add(&self->open_index, key, item);
}

static void note_start(struct coordinator *self, const struct traffic_report *flow)
{
    if (*self->generate)
        LOG_ROW(&self->logs, LOG_GENERATED, flow->created, flow->source, flow->destination,
                flow->bytes);
    else
        open_flow(self, key_of(flow->source, flow->flow),
                  (struct open_flow){.created = flow->created, .bytes = flow->bytes});
}

static void note_delivery(struct coordinator *self, const struct traffic_report *packet,
                          rung_cycle now)
{
    rung_cycle arrived = now - self->schedule.lead;
    uint64_t key = key_of(packet->source, packet->flow);
    uint32_t item = rung_index_find(&self->open_index, key);
    struct open_flow *flow = rung_pool_at(&self->open_flows, item);
    if (!item || packet->bytes > flow->bytes - flow->bytes_arrived) {
        rung_fail(self, "node %u received bytes that flow %u of node %u never had",
                  packet->destination, packet->flow, packet->source);
        return;
    }
    self->packets++;
    self->bytes += packet->bytes;
    LOG_ROW(&self->logs, LOG_PACKETS, packet->created, packet->source, packet->destination,
            packet->bytes, packet->flow, packet->hops, arrived, arrived - packet->created);
    if (*self->link_log)
        rung_meter_count(&self->meter, packet);
    flow->packets++;
    flow->bytes_arrived += packet->bytes;
    if (flow->bytes_arrived < flow->bytes)
        return;

    self->flows++;
    rung_record(&self->completion, arrived - flow->created);
    LOG_ROW(&self->logs, LOG_FLOWS, flow->created, packet->source, packet->destination, flow->bytes,
            packet->flow, flow->packets, arrived, arrived - flow->created);
    rung_schedule_signal(&self->schedule, (uint32_t)flow->tag, now);
    rung_index_remove(&self->open_index, key);
    rung_pool_remove(&self->open_flows, item);
}

static void take_reports(struct coordinator *self, port_bank *bank, rung_cycle now)
{
    rung_for_each_ready (port, &bank->in) {
        for (const struct traffic_report *report; (report = rung_peek_at(&bank->in, port));) {
            if (report->event == RUNG_FLOW_STARTED)
                note_start(self, report);
            else
                note_delivery(self, report, now);
            rung_take_at(&bank->in, port);
        }
    }
}

static bool read_flow(struct coordinator *self, struct rung_flow *flow)
{
    struct rung_error error;
    enum rung_read status = rung_flows_next(self->reader, flow, &error);
    if (status == RUNG_READ_OK)
        return true;
    rung_fail(self, "%s has changed during the run: %s", self->replay,
              status == RUNG_READ_END ? "it is shorter" : error.text);
    self->flows_read = self->survey->flows;
    return false;
}

/* The last cycle in which reading on is sure to be in time for every unread flow. */
static rung_cycle reading_due(const struct coordinator *self)
{
    if (!self->survey || self->flows_read == self->survey->flows)
        return RUNG_IDLE;
    rung_cycle ahead = self->schedule.lead + self->survey->disorder;
    return rung_later(self->latest_read, ahead) - ahead;
}

static void read_ahead(struct coordinator *self, rung_cycle now)
{
    for (struct rung_flow flow; reading_due(self) <= now && read_flow(self, &flow);) {
        self->latest_read = rung_later(self->latest_read, flow.cycle);
        rung_schedule_add(&self->schedule, &flow, self->flows_read++);
    }
}

static void send_orders(struct coordinator *self, rung_cycle now)
{
    for (struct planned_flow flow; rung_schedule_take(&self->schedule, now, &flow);) {
        const struct traffic_order *order = &flow.order;
        open_flow(self, key_of(flow.source, order->flow),
                  (struct open_flow){order->created, order->bytes, .tag = flow.tag});
        bool is_in_opening = order->created < self->schedule.lead;
        if (!is_in_opening)
            rung_send_at(&self->banks[flow.source / BANK_SIZE].out, flow.source % BANK_SIZE, order);
    }
}

static rung_cycle work(struct coordinator *self, rung_cycle now)
{
    for (uint32_t bank = 0; bank < BANK_COUNT; bank++)
        take_reports(self, &self->banks[bank], now);
    rung_logs_check(self, &self->logs);
    read_ahead(self, now);
    send_orders(self, now);
    return rung_earlier(reading_due(self), rung_schedule_due(&self->schedule));
}

static bool start_replay(struct coordinator *self)
{
    if (*self->generate) {
        rung_refuse(self, "replay", "only synthetic traffic can be generated, not a replay");
        return false;
    }
    if (!rung_survey_share(self, &self->survey, rung_self(self)))
        return false;
    struct rung_error error;
    self->reader = rung_flows_open(self->replay, self->survey->network, &error);
    if (!self->reader)
        rung_refuse(self, "replay", "%s", error.text);
    return self->reader != NULL;
}

static void init(struct coordinator *self)
{
    if (!rung_coordinator_check_wiring(self))
        return;
    const struct rung_topology *topology = rung_topology_of(self);
    struct rung_peer first = rung_first_endpoint(topology, rung_self(self));
    rung_schedule_init(self, &self->schedule, rung_topology_units_of_type(topology, first.unit),
                       first.latency);
    rung_pool_init(self, &self->open_flows);
    rung_index_init(self, &self->open_index);
    if (*self->replay && !start_replay(self))
        return;
    if (*self->link_log && !rung_meter_init(self, &self->meter, first.unit))
        return;
    rung_logs_open(self, &self->logs);
}

/* Facts of the file outlive a warm-up. */
static void settle(struct coordinator *self)
{
    if (!self->survey)
        return;
    self->flows_in_file = self->survey->flows;
    self->lines_skipped = self->survey->lines_skipped;
}

static void outstanding(struct coordinator *self)
{
    uint64_t open = self->open_index.count;
    uint64_t waiting = self->schedule.waiting;
    if (open)
        rung_outstanding(self, "%" PRIu64 " flow%s on the way", open, open == 1 ? "" : "s");
    else if (waiting)
        rung_outstanding(self, "%" PRIu64 " flow%s waiting for trigger %u%s", waiting,
                         waiting == 1 ? "" : "s", rung_schedule_awaited(&self->schedule),
                         waiting == 1 ? "" : " or others");
}

static void save(struct coordinator *self)
{
    rung_logs_save(self, &self->logs);
}

/* A reader knows of dependencies that it has seen, so it reads up to its place again. */
static void restore(struct coordinator *self)
{
    rung_logs_restore(self, &self->logs);
    struct rung_flow flow;
    for (uint64_t left = self->flows_read; left > 0 && read_flow(self, &flow);)
        left--;
}

static void finish(struct coordinator *self)
{
    if (self->logs.streams[LOG_LINKS])
        rung_meter_write(self, &self->meter, self->logs.streams[LOG_LINKS]);
    rung_logs_commit(self, &self->logs);
}

static void release(struct coordinator *self)
{
    rung_flows_close(self->reader);
    rung_logs_close(&self->logs);
}

#define BANK(number, doc)                                                                \
    RUNG_PORT_("bank" #number, banks[number].in, traffic_report, doc, .optional = true), \
        RUNG_PORT_("bank" #number, banks[number].out, traffic_order, doc, .optional = true)

RUNG_UNIT(coordinator, "traffic.coordinator",
          "Replays a file on a network's endpoints, times their flows and writes logs", work,
          RUNG_FILE(replay, "A CSV, netrace, htsim or HPCC file that replaces synthetic traffic"),
          RUNG_FILE(generate, "Write the synthetic traffic here, and send nothing",
                    .is_output = true),
          RUNG_FILE(packet_log, "A CSV file to get a row for each packet", .is_output = true),
          RUNG_FILE(flow_log, "A CSV file to get a row for each flow", .is_output = true),
          RUNG_FILE(link_log, "A CSV file to get a row for each link between hosts and switches",
                    .is_output = true),
          BANK(0, "To the `control` ports of nodes 0 to 65,535"),
          BANK(1, "To the next 65,536 nodes"),
          BANK(2, "To the next 65,536 nodes"),
          BANK(3, "To the next 65,536 nodes"),
          RUNG_COUNTER(flows, "flows", "Flows that have arrived whole"),
          RUNG_COUNTER(packets, "packets", "Packets that have arrived"),
          RUNG_COUNTER(bytes, "bytes", "Bytes that have arrived"),
          RUNG_HISTOGRAM(completion, "cycles", "From a flow's creation to its last byte's arrival"),
          RUNG_PEAK(flows_in_file, "flows", "Flows that the replay file holds"),
          RUNG_PEAK(lines_skipped, "lines", "Lines after the flows that an HPCC file declares"),
          RUNG_TRANSIENT(reader),
          RUNG_TRANSIENT(logs),
          RUNG_INIT(init),
          RUNG_SETTLE(settle),
          RUNG_OUTSTANDING(outstanding),
          RUNG_SAVE(save),
          RUNG_RESTORE(restore),
          RUNG_FINISH(finish),
          RUNG_RELEASE(release));
