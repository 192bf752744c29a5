/* Reads statistics in the middle of a run, without changing its result. */
#ifndef RUNG_OBSERVE_GLIMPSE_H
#define RUNG_OBSERVE_GLIMPSE_H

#include "engine/simulation.h"

typedef bool rung_statistics_reader(void *context, struct rung_simulation *simulation);

/*
 * During a look: lets units book what is going on, and calls `read`. It is collective, but may fail
 * on one rank alone.
 */
bool rung_glimpse(struct rung_simulation *simulation, rung_statistics_reader *read, void *context);

#endif
