/* Calls a unit's hooks of rung/save.h, and carries the pieces that they add to its state. */
#ifndef RUNG_CHECKPOINT_ANNEX_H
#define RUNG_CHECKPOINT_ANNEX_H

#include "checkpoint/bytes.h"
#include "engine/cluster.h"

/*
 * Each calls `hook`, a row of the unit's type, and returns false if the unit refused. A call of
 * rung_fail() shows in the unit's cluster instead.
 */
bool rung_annex_save(const struct rung_plan *plan, uint32_t unit, const struct rung_row *hook,
                     struct rung_buffer *pieces, struct rung_error *error);
void rung_annex_restore(const struct rung_plan *plan, uint32_t unit, const struct rung_row *hook,
                        struct rung_span pieces);

#endif
