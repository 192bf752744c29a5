/* A topology: units and links, loaded from YAML, validated, and from then on read-only. */
#ifndef RUNG_TOPOLOGY_H
#define RUNG_TOPOLOGY_H

#include <rung/registry.h>
#include <stdio.h>

struct rung_topology;

/*
 * `path` is a file, or else a shipped topology's name. `overrides` are `PATH=VALUE` texts, ended by
 * NULL, or NULL. The registry must outlive the result. A topology's `plugins` run their code.
 */
RUNG_API struct rung_topology *rung_topology_load(const struct rung_registry *registry,
                                                  const char *path, const char *const *overrides,
                                                  struct rung_error *error);

/* The same for YAML in memory. `name` stands for the file in errors and relative paths. */
RUNG_API struct rung_topology *rung_topology_parse(const struct rung_registry *registry,
                                                   const char *name, const char *yaml,
                                                   const char *const *overrides,
                                                   struct rung_error *error);

RUNG_API void rung_topology_destroy(struct rung_topology *topology);

/* Writes flat YAML that loads again, from any folder, to the same result. */
RUNG_API bool rung_topology_write(const struct rung_topology *topology, FILE *file,
                                  struct rung_error *error);

/* The registry that it was loaded with, plus what its own `plugins` brought. */
RUNG_API const struct rung_registry *rung_topology_registry(const struct rung_topology *topology);

RUNG_API uint32_t rung_topology_unit_count(const struct rung_topology *topology);
RUNG_API uint32_t rung_topology_link_count(const struct rung_topology *topology);

/* Units are numbered from 0 in the order of their declaration. */
RUNG_API const char *rung_topology_unit_path(const struct rung_topology *topology, uint32_t unit);
RUNG_API const struct rung_type *rung_topology_unit_type(const struct rung_topology *topology,
                                                         uint32_t unit);

/* The unit with this path, such as "mid[2,0].l1", or RUNG_NONE. It looks at each in turn. */
RUNG_API uint32_t rung_topology_find(const struct rung_topology *topology, const char *path);

#endif
