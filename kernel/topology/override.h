/*
 * `set` and `--set`. Each new unit or instance is matched against the overrides in force: those of
 * the modules around it from the inside out, then the files', then the command line's. The last
 * match wins. A module is never open twice at once, so an override can hold its own state.
 */
#ifndef RUNG_TOPOLOGY_OVERRIDE_H
#define RUNG_TOPOLOGY_OVERRIDE_H

#include "topology/hierarchy.h"
#include "topology/kind.h"

#define RUNG_COMMAND_LINE "--set" /* stands for the file in errors; the line says which one */

/* One name of the path of the element that is being made. */
struct rung_level {
    const char *name;
    const uint32_t *indices;
    uint32_t rank;
};

/* With nothing set, it takes any index. */
struct rung_index_pattern {
    const struct rung_expression *equal;
    struct rung_range range; /* `high` is NULL for a variable that takes any index */
    bool has_variable;
};

struct rung_override {
    struct rung_override *next;
    const struct rung_node *key, *value;
    struct rung_path path;                /* without the setting */
    const struct rung_path_step *setting; /* its last step */
    struct rung_index_pattern (*patterns)[RUNG_RANK_MAX];
    uint32_t any_depth_at; /* the step that is `**`, or RUNG_NONE */
    uint32_t unused;       /* a bit for each variable that only the value can have a use for */
    struct rung_variables variables;
    struct rung_scope scope;
    const struct rung_expression *readings[RUNG_READINGS];
    bool is_type, is_from_command_line;

    uint32_t depth; /* of the instance that it belongs to */
    struct rung_frame frame;
    bool matches; /* the element that is being made */
    bool is_used;
    const struct rung_kind *kind; /* of the last element that it matched, */
    uint32_t slot;                /* and its setting there */
};

struct rung_overrides {
    struct rung_override *first, *last;
};

/* Each of these appends to `overrides`. At the top level, `n: 8` replaces a param's value instead.
 */
void rung_overrides_read(struct rung_scope scope, const struct rung_node *set,
                         struct rung_overrides *overrides);
void rung_overrides_read_texts(struct rung_scope scope, const char *const *texts,
                               struct rung_overrides *overrides);

/* Puts `overrides` in force before `outer`, and gives the whole list. */
struct rung_override *rung_overrides_open(struct rung_overrides overrides,
                                          struct rung_override *outer,
                                          const struct rung_frame *frame, uint32_t depth);

/* Fails on an override that found no use inside `instance`. */
void rung_overrides_close(struct rung_overrides overrides, const struct rung_hierarchy *hierarchy,
                          const struct rung_instance *instance);

bool rung_override_match(struct rung_override *override, const struct rung_level *levels,
                         uint32_t depth);

/* The value, for an element that it is used on. */
const struct rung_expression *rung_override_use(struct rung_override *override,
                                                enum rung_reading reading);

#endif
