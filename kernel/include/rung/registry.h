/* The unit types that a topology may name. */
#ifndef RUNG_REGISTRY_H
#define RUNG_REGISTRY_H

#include <rung/type.h>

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
RUNG_API const struct rung_type *rung_registry_at(const struct rung_registry *registry,
                                                  size_t position);

/* The linker defines these bounds, separately in each program and shared library. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
extern const rung_type_getter __start_rung_types[] __attribute__((weak, visibility("hidden")));
extern const rung_type_getter __stop_rung_types[] __attribute__((weak, visibility("hidden")));
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* Adds each RUNG_UNIT that is linked into the calling program or library and is not there yet. */
static inline bool rung_registry_add_own(struct rung_registry *registry, struct rung_error *error)
{
    for (const rung_type_getter *get = __start_rung_types; get != __stop_rung_types; get++) {
        const struct rung_type *type = (*get)();
        if (rung_registry_find(registry, type->name) != type &&
            !rung_registry_add(registry, type, error))
            return false;
    }
    return true;
}

#endif
