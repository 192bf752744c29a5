/* What a result holds. */
#ifndef RUNG_STATS_TOTALS_H
#define RUNG_STATS_TOTALS_H

#include "stats/collect.h"

struct rung_total {
    const char *name;
    const struct rung_type *type;
    uint32_t type_number; /* in the topology */
    uint32_t group_count; /* of a type */
    uint32_t unit_count;
    void *state;
};

/* The statistics of a unit on another rank. */
struct rung_brought_unit {
    const struct rung_type *type;
    void *state;
};

struct rung_result {
    struct rung_run_facts facts;
    struct rung_outcome outcome;
    uint32_t type_count, array_count;
    struct rung_total *totals; /* the types, then the arrays */

    struct rung_brought_unit *brought; /* by unit, on rank 0; else NULL */
    uint32_t brought_count;
    bool has_gathered;
};

bool rung_total_add(struct rung_total *total, struct rung_tally part, struct rung_error *error);

#endif
