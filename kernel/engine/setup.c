/* Answers what a unit's init asks about the topology. */
#include "engine/cluster.h"
#include "topology/row.h"

#include <rung/setup.h>

/* RUNG_NONE, which stands at the far end of an open port, has no rows. */
static uint32_t find_row(const struct rung_topology *topology, uint32_t unit,
                         enum rung_row_kind kind, const char *name)
{
    if (!name || unit >= topology->unit_count)
        return RUNG_NONE;
    return rung_row_find(rung_topology_unit_type(topology, unit), kind, name);
}

const struct rung_topology *rung_topology_of(const void *unit)
{
    return rung_cluster_of(unit)->plan->topology;
}

uint32_t rung_self(const void *unit)
{
    return rung_cluster_unit_at(rung_cluster_of(unit), unit);
}

uint32_t rung_message_size(const void *unit, const void *port)
{
    const struct rung_plan *plan = rung_cluster_of(unit)->plan;
    uint32_t self = rung_self(unit);
    const struct rung_type *type = rung_plan_type(plan, self);
    uint32_t size = 0;
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (!row->message || (const char *)unit + row->offset != port)
            continue;
        struct rung_netlist_port wires = rung_netlist_port(plan->topology, self, i);
        for (uint32_t wire = 0; !size && wire < wires.count; wire++)
            size = rung_plan_route(plan, wires.first + wire)->message_size;
    }
    return size;
}

RUNG_PRINTF(5, 0)
static void refuse(const struct rung_topology *topology, uint32_t unit, const char *param,
                   struct rung_error *error, const char *format, va_list arguments)
{
    uint32_t row = find_row(topology, unit, RUNG_ROW_PARAM, param);
    rung_error_at(error, rung_netlist_place(topology, unit, row),
                  "%s: ", topology->units[unit].path);
    rung_error_append_list(error, format, arguments);
}

void rung_refuse(void *unit, const char *param, const char *format, ...)
{
    struct rung_error error;
    va_list arguments;
    va_start(arguments, format);
    refuse(rung_topology_of(unit), rung_self(unit), param, &error, format, arguments);
    va_end(arguments);
    rung_cluster_note_failure(rung_cluster_of(unit), rung_self(unit), &error);
}

bool rung_topology_refuse(const struct rung_topology *topology, uint32_t unit, const char *param,
                          struct rung_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    refuse(topology, unit, param, error, format, arguments);
    va_end(arguments);
    return false;
}

uint32_t rung_topology_port_count(const struct rung_topology *topology, uint32_t unit,
                                  const char *port)
{
    uint32_t most = 0;
    for (enum rung_row_kind kind = RUNG_ROW_INPUT; kind <= RUNG_ROW_OUTPUT; kind++) {
        uint32_t row = find_row(topology, unit, kind, port);
        uint32_t count = row == RUNG_NONE ? 0 : rung_netlist_port(topology, unit, row).count;
        most = count > most ? count : most;
    }
    return most;
}

static struct rung_peer find_peer(const struct rung_topology *topology, uint32_t unit,
                                  enum rung_row_kind kind, const char *name, uint32_t index)
{
    const struct rung_peer none = {.unit = RUNG_NONE};
    uint32_t row = find_row(topology, unit, kind, name);
    if (row == RUNG_NONE)
        return none;
    struct rung_netlist_port port = rung_netlist_port(topology, unit, row);
    if (index >= port.count || topology->wires[port.first + index] == RUNG_NONE)
        return none;
    rung_netlist_pass(topology, topology->wires[port.first + index]);
    const struct rung_netlist_link *link = &topology->links[topology->wires[port.first + index]];
    const struct rung_netlist_shape *shape = &topology->shapes[link->shape];
    struct rung_netlist_end end = kind == RUNG_ROW_OUTPUT ? link->to : link->from;
    return (struct rung_peer){
        .unit = end.unit,
        .port = rung_topology_unit_type(topology, end.unit)->rows[end.row].name,
        .index = end.index,
        .latency = shape->latency,
        .width = shape->width,
        .capacity = shape->capacity,
        .message_size = shape->message_size,
    };
}

struct rung_peer rung_topology_receiver(const struct rung_topology *topology, uint32_t unit,
                                        const char *port, uint32_t index)
{
    return find_peer(topology, unit, RUNG_ROW_OUTPUT, port, index);
}

struct rung_peer rung_topology_sender(const struct rung_topology *topology, uint32_t unit,
                                      const char *port, uint32_t index)
{
    return find_peer(topology, unit, RUNG_ROW_INPUT, port, index);
}

uint32_t rung_topology_ordinal(const struct rung_topology *topology, uint32_t unit)
{
    return topology->units[unit].ordinal;
}

uint32_t rung_topology_units_of_type(const struct rung_topology *topology, uint32_t unit)
{
    return topology->types[topology->units[unit].type].unit_count;
}

uint32_t rung_topology_period(const struct rung_topology *topology, uint32_t unit)
{
    return topology->units[unit].period;
}

double rung_topology_clock_hz(const struct rung_topology *topology)
{
    return topology->clock_hz;
}

bool rung_topology_number(const struct rung_topology *topology, uint32_t unit, const char *param,
                          double *value)
{
    uint32_t row = find_row(topology, unit, RUNG_ROW_PARAM, param);
    if (row == RUNG_NONE)
        return false;
    enum rung_storage storage = rung_topology_unit_type(topology, unit)->rows[row].storage;
    union rung_value stored = topology->units[unit].values[row];
    if (storage == RUNG_STRING)
        return false;
    if (storage == RUNG_DOUBLE)
        *value = stored.real;
    else if (storage == RUNG_I32 || storage == RUNG_I64)
        *value = (double)stored.integer;
    else
        *value = (double)stored.natural;
    return true;
}

const char *rung_topology_text(const struct rung_topology *topology, uint32_t unit,
                               const char *param)
{
    uint32_t row = find_row(topology, unit, RUNG_ROW_PARAM, param);
    if (row == RUNG_NONE ||
        rung_topology_unit_type(topology, unit)->rows[row].storage != RUNG_STRING)
        return NULL;
    return topology->units[unit].values[row].text;
}
