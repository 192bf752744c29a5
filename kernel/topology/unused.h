/*
 * A variant of a machine is an `include` and a few `params`. A misspelt one of those would be a new
 * param that changes nothing, and the run would silently take the default.
 */
#ifndef RUNG_TOPOLOGY_UNUSED_H
#define RUNG_TOPOLOGY_UNUSED_H

#include "topology/outline.h"

/* Fails on a param that the main file adds to its includes' and that nothing mentions. */
void rung_unused_check(struct rung_load *load, const struct rung_outline *outline,
                       const char *const *overrides);

#endif
