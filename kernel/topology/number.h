/* Numbers as people write them, read and written in the same way in every locale. */
#ifndef RUNG_TOPOLOGY_NUMBER_H
#define RUNG_TOPOLOGY_NUMBER_H

#include "topology/cursor.h"
#include "topology/datum.h"

/* Reads digits and a unit. A time comes back in seconds and a rate in bytes per second. */
struct rung_datum rung_number_parse(struct rung_cursor *cursor);

struct rung_number_text {
    char text[40];
};

/* Few digits that read back as exactly `value`. */
struct rung_number_text rung_number_format(double value);

/* The nearest whole number if only rounding errors lie between them, else `value`. */
double rung_number_snap(double value);

#endif
