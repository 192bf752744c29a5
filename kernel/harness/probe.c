/* The unit at the far end of a tested unit's port, and its queues. */
#include "harness/rig.h"

#include <rung/unit.h>
#include <stdlib.h>
#include <string.h>

static size_t stride_of(const struct rung_lane *lane)
{
    return sizeof(rung_cycle) + lane->size;
}

static unsigned char *oldest_message(const struct rung_lane *lane)
{
    return lane->records + lane->first * stride_of(lane) + sizeof(rung_cycle);
}

bool rung_lane_add(struct rung_lane *lane, rung_cycle cycle, const void *message, size_t size)
{
    if (lane->end == lane->capacity) {
        size_t larger = 2 * lane->capacity + 16;
        unsigned char *records = reallocarray(lane->records, larger, stride_of(lane));
        if (!records)
            return false;
        lane->records = records;
        lane->capacity = larger;
    }
    unsigned char *record = lane->records + lane->end++ * stride_of(lane);
    memset(record, 0, stride_of(lane));
    memcpy(record, &cycle, sizeof cycle);
    memcpy(record + sizeof cycle, message, size);
    return true;
}

static void drop_oldest(struct rung_lane *lane)
{
    if (++lane->first == lane->end)
        lane->first = lane->end = 0;
}

rung_cycle rung_lane_remove(struct rung_lane *lane, void *message, size_t size)
{
    rung_cycle cycle;
    memcpy(&cycle, oldest_message(lane) - sizeof cycle, sizeof cycle);
    memcpy(message, oldest_message(lane), size);
    drop_oldest(lane);
    return cycle;
}

struct end {
    RUNG_IN(rung_any) in;
    RUNG_OUT(rung_any) out;
    struct rung_probe *probe;
};

static void exchange(struct end *end, rung_cycle now)
{
    struct rung_probe *probe = end->probe;
    while (rung_lane_count(&probe->fed) &&
           rung_send_bytes(&end->out, oldest_message(&probe->fed), probe->fed.size))
        drop_oldest(&probe->fed);
    while (!probe->is_stalled && rung_peek(&end->in)) {
        if (!rung_lane_add(&probe->taken, now, rung_peek(&end->in), probe->taken.size))
            rung_fail(end, "out of memory");
        rung_take(&end->in);
    }
}

static rung_cycle work(struct end *end, rung_cycle now)
{
    const struct rung_probe *probe = end->probe;
    const struct rung_rig *rig = probe->rig;
    exchange(end, now);
    if (rig->is_ending)
        return RUNG_IDLE;
    if (now + 1 >= rig->pause_at || (rig->awaited == probe && rung_lane_count(&probe->taken)))
        rung_simulation_pause(rig->simulation);
    return now + 1;
}

RUNG_DISPATCHER_(run_probes, work)

static bool carries_any(const struct rung_row *row)
{
    return row && strcmp(row->message()->name, "rung_any") == 0;
}

/* Not by RUNG_UNIT, which would make it a shipped type. */
void rung_probe_define(struct rung_probe *probe, uint32_t number, const struct rung_wire *wire)
{
    typedef struct end rung_self_;
    const struct rung_row rows[RUNG_PROBE_ROWS] = {
        RUNG_PORT(in, rung_any, "From the unit", .optional = true),
        RUNG_PORT(out, rung_any, "To the unit", .optional = true),
        RUNG_TRANSIENT(probe),
    };
    memcpy(probe->rows, rows, sizeof rows);
    if (carries_any(probe->output) && wire->message)
        probe->rows[0].message = wire->message;
    if (carries_any(probe->input) && wire->message)
        probe->rows[1].message = wire->message;
    (void)snprintf(probe->type_name, sizeof probe->type_name, "rig.probe%u", number);
    probe->type = (struct rung_type){.abi = RUNG_ABI,
                                     .row_size = sizeof(struct rung_row),
                                     .name = probe->type_name,
                                     .doc = "The far end of a port under test",
                                     .size = sizeof(struct end),
                                     .alignment = _Alignof(struct end),
                                     .row_count = RUNG_PROBE_ROWS,
                                     .rows = probe->rows,
                                     .run = run_probes};
}

static void measure(struct rung_lane *lane, const struct rung_row *port, struct rung_peer peer)
{
    lane->size = peer.message_size;
    if (port)
        lane->least_size = carries_any(port) ? lane->size : port->message()->size;
}

void rung_probe_attach(struct rung_probe *probe, void *unit)
{
    const struct rung_topology *topology = probe->rig->topology;
    ((struct end *)unit)->probe = probe;
    measure(&probe->fed, probe->input, rung_topology_receiver(topology, rung_self(unit), "out", 0));
    measure(&probe->taken, probe->output, rung_topology_sender(topology, rung_self(unit), "in", 0));
}
