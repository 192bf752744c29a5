/* Each unit's struct, blocks and histograms, in the order of the topology. */
#ifndef RUNG_CHECKPOINT_UNITS_H
#define RUNG_CHECKPOINT_UNITS_H

#include "checkpoint/bytes.h"
#include "engine/plan.h"

void rung_units_write(struct rung_buffer *buffer, const struct rung_plan *plan);

/*
 * Overwrites units whose init has just run. A fault, or blocks other than those that were saved,
 * shows in `saved`; the units can then still be released.
 */
void rung_units_read(struct rung_slice *saved, const struct rung_plan *plan);

#endif
