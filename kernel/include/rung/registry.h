/* The unit types and extensions that a topology may name. */
#ifndef RUNG_REGISTRY_H
#define RUNG_REGISTRY_H

#include <rung/plugin.h>

struct rung_registry;

RUNG_API struct rung_registry *rung_registry_create(struct rung_error *error);
RUNG_API void rung_registry_destroy(struct rung_registry *registry);

/* Refuses another ABI, a name that is taken, and a table that contradicts itself. */
RUNG_API bool rung_registry_add(struct rung_registry *registry, const struct rung_type *type,
                                struct rung_error *error);

/* Adds the types that ship with Rung. */
RUNG_API bool rung_registry_add_shipped(struct rung_registry *registry, struct rung_error *error);

RUNG_API const struct rung_type *rung_registry_find(const struct rung_registry *registry,
                                                    const char *name);

/* Types in order of their names; NULL past the last. */
RUNG_API const struct rung_type *rung_registry_type_at(const struct rung_registry *registry,
                                                       size_t position);

/*
 * Loads a plug-in, which runs its code, and adds all that it offers or nothing. A path without a
 * slash is in the working folder. Loading the same file again does nothing.
 */
RUNG_API bool rung_registry_load(struct rung_registry *registry, const char *path,
                                 struct rung_error *error);

/* Adds what the registry does not hold yet: all of it, or nothing. */
RUNG_API bool rung_registry_add_manifest(struct rung_registry *registry,
                                         const struct rung_manifest *manifest,
                                         struct rung_error *error);

/* Adds each RUNG_UNIT and RUNG_EXTENSION that is linked into the calling program or library. */
static inline bool rung_registry_add_own(struct rung_registry *registry, struct rung_error *error)
{
    const struct rung_manifest own = RUNG_OWN_MANIFEST_;
    return rung_registry_add_manifest(registry, &own, error);
}

/* Extensions in order of their kinds and names; NULL past the last. */
RUNG_API const struct rung_extension *
rung_registry_extension_at(const struct rung_registry *registry, size_t position);

/* The absolute paths of the plug-ins in the order of loading; NULL past the last. */
RUNG_API const char *rung_registry_plugin_at(const struct rung_registry *registry, size_t position);

#endif
