/* What `type:` can name: a unit type, a module, or a preset of either. */
#ifndef RUNG_TOPOLOGY_KIND_H
#define RUNG_TOPOLOGY_KIND_H

#include "topology/netlist.h"
#include "topology/outline.h"

/* Its settings have slots: a unit type's rows or a module's params, and then the period. */
struct rung_kind {
    const char *name;
    const struct rung_type *type; /* or else */
    struct rung_module *module;
    uint32_t period_slot;
    const struct rung_expression **presets; /* by slot; they see only the top level's params */
};

struct rung_catalogue {
    struct rung_load *load;
    const struct rung_registry *registry;
    const struct rung_outline *outline;
    uint32_t preset_depth;
};

/* Fails if a module takes the name of a unit type, or one that a later release could ship. */
void rung_catalogue_check(const struct rung_catalogue *catalogue);

/* Fails on a module that holds itself whatever the params, even if nothing uses it. */
void rung_catalogue_check_cycles(const struct rung_catalogue *catalogue);

const struct rung_kind *rung_catalogue_find(struct rung_catalogue *catalogue, const char *name,
                                            rung_position position);

/* The instances that one instance is sure to bring, with itself, found without making any. */
uint64_t rung_catalogue_least_size(const struct rung_catalogue *catalogue,
                                   struct rung_module *module, uint32_t depth);

/* RUNG_NONE if the kind has no such setting. */
uint32_t rung_kind_slot(const struct rung_load *load, const struct rung_kind *kind,
                        const char *name);

enum rung_reading rung_kind_reading(const struct rung_kind *kind, uint32_t slot);

_Noreturn void rung_kind_fail_on_name(struct rung_load *load, const struct rung_kind *kind,
                                      const char *name, rung_position position);

/* By slot: what `map` says, or else the preset, or else NULL. */
const struct rung_expression **rung_kind_compile(const struct rung_scope *scope,
                                                 const struct rung_kind *kind,
                                                 const struct rung_node *map);

#endif
