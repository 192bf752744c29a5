/*
 * Builds a topology from C, with no file. Paths, links and values mean what they do in YAML, and
 * are formatted as by printf(). A mistake, or a NULL draft, shows as an error when it is loaded.
 */
#ifndef RUNG_DRAFT_H
#define RUNG_DRAFT_H

#include <rung/topology.h>

struct rung_draft;

/* `name` stands for it in errors and results. */
RUNG_API struct rung_draft *rung_draft_create(const char *name);
RUNG_API void rung_draft_destroy(struct rung_draft *draft);

/* Adds a unit, such as "mid[3]", or an array, such as "mid[i < 8]". */
RUNG_API void rung_draft_add_unit(struct rung_draft *draft, const char *type, const char *path, ...)
    RUNG_PRINTF(3, 4);

/* Adds links, such as "mid[2].out -> mid[3].in". */
RUNG_API void rung_draft_add_link(struct rung_draft *draft, const char *ends, ...)
    RUNG_PRINTF(2, 3);

/*
 * Gives the last unit or link a parameter, its `period`, its `latency` and so on. Before the first
 * of them it sets a key of the topology, such as `clock`, `include` or `plugins`.
 */
RUNG_API void rung_draft_set(struct rung_draft *draft, const char *key, const char *value, ...)
    RUNG_PRINTF(3, 4);

/* The same for text that must not be read as an expression, such as a file's name. */
RUNG_API void rung_draft_set_text(struct rung_draft *draft, const char *key, const char *text);

/* Like rung_topology_load(). The draft may then grow, be loaded again, or be destroyed. */
RUNG_API struct rung_topology *rung_draft_load(struct rung_draft *draft,
                                               const struct rung_registry *registry,
                                               const char *const *overrides,
                                               struct rung_error *error);

#endif
