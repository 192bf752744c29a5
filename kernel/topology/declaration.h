/* An entry of `units` or `ports`: a name, its dimensions, and alternatives chosen by `where`. */
#ifndef RUNG_TOPOLOGY_DECLARATION_H
#define RUNG_TOPOLOGY_DECLARATION_H

#include "topology/hierarchy.h"
#include "topology/scope.h"

struct rung_alternative {
    const struct rung_node *node;
    const struct rung_expression *where; /* NULL for always */
    union {                              /* compiled by whoever declares */
        struct rung_recipe *recipe;
        struct rung_forward *forward;
    };
};

struct rung_declaration {
    struct rung_path path;
    struct rung_variables variables; /* one for each dimension of an array, else none */
    struct rung_range ranges[RUNG_RANK_MAX];
    struct rung_scope scope; /* with those variables */
    struct rung_alternative *alternatives;
    uint32_t alternative_count;
};

struct rung_declaration *rung_declaration_compile(struct rung_scope scope,
                                                  const struct rung_node *key,
                                                  const struct rung_node *value);

/* A walk over the elements that a declaration makes. */
struct rung_element_walk {
    uint32_t *elements; /* for the caller to fill */
    uint32_t count;
    uint32_t extents[RUNG_RANK_MAX], indices[RUNG_RANK_MAX];
};

/* Adds the last name of the path to `members`, and puts `frame` at its first element. */
struct rung_element_walk rung_element_walk_begin(struct rung_hierarchy *hierarchy,
                                                 const struct rung_declaration *declaration,
                                                 struct rung_members *members,
                                                 struct rung_frame *frame);
void rung_element_walk_advance(struct rung_element_walk *walk, struct rung_frame *frame);

/* The first alternative whose `where` holds, or NULL. */
struct rung_alternative *rung_declaration_choose(const struct rung_declaration *declaration,
                                                 const struct rung_frame *frame);

/* The indices of a step that names one element. */
void rung_path_step_literal(struct rung_load *load, const struct rung_path_step *step,
                            uint32_t *indices);

#endif
