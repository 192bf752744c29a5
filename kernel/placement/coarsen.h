#ifndef RUNG_PLACEMENT_COARSEN_H
#define RUNG_PLACEMENT_COARSEN_H

#include "placement/pieces.h"

/*
 * Merges the pieces that no good partition separates, as far as they still balance. No window is
 * longer than `longest_window`, so all latencies from there on count alike. Returns false when
 * out of memory.
 */
bool rung_coarsen(struct rung_pieces *pieces, uint32_t clusters, uint32_t longest_window);

#endif
