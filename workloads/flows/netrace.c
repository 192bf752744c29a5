/*
 * netrace 1.0. A packet lists the later packets that wait for it, so each packet's id is a trigger
 * that needs one signal for each mention so far.
 */
#include "format.h"

#include <inttypes.h>
#include <string.h>

/* Sizes, and where the fields lie. */
enum {
    HEADER = 72,
    VERSION_AT = 4,
    NODES_AT = 38,
    PACKETS_AT = 48,
    NOTES_AT = 56,
    REGIONS_AT = 60
};
enum {
    PACKET = 21,
    ID_AT = 8,
    TYPE_AT = 16,
    SOURCE_AT = 17,
    DESTINATION_AT = 18,
    WAITERS_AT = 20
};
enum {
    REGION = 24,
    CONTROL_BYTES = 8,
    DATA_BYTES = 72
};

static const uint64_t VERSION_1_0 = 0x3f800000; /* as a float */

struct netrace {
    struct rung_flows flows;
    uint64_t declared;
    uint32_t nodes;
    uint32_t waiters[UINT8_MAX];
};

static uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size-- > 0)
        value = value << 8 | bytes[size];
    return value;
}

/* Takes bytes that must be there. */
static const uint8_t *take(struct rung_flows *flows, size_t size, const char *what)
{
    const void *bytes;
    enum rung_read status = rung_input_record(flows->input, size, &bytes, flows->error);
    if (status == RUNG_READ_END)
        rung_input_fail_at_byte(flows->input, rung_input_tell(flows->input).offset, flows->error,
                                "the file ends before %s", what);
    return status == RUNG_READ_OK ? bytes : NULL;
}

static bool start(struct rung_flows *flows)
{
    struct netrace *trace = (struct netrace *)flows;
    const uint8_t *header = take(flows, HEADER, "its header");
    if (!header)
        return false;
    if (little_endian(header + VERSION_AT, 4) != VERSION_1_0)
        return rung_input_fail_at_byte(flows->input, VERSION_AT, flows->error,
                                       "only version 1.0 of netrace can be read");
    trace->nodes = header[NODES_AT];
    trace->declared = little_endian(header + PACKETS_AT, 8);
    uint64_t rest =
        little_endian(header + NOTES_AT, 4) + little_endian(header + REGIONS_AT, 4) * REGION;
    return rung_input_seek(flows->input, (struct rung_input_position){.offset = HEADER + rest},
                           flows->error);
}

/* 0 for a type that does not exist. */
static uint32_t bytes_of_type(uint8_t type)
{
    static const uint8_t control[] = {1, 5, 13, 14, 15, 25, 27, 28, 29};
    static const uint8_t data[] = {2, 3, 4, 6, 16, 30};
    if (memchr(control, type, sizeof control))
        return CONTROL_BYTES;
    return memchr(data, type, sizeof data) ? DATA_BYTES : 0;
}

static bool read_fields(struct netrace *trace, const uint8_t *packet, uint64_t offset,
                        struct rung_flow *flow)
{
    struct rung_flows *flows = &trace->flows;
    flow->cycle = little_endian(packet, 8);
    flow->trigger = (uint32_t)little_endian(packet + ID_AT, 4);
    flow->bytes = bytes_of_type(packet[TYPE_AT]);
    flow->source = packet[SOURCE_AT];
    flow->destination = packet[DESTINATION_AT];
    flow->signal_count = packet[WAITERS_AT];
    if (flow->cycle >= RUNG_CYCLE_MAX)
        return rung_input_fail_at_byte(flows->input, offset, flows->error,
                                       "the packet lies past the last possible cycle");
    if (flow->bytes == 0)
        return rung_input_fail_at_byte(flows->input, offset + TYPE_AT, flows->error,
                                       "netrace has no packet type %u", packet[TYPE_AT]);
    for (size_t at = SOURCE_AT; at <= DESTINATION_AT; at++) {
        if (packet[at] >= trace->nodes || packet[at] >= flows->network.nodes)
            return rung_input_fail_at_byte(
                flows->input, offset + at, flows->error,
                "node %u is out of range: the trace has %u nodes and the network %u", packet[at],
                trace->nodes, flows->network.nodes);
    }
    return true;
}

static void read_wait(struct rung_flows *flows, struct rung_flow *flow)
{
    struct rung_trigger *trigger = rung_flows_find_trigger(flows, flow->trigger);
    if (!trigger)
        return;
    flow->signals_needed = trigger->signals_needed;
    flow->is_last_waiter = true;
    rung_flows_remove_trigger(flows, trigger);
}

static bool read_waiters(struct netrace *trace, struct rung_flow *flow)
{
    struct rung_flows *flows = &trace->flows;
    uint64_t offset = rung_input_tell(flows->input).offset;
    const uint8_t *ids =
        take(flows, flow->signal_count * sizeof(uint32_t), "a packet's dependants");
    if (!ids)
        return false;
    flow->signals = trace->waiters;
    for (size_t i = 0; i < flow->signal_count; i++) {
        uint32_t id = (uint32_t)little_endian(ids + i * sizeof id, sizeof id);
        if (id <= flow->trigger)
            return rung_input_fail_at_byte(
                flows->input, offset + i * sizeof id, flows->error,
                "packet %u is no later than packet %u, for which it waits", id, flow->trigger);
        trace->waiters[i] = id;
        struct rung_trigger *trigger = rung_flows_find_trigger(flows, id);
        if (trigger)
            trigger->signals_needed++;
        else if (!rung_flows_add_trigger(flows, (struct rung_trigger){id, 1, false}))
            return false;
    }
    return true;
}

static enum rung_read next(struct rung_flows *flows, struct rung_flow *flow)
{
    struct netrace *trace = (struct netrace *)flows;
    uint64_t offset = rung_input_tell(flows->input).offset;
    const void *packet;
    enum rung_read status = rung_input_record(flows->input, PACKET, &packet, flows->error);
    if (status == RUNG_READ_END && flows->count < trace->declared)
        return rung_read_if(rung_input_fail_at_byte(flows->input, offset, flows->error,
                                                    "the file ends after %" PRIu64
                                                    " of the %" PRIu64 " packets that it declares",
                                                    flows->count, trace->declared));
    if (status != RUNG_READ_OK)
        return status;
    if (flows->count == trace->declared)
        return rung_read_if(rung_input_fail_at_byte(
            flows->input, offset, flows->error,
            "the file goes on after the %" PRIu64 " packets that it declares", trace->declared));
    if (!read_fields(trace, packet, offset, flow))
        return RUNG_READ_FAILED;
    read_wait(flows, flow);
    return rung_read_if(read_waiters(trace, flow));
}

const struct rung_flow_format rung_netrace_format = {sizeof(struct netrace), start, next};
