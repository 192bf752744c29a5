/* The netlist while it grows. builder.c takes units, and wiring.c takes links and checks them. */
#ifndef RUNG_TOPOLOGY_BUILDER_H
#define RUNG_TOPOLOGY_BUILDER_H

#include "topology/load.h"
#include "topology/netlist.h"

#define RUNG_CLOCK_HZ_MAX 1e15
#define RUNG_PORTS_MAX (UINT32_C(1) << 28) /* of all units, with the gaps in arrays */

/* Units from `first` on, up to the next run, that were written in the same places. */
struct rung_unit_run {
    uint32_t first;
    const rung_position *positions; /* by row, or 0; then the declaration's */
};

struct rung_topology_storage {
    struct rung_registry *registry; /* the caller's, with the topology's own plug-ins */
    struct rung_arena arena;
    struct rung_map shared; /* one copy of each text, each row of values, and so on */
    rung_source_lines lines;
    RUNG_LIST(struct rung_unit_run) runs;
};

/* Links from `first` on, up to the next run, that one statement made. */
struct rung_link_run {
    uint32_t first;
    rung_position position;
};

/* A capacity of 0 asks for the default. */
struct rung_timing {
    uint32_t latency, width, capacity;
};

/* All that decides a link's shape. */
struct rung_shape_memo {
    uint64_t from_port, to_port; /* type and row */
    const union rung_value *from_values, *to_values;
    bool has_extra; /* without it, the values do not matter */
    struct rung_timing timing;
    uint32_t shape;
};

struct rung_builder {
    struct rung_load *load;
    struct rung_topology_storage *storage;
    RUNG_LIST(struct rung_netlist_type) types;
    RUNG_LIST(struct rung_netlist_group) groups;
    RUNG_LIST(struct rung_netlist_unit) units;
    RUNG_LIST(struct rung_netlist_port) ports; /* until the end, `first` counts the port's links */
    RUNG_LIST(struct rung_netlist_shape) shapes;
    RUNG_LIST(struct rung_netlist_link) links;
    RUNG_LIST(struct rung_link_run) link_runs;
    uint32_t *wires;
    uint64_t wire_count;
    struct rung_shape_memo memos[2]; /* for even and odd links, as `<->` alternates */
};

/* A topology with nothing in it. It takes the registry over, which is NULL if memory ran out. */
struct rung_topology *rung_builder_blank(struct rung_registry *registry, struct rung_error *error);

/* Readies a builder, and its load, to fill a blank topology. Their faults jump to `escape`. */
void rung_builder_init(struct rung_builder *builder, struct rung_load *load,
                       struct rung_topology *topology, jmp_buf *escape, struct rung_error *error);

/* The one copy of these bytes, which lasts as long as the topology. */
const void *rung_builder_share(struct rung_builder *builder, const void *bytes, size_t length);

/* These find an entry or add it. */
uint32_t rung_builder_type(struct rung_builder *builder, const struct rung_type *type);
uint32_t rung_builder_group(struct rung_builder *builder, const char *path, uint32_t type,
                            rung_position position);

/* Fails unless there is room for `count` more units. */
void rung_builder_foresee(struct rung_builder *builder, uint64_t count, rung_position position);

/* `unit` gives the values, type, group and period; `positions` is as in a run, and shared. */
uint32_t rung_builder_add_unit(struct rung_builder *builder, const char *path,
                               const struct rung_netlist_unit *unit,
                               const rung_position *positions);

/* Fails unless there is room for `count` more links. */
void rung_builder_foresee_links(struct rung_builder *builder, uint64_t count,
                                rung_position position);

void rung_builder_add_link(struct rung_builder *builder, struct rung_netlist_end from,
                           struct rung_netlist_end to, const struct rung_timing *timing,
                           rung_position position);

/* Fills `wires`, and fails on a port that is wired twice or not at all. */
void rung_builder_wire(struct rung_builder *builder);

/* Gives the arrays to the topology, complete or not, and frees the rest, the load's too. */
void rung_builder_finish(struct rung_builder *builder, struct rung_topology *topology);

static inline const struct rung_type *rung_builder_type_of(const struct rung_builder *builder,
                                                           uint32_t unit)
{
    return builder->types.items[builder->units.items[unit].type].type;
}

/* Where a unit's parameter was written, or else the unit. */
rung_position rung_storage_position(const struct rung_topology_storage *storage,
                                    const struct rung_type *type, uint32_t unit, uint32_t row);

#endif
