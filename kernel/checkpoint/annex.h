/* Calls the units' hooks of rung/save.h, and carries the pieces that they add to their state. */
#ifndef RUNG_CHECKPOINT_ANNEX_H
#define RUNG_CHECKPOINT_ANNEX_H

#include "checkpoint/bytes.h"
#include "engine/simulation.h"

/* Each fails if a unit refuses or fails, and only the latter fails the simulation too. */
bool rung_annex_write(struct rung_buffer *buffer, struct rung_simulation *simulation,
                      struct rung_error *error);
bool rung_annex_read(struct rung_slice saved, struct rung_simulation *simulation,
                     struct rung_error *error);

#endif
