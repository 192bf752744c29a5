/* The state of one load, and the steps that expand statements into the netlist. */
#ifndef RUNG_TOPOLOGY_LOADER_H
#define RUNG_TOPOLOGY_LOADER_H

#include "topology/builder.h"
#include "topology/declaration.h"
#include "topology/override.h"

/* A setting's expression, and the frame that it is evaluated in. */
struct rung_argument {
    const struct rung_expression *expression;
    const struct rung_frame *frame;
};

struct rung_loader {
    struct rung_load load;
    jmp_buf escape;
    struct rung_outline outline;
    struct rung_catalogue catalogue;
    struct rung_hierarchy hierarchy;
    struct rung_builder builder;
    struct rung_arena scratch; /* for top-level statements, which run once and can be millions */

    /* The element that is being made */
    const struct rung_instance *instance; /* that holds it */
    struct rung_override *overrides;      /* in force there */
    struct rung_level levels[RUNG_NESTING_MAX];
    uint32_t depth;
    char path[RUNG_PATH_BYTES_MAX + 1];
    size_t path_length;
    RUNG_LIST(struct rung_argument) arguments; /* by slot */
    RUNG_LIST(union rung_value) values;
    RUNG_LIST(rung_position) positions;
    const struct rung_recipe *last_recipe; /* the one that those three lists describe */
};

/* units.c: the top level, and through it every module. */
void rung_expand(struct rung_loader *loader, struct rung_overrides overrides);

/* settings.c: what an element is, and the values that it gets. */
struct rung_recipe {
    const struct rung_node *map;
    const struct rung_scope *scope;
    const struct rung_expression *type;
    struct rung_recipe_plan *plans; /* one for each kind that `type` has named */
    const char *last_name;
    const struct rung_kind *last_kind;

    /* The last unit, from which the next needs to change only what depends on its indices. */
    const struct rung_instance *made_in;
    uint64_t made_with; /* a bit for each override that matched */
    bool is_reusable, values_vary;
    struct rung_netlist_unit unit;
    const rung_position *positions;
};

struct rung_recipe *rung_recipe_compile(const struct rung_scope *scope,
                                        const struct rung_node *node);

struct rung_settings {
    const struct rung_kind *kind;
    rung_position type_position;
    uint32_t period;
    bool values_vary, rest_varies; /* with the indices; the rest is the kind and the period */
};

/* Fills the loader's `arguments`, once the overrides have been matched. */
struct rung_settings rung_settings_gather(struct rung_loader *loader, struct rung_recipe *recipe,
                                          const struct rung_frame *frame, uint32_t outer_period);

/* These evaluate the arguments: into the recipe's `unit` and `positions`, or a module's params. */
void rung_settings_for_unit(struct rung_loader *loader, struct rung_settings settings,
                            struct rung_recipe *recipe, rung_position position);
void rung_settings_for_module(struct rung_loader *loader, struct rung_settings settings,
                              struct rung_datum *locals, const struct rung_frame *inside,
                              rung_position position);

/* Evaluates again those of a recipe's values that vary. */
void rung_recipe_refresh(struct rung_loader *loader, struct rung_recipe *recipe);

/* resolve.c: what a path leads to. `instance` is where it starts. */

/* The member that a step names; NULL if an earlier step passes over an element. */
const struct rung_member *rung_resolve_member(struct rung_loader *loader,
                                              const struct rung_instance *instance,
                                              struct rung_path path, uint32_t step,
                                              const struct rung_frame *frame);

/* False if a step passes over an element that is left out. */
bool rung_resolve_port(struct rung_loader *loader, const struct rung_instance *instance,
                       struct rung_path path, const struct rung_frame *frame,
                       struct rung_terminal *terminal);

/* Parses `unit.port`, and binds its indices. */
struct rung_path rung_port_path_compile(const struct rung_scope *scope, struct rung_cursor *cursor);

_Noreturn void rung_terminal_fail_on_direction(struct rung_loader *loader,
                                               struct rung_netlist_end other,
                                               struct rung_path path);

/* One direction of the terminal that `path` led to. Fails if it has only the other. */
static inline struct rung_netlist_end rung_terminal_end(struct rung_loader *loader,
                                                        const struct rung_terminal *terminal,
                                                        bool is_input, struct rung_path path)
{
    struct rung_netlist_end end = is_input ? terminal->input : terminal->output;
    if (end.unit == RUNG_NONE)
        rung_terminal_fail_on_direction(loader, is_input ? terminal->output : terminal->input,
                                        path);
    return end;
}

/* misplaced.c: fails if an unused override names a setting that lies at another path. */
void rung_misplaced_check(struct rung_loader *loader, const struct rung_override *override);

/* ports.c: a module's own ports. */
void rung_ports_compile(struct rung_declaration *declaration);
void rung_ports_declare(struct rung_loader *loader, const struct rung_declaration *declaration,
                        struct rung_instance *instance, struct rung_frame *frame);

/* links.c: the entries of `links`. */
struct rung_link_statement *rung_links_compile(struct rung_scope scope,
                                               const struct rung_node *node);
void rung_links_run(struct rung_loader *loader, const struct rung_link_statement *statement,
                    const struct rung_instance *instance, struct rung_frame *frame);

#endif
