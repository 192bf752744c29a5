/* Units' timers: the near ones go in the wheel, and the others wait in a heap. */
#ifndef RUNG_ENGINE_TIMERS_H
#define RUNG_ENGINE_TIMERS_H

#include "engine/cluster.h"

static inline rung_cycle rung_timers_next(const struct rung_timers *timers)
{
    return timers->count ? timers->heap[0].cycle : RUNG_IDLE;
}

/* Puts the fresh timers in the wheel or the heap. */
void rung_timers_file(struct rung_cluster *cluster);

/* Wakes the units whose timers are due now. */
void rung_timers_fire(struct rung_cluster *cluster);

#endif
