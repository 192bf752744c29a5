/* Chooses units by patterns such as `tile[*, 0].l1*`. */
#ifndef RUNG_OBSERVE_PATTERN_H
#define RUNG_OBSERVE_PATTERN_H

#include <rung/topology.h>

/*
 * By unit, whether any pattern matches its path or that of a module around it; all if `patterns` is
 * NULL. The caller frees it. A pattern that matches nothing is an error.
 */
bool *rung_choose_units(const struct rung_topology *topology, const char *const *patterns,
                        struct rung_error *error);

#endif
