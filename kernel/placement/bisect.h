#ifndef RUNG_PLACEMENT_BISECT_H
#define RUNG_PLACEMENT_BISECT_H

#include "placement/pieces.h"

/* Gives each piece a cluster by halving the graph again and again. Reorders the edges. */
bool rung_bisect(struct rung_pieces *pieces, uint32_t clusters, uint32_t *cluster_of,
                 struct rung_error *error);

#endif
