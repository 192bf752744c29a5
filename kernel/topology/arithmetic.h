/* The operators on numbers. Nothing wraps around, and nothing is rounded unless it is asked for. */
#ifndef RUNG_TOPOLOGY_ARITHMETIC_H
#define RUNG_TOPOLOGY_ARITHMETIC_H

#include "topology/expression.h"

/* The operands are integers or reals. `at` gives the operation and the place. */
struct rung_datum rung_arithmetic_unary(struct rung_load *load, const struct rung_expression *at,
                                        struct rung_datum a);
struct rung_datum rung_arithmetic_binary(struct rung_load *load, const struct rung_expression *at,
                                         struct rung_datum a, struct rung_datum b);

/* Below zero if a < b, zero if they are equal, else above zero. */
int rung_arithmetic_compare(struct rung_load *load, const struct rung_expression *at,
                            struct rung_datum a, struct rung_datum b);

/* A real result, checked for overflow. */
struct rung_datum rung_arithmetic_real(struct rung_load *load, const struct rung_expression *at,
                                       double value, enum rung_measure measure);

#endif
