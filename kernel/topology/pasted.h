/*
 * Names what was pasted into a topology. To YAML and to our grammar every character beyond ASCII is
 * a letter, so a no-break space or a curly quote would silently become part of a name or a text.
 */
#ifndef RUNG_TOPOLOGY_PASTED_H
#define RUNG_TOPOLOGY_PASTED_H

#include "base/lookalike.h"
#include "topology/node.h"

#include <stdio.h>

/* Fails on a lookalike of these kinds that starts between two places of the scalar. */
void rung_pasted_refuse(struct rung_load *load, const struct rung_node *scalar, const char *start,
                        const char *end, unsigned kinds);

/* For a scalar without quotes: fails on an odd blank, or on a curly quote that opens it. */
void rung_pasted_check_plain(struct rung_load *load, const struct rung_node *scalar);

struct rung_pasted {
    size_t line, column; /* from 0 */
    char advice[sizeof((struct rung_lookalike){0}).advice];
};

/*
 * Reads a file again, to find what may have broken its YAML between two lines, inclusive. False if
 * there is nothing, or the file is a pipe.
 */
bool rung_pasted_search(FILE *file, size_t first_line, size_t last_line, struct rung_pasted *found);

#endif
