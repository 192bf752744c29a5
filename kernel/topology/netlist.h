/*
 * kernel/topology turns YAML into the flat, validated netlist below, which the other kernel
 * folders only read. It uses kernel/base and knows unit types by their tables alone.
 */
#ifndef RUNG_TOPOLOGY_NETLIST_H
#define RUNG_TOPOLOGY_NETLIST_H

#include "base/error.h"
#include <rung/topology.h>

/* A parameter's value. Bools, choices and unsigned numbers are `natural`. */
union rung_value {
    uint64_t natural;
    int64_t integer;
    double real;
    const char *text;
};

/* The units that one declaration made. */
struct rung_netlist_group {
    const char *name; /* the path without indices, such as "tile.l1" */
    uint32_t type;    /* in `types` */
    struct rung_location place;
};

struct rung_netlist_type {
    const struct rung_type *type;
    uint32_t unit_count;
    uint32_t port_count;         /* input and output rows */
    const uint16_t *port_of_row; /* by row: its position among the port rows */
};

struct rung_netlist_unit {
    const char *path;               /* such as "tile[1,2].l1" */
    const union rung_value *values; /* by row, set for each parameter; units may share them */
    uint32_t type;                  /* in `types` */
    uint32_t group;                 /* in `groups` */
    uint32_t ordinal;               /* among the units of its type */
    uint32_t period;
    uint32_t first_port; /* in `ports`, followed by the unit's other ports in table order */
};

/* A port's wires are `wires[first]` onwards: each a link, or RUNG_NONE where it is open. */
struct rung_netlist_port {
    uint32_t first;
    uint32_t count; /* always 1 for a port that is no array */
};

/* What many links have in common. No two shapes are equal. */
struct rung_netlist_shape {
    uint32_t latency, width, capacity;
    uint32_t message_size; /* with the ports' extra bytes */
    const struct rung_message *message;
};

struct rung_netlist_end {
    uint32_t unit;
    uint16_t row;
    uint16_t index; /* in a port array, else 0 */
};

struct rung_netlist_link {
    struct rung_netlist_end from, to;
    uint32_t shape;
};

/* One of the top level's `params`, as resolved. */
struct rung_netlist_param {
    const char *name;
    enum rung_storage storage; /* RUNG_BOOL, RUNG_I64, RUNG_U64, RUNG_DOUBLE or RUNG_STRING */
    union rung_value value;
};

#define RUNG_UNITS_MAX (UINT32_C(1) << 24)
#define RUNG_LINKS_MAX (UINT32_C(1) << 26)
#define RUNG_PORT_INDEX_MAX UINT16_MAX
#define RUNG_LATENCY_MAX UINT32_C(1000000000) /* also bounds `period` and `stop_delay` */
#define RUNG_WIDTH_MAX UINT32_C(65535)
#define RUNG_MESSAGE_BYTES_MAX UINT32_C(65536)
#define RUNG_LINK_BYTES_MAX (UINT32_C(1) << 30) /* capacity * (message_size + 16) */
#define RUNG_STOP_DELAY_DEFAULT 100

struct rung_topology {
    const char *file;
    const char *const *overrides; /* a copy, ended by NULL */
    double clock_hz;
    uint32_t stop_delay;

    uint32_t param_count, type_count, group_count, unit_count, shape_count, link_count;
    struct rung_netlist_param *params;
    struct rung_netlist_type *types;
    struct rung_netlist_group *groups;
    struct rung_netlist_unit *units;
    struct rung_netlist_port *ports;
    uint32_t *wires;
    struct rung_netlist_shape *shapes;
    struct rung_netlist_link *links;
    size_t paged_bytes; /* if not 0, units, ports, wires and links lie in one mapping of a file */

    struct rung_topology_storage *storage; /* the loader's own */

    /* Only if a mode has rewritten it: */
    struct rung_topology *exact; /* which it owns */
    const uint32_t *exact_units; /* by unit */
    const double *weights;       /* by unit, for the partition */
    const char *mode;
    uint32_t interval;
    uint32_t namesake_count; /* the last types; their units' groups are of the type they extend */
};

static inline struct rung_netlist_port rung_netlist_port(const struct rung_topology *topology,
                                                         uint32_t unit, uint32_t row)
{
    const struct rung_netlist_unit *entry = &topology->units[unit];
    return topology->ports[entry->first_port + topology->types[entry->type].port_of_row[row]];
}

static inline size_t rung_netlist_port_count(const struct rung_topology *topology)
{
    size_t ports = 0;
    for (uint32_t type = 0; type < topology->type_count; type++)
        ports += (size_t)topology->types[type].unit_count * topology->types[type].port_count;
    return ports;
}

/* Gives back the memory of a netlist that is paged out. What is read again comes back by itself. */
void rung_netlist_let_go(const struct rung_topology *topology);

/* For a walk over many units or links, with the number of each: lets go now and then. */
static inline void rung_netlist_pass(const struct rung_topology *topology, uint32_t number)
{
    enum {
        STRIDE = 16381 /* a prime, since walks have strides of their own */
    };
    if (number % STRIDE == STRIDE - 1)
        rung_netlist_let_go(topology);
}

void rung_netlist_free_arrays(struct rung_topology *topology);

/* Where the user gave this parameter its value; the unit's declaration if nowhere or RUNG_NONE. */
struct rung_location rung_netlist_place(const struct rung_topology *topology, uint32_t unit,
                                        uint32_t row);

#endif
