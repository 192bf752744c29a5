/* The `units` of a result, sorted into their arrays and kept as plain numbers. */
#ifndef CLI_REPORT_GRID_H
#define CLI_REPORT_GRID_H

#include "scratch.h"

enum {
    GRID_RANK_MAX = 6 /* units that differ only in later indices share a place */
};

struct grid_unit {
    const char *path;
    uint32_t indices[GRID_RANK_MAX]; /* those of its modules, then its own */
};

/* The units of one type that one declaration made. */
struct grid {
    const char *name, *type;
    size_t rank;
    uint32_t extents[GRID_RANK_MAX];
    json_t *statistics; /* their columns, by name */
    struct grid_unit *units;
    size_t count;
    double *values; /* a row for each unit */
};

struct grids {
    struct grid *grids;
    size_t count;
    json_t *numbers;
};

/* Passes over a unit that is in no array. `unit` must have a `type`. */
void grids_add(struct scratch *scratch, struct grids *grids, const char *path, json_t *unit);

/* A result gives 0 for a ratio whose denominator is 0. This makes it NaN: the unit was idle. */
void grids_drop_idle_ratios(struct grids *grids, json_t *legend);

/* SIZE_MAX if the grid has no such statistic. */
size_t grid_column(const struct grid *grid, const char *statistic);

/* A histogram gives its mean. NaN if there is no such column, or nothing to take a mean of. */
double grid_value(const struct grid *grid, size_t unit, size_t column);

/* Makes "tile.l1" of "tile[1,2].l1" in place, and returns how many indices it has put in `unit`. */
size_t split_indices(char *path, struct grid_unit *unit);

#endif
