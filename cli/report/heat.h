/* Heat maps of an array of units. Row 0 is at the bottom, so that a mesh's north is up. */
#ifndef CLI_REPORT_HEAT_H
#define CLI_REPORT_HEAT_H

#include "axis.h"
#include "grid.h"
#include "page.h"

/* The colours of a settled axis, with its ticks and title. */
void heat_draw_ramp(struct page *page, const struct axis *axis);

/* The longer side has `pixels` at most. Returns how many places share a cell, which then shows the
 * largest of their values. */
double heat_draw_units(struct page *page, const struct grid *grid, size_t column,
                       const struct axis *axis, double pixels);

enum {
    DIRECTIONS = 4
};

/* An arrow for each link of a two-dimensional array. The columns are east, west, north and south.
 */
void heat_draw_links(struct page *page, const struct grid *grid, const size_t columns[DIRECTIONS],
                     const struct axis *axis, double pixels);

#endif
