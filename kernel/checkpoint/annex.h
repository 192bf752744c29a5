/* Calls the units' hooks of rung/save.h, and carries the pieces that they add to their state. */
#ifndef RUNG_CHECKPOINT_ANNEX_H
#define RUNG_CHECKPOINT_ANNEX_H

#include "checkpoint/items.h"
#include "engine/simulation.h"

/*
 * Each calls the hooks of this rank's units. It fails if a unit refuses or fails, and only the
 * latter fails the simulation too.
 */
bool rung_annex_collect(struct rung_buffer *collected, struct rung_simulation *simulation,
                        struct rung_error *error);
bool rung_annex_read(struct rung_unpacker *unpacker, struct rung_simulation *simulation,
                     struct rung_error *error);

void rung_annex_write(struct rung_packer *packer, struct rung_slice collected);

#endif
