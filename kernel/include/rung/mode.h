/* A mode trades accuracy for speed by rewriting a loaded topology. See docs/bound-weave.md. */
#ifndef RUNG_MODE_H
#define RUNG_MODE_H

#include <rung/topology.h>

#define RUNG_MODE_EXACT "exact"
#define RUNG_INTERVAL_DEFAULT 1000
#define RUNG_INTERVAL_MAX 1000000

/*
 * Takes `exact` over, also if it fails. `interval` is how many cycles a mode's units may run ahead.
 * For RUNG_MODE_EXACT it returns `exact` itself.
 */
RUNG_API struct rung_topology *rung_topology_in_mode(struct rung_topology *exact, const char *mode,
                                                     uint32_t interval, struct rung_error *error);

RUNG_API const char *rung_topology_mode(const struct rung_topology *topology);

/* 0 in exact mode. */
RUNG_API uint32_t rung_topology_interval(const struct rung_topology *topology);

/* What was rewritten. In exact mode it is the topology itself. */
RUNG_API const struct rung_topology *rung_topology_exact(const struct rung_topology *topology);

#endif
