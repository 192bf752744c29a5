/* The names that an expression can see, and how a scalar is read as one. */
#ifndef RUNG_TOPOLOGY_SCOPE_H
#define RUNG_TOPOLOGY_SCOPE_H

#include "topology/expression.h"

/* One of `params`, at the top level or in a module. */
struct rung_param {
    const char *name;
    uint32_t slot;
    rung_position position;
    const struct rung_node *value; /* NULL if each instance must give one */
    const char *choices;           /* words with spaces between, or NULL */
    const struct rung_node *min_node, *max_node;
    const struct rung_expression *expression, *min, *max;
    bool holds_text; /* was declared as "", so no value of it is arithmetic */
    bool is_resolving;
    struct rung_param *wanted_by; /* while it is being resolved */
};

/* Its address is also the scope of its names in the load's map. */
struct rung_params {
    struct rung_param *items;
    uint32_t count;
};

/* A name is an index variable, or else a module's param, or else a top-level param. */
struct rung_scope {
    struct rung_load *load;
    struct rung_arena *arena;
    struct rung_variables *variables; /* may be NULL */
    const struct rung_params *locals; /* NULL at the top level */
    const struct rung_params *globals;
    const struct rung_param *defining; /* a local whose own name means the global one */
    bool declares_variables;           /* an unknown name becomes an index variable */
};

enum rung_reading {
    RUNG_READ_NUMBER,
    RUNG_READ_CONDITION,
    RUNG_READ_TEXT, /* text, unless it is a param's name or a conditional */
    RUNG_READ_ANY,  /* an expression if it is one, and otherwise text */
    RUNG_READINGS,
};

/* `what` names the value in an error. A NULL node gives NULL. */
const struct rung_expression *rung_scope_read(const struct rung_scope *scope,
                                              const struct rung_node *node,
                                              enum rung_reading reading, const char *what);

struct rung_cursor rung_scope_cursor(const struct rung_scope *scope, const struct rung_node *node,
                                     const char *what);

/* Binds the names of a freshly parsed expression. */
void rung_scope_bind(const struct rung_scope *scope, struct rung_expression *expression);

/* Offers every name that is in scope, except the one that was asked for. */
void rung_scope_offer(const struct rung_scope *scope, struct rung_suggestion *suggestion);

/* A variable from `low` up to `high`. */
struct rung_range {
    uint32_t variable;
    const struct rung_expression *low, *high; /* `low` is NULL for 0 */
    bool skips_low, has_high;
};

/* Takes `i < n`, `i <= n` or `m <= i < n` apart, and declares i. False for anything else. */
bool rung_scope_range(const struct rung_scope *scope, struct rung_expression *parsed,
                      struct rung_range *range);

struct rung_span {
    int64_t first, end;
};

struct rung_span rung_range_evaluate(struct rung_load *load, const struct rung_range *range,
                                     const struct rung_frame *frame);

#endif
