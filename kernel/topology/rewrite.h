/* A mode's edits. edits.c collects them, and rewrite.c builds the netlist that results. */
#ifndef RUNG_TOPOLOGY_REWRITE_H
#define RUNG_TOPOLOGY_REWRITE_H

#include "topology/builder.h"

#include <rung/internal/rewrite.h>

struct rung_edited_unit {
    const char *path;
    const struct rung_type *type; /* NULL once it is removed */
    uint32_t former;              /* itself in the exact topology, or the unit that it is near */
    bool is_new;
    uint32_t weight;          /* 0 counts as 1 */
    union rung_value *values; /* by row of `type`; NULL while the unit is unchanged */
    uint32_t number;          /* in the new netlist */
};

struct rung_edited_link {
    struct rung_end from, to;
    struct rung_timing timing;
};

struct rung_rewrite {
    const struct rung_topology *exact;
    struct rung_load load;
    struct rung_builder builder;
    RUNG_LIST(struct rung_edited_unit) units;
    RUNG_LIST(struct rung_edited_link) links;
    bool has_failed;
    jmp_buf escape;
};

/* Lists the exact topology's units and links. */
void rung_edits_begin(struct rung_rewrite *rewrite);

#endif
