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

struct rung_result {
    struct rung_run_facts facts;
    struct rung_outcome outcome;
    uint32_t type_count, array_count;
    struct rung_total *totals; /* the types, then the arrays */
};

#endif
