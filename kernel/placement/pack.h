/* Balance alone: bin packing that knows nothing of links. False means out of memory. */
#ifndef RUNG_PLACEMENT_PACK_H
#define RUNG_PLACEMENT_PACK_H

#include <rung/base.h>

/* Estimates the load of the heaviest cluster after a good packing of these weights. */
bool rung_pack_peak(const double *weights, uint32_t count, uint32_t clusters, double *peak);

/* Moves pieces out of any cluster that is clearly heavier than that peak. */
bool rung_pack_repair(const double *weights, uint32_t count, uint32_t clusters,
                      uint32_t *cluster_of);

#endif
