#ifndef RUNG_PLACEMENT_BORDER_H
#define RUNG_PLACEMENT_BORDER_H

#include <rung/topology.h>

/*
 * Splits each of a rank's clusters in two. Cluster n becomes 2n, inland, and 2n + 1, which takes
 * the units that have a link to another rank. So that no window gets shorter, it also takes all
 * that shorter links tie to them. Units elsewhere have RUNG_NONE. False if memory ran out.
 */
bool rung_split_borders(const struct rung_topology *topology, uint32_t *cluster_of);

#endif
