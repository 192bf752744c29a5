/* Timers too far ahead for the wheel. */
#ifndef RUNG_ENGINE_TIMERS_H
#define RUNG_ENGINE_TIMERS_H

#include "engine/cluster.h"

struct rung_timer {
    rung_cycle cycle;
    uint32_t local;
};

static inline rung_cycle rung_timers_next(const struct rung_timers *timers)
{
    return timers->count ? timers->heap[0].cycle : RUNG_IDLE;
}

/* Wakes the units whose timers are due now. */
void rung_timers_fire(struct rung_cluster *cluster);

#endif
