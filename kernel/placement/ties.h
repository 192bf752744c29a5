#ifndef RUNG_PLACEMENT_TIES_H
#define RUNG_PLACEMENT_TIES_H

#include "placement/pieces.h"

/*
 * Merges the pieces that a port's `same_rank_if` keeps in one process, whatever they weigh. Returns
 * the first unit that is tied, or RUNG_NONE.
 */
uint32_t rung_merge_tied(struct rung_pieces *pieces, const struct rung_topology *topology);

#endif
