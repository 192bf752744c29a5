#ifndef RUNG_CHECKPOINT_SAVE_H
#define RUNG_CHECKPOINT_SAVE_H

#include "checkpoint/bytes.h"
#include "engine/simulation.h"

/* Collective: fails unless the run can be saved now, and lets its units add pieces to `annex`. */
bool rung_checkpoint_begin(struct rung_simulation *simulation, struct rung_buffer *annex,
                           struct rung_error *error);

#endif
