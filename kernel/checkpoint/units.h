/* An item for each unit of this rank: its struct, blocks and histograms. */
#ifndef RUNG_CHECKPOINT_UNITS_H
#define RUNG_CHECKPOINT_UNITS_H

#include "checkpoint/items.h"
#include "engine/plan.h"

void rung_units_write(struct rung_packer *packer, const struct rung_plan *plan);

/*
 * Overwrites units whose init has just run. A fault, or blocks other than those that were saved,
 * shows in the unpacker; the units can then still be released.
 */
void rung_units_read(struct rung_unpacker *unpacker, const struct rung_plan *plan);

#endif
