/* What the scheduler knows of a run, and which clocks have a timer set. */
#ifndef RUNG_CHECKPOINT_SCHEDULE_H
#define RUNG_CHECKPOINT_SCHEDULE_H

#include "checkpoint/bytes.h"
#include "engine/simulation.h"

/* Collective. */
void rung_schedule_write(struct rung_buffer *buffer, const struct rung_simulation *simulation);

/* Into a simulation that has never run. A fault shows in `saved`. */
void rung_schedule_read(struct rung_slice *saved, struct rung_simulation *simulation,
                        rung_cycle now);

#endif
