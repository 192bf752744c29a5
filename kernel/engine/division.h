/* Decides which cluster, and with it which rank, holds each unit. */
#ifndef RUNG_ENGINE_DIVISION_H
#define RUNG_ENGINE_DIVISION_H

#include "engine/plan.h"

/* Collective. Fills `cluster_of` for every unit, with the numbers that plan.h describes. */
bool rung_divide(const struct rung_plan *plan, const struct rung_options *options,
                 uint32_t *cluster_of, struct rung_error *error);

#endif
