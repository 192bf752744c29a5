/* The statistics of all units over some cycles, apart from any simulation, and as text. */
#ifndef RUNG_STATS_SHEET_H
#define RUNG_STATS_SHEET_H

#include <rung/topology.h>

struct rung_sheet {
    const struct rung_topology *topology;
    void *const *states; /* by unit: a struct of its type, of which only statistics matter */
    rung_cycle cycles;
};

/* Makes an empty one with structs of its own. Call rung_sheet_finish() in any case. */
bool rung_sheet_init(struct rung_sheet *sheet, const struct rung_topology *topology,
                     struct rung_error *error);
void rung_sheet_finish(struct rung_sheet *sheet);

/* The caller frees the text. */
char *rung_sheet_write(const struct rung_sheet *sheet, struct rung_error *error);

/* Replaces what the sheet holds. */
bool rung_sheet_read(struct rung_sheet *sheet, const char *text, struct rung_error *error);

#endif
