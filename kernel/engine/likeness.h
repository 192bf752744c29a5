#ifndef RUNG_ENGINE_LIKENESS_H
#define RUNG_ENGINE_LIKENESS_H

#include <rung/simulation.h>

/* Collective: refuses ranks that differ in their netlist or their options. */
bool rung_check_likeness(const struct rung_topology *topology, const struct rung_options *options,
                         struct rung_error *error);

#endif
