/* How long the watchdog has seen messages wait, so that a resume hides no starvation. */
#ifndef RUNG_CHECKPOINT_WAITS_H
#define RUNG_CHECKPOINT_WAITS_H

#include "checkpoint/items.h"
#include "engine/simulation.h"

void rung_waits_write(struct rung_packer *packer, const struct rung_simulation *simulation);

/* Call it once the messages are on their links. */
bool rung_waits_read(struct rung_unpacker *unpacker, struct rung_simulation *simulation,
                     struct rung_error *error);

#endif
