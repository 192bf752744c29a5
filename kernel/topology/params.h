/* The `params` of the top level or of a module, which may depend on each other in any order. */
#ifndef RUNG_TOPOLOGY_PARAMS_H
#define RUNG_TOPOLOGY_PARAMS_H

#include "topology/scope.h"

/* Finds the param or adds it. `params` has room. */
struct rung_param *rung_params_enter(struct rung_load *load, struct rung_params *params,
                                     const char *name, rung_position position);

/* Enters each pair of a `params` map. A later map replaces an earlier one's values. */
void rung_params_declare(struct rung_load *load, struct rung_params *params,
                         const struct rung_node *map, const char *reserved_words);

static inline enum rung_reading rung_param_reading(const struct rung_param *param)
{
    return param->holds_text ? RUNG_READ_TEXT : RUNG_READ_ANY;
}

void rung_params_compile(struct rung_scope scope, const struct rung_params *params);

/* Gives a value to one param, if it has none, and first to those that it depends on. */
void rung_params_resolve(struct rung_load *load, const struct rung_params *params, uint32_t slot,
                         struct rung_datum *values, const struct rung_frame *frame);

/* Checks a value against its param's choices and limits, once all params have values. */
void rung_param_check(struct rung_load *load, const struct rung_param *param,
                      struct rung_datum value, rung_position position,
                      const struct rung_frame *frame);

#endif
