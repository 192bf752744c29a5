/* What a parameter's row allows, and how a datum becomes its value. */
#ifndef RUNG_TOPOLOGY_ROW_H
#define RUNG_TOPOLOGY_ROW_H

#include "topology/netlist.h"
#include "topology/scope.h"

struct rung_row_limits {
    double min, max;
    rung_wide whole_min, whole_max; /* the same, exactly, for an integer */
};

struct rung_row_limits rung_row_limits(const struct rung_row *row);

enum rung_reading rung_row_reading(const struct rung_row *row);

union rung_value rung_row_default(const struct rung_row *row);

/* Text in the result lasts only as long as the load. */
union rung_value rung_row_value(struct rung_load *load, const struct rung_row *row,
                                struct rung_datum datum, rung_position position);

static inline bool rung_row_is_port(const struct rung_row *row)
{
    return row->kind == RUNG_ROW_INPUT || row->kind == RUNG_ROW_OUTPUT;
}

/* The first row of that kind and name, or RUNG_NONE. */
uint32_t rung_row_find(const struct rung_type *type, enum rung_row_kind kind, const char *name);

#endif
