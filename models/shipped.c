/* models/ holds the unit types that ship with Rung. It may use only the public headers. */
#include <rung/registry.h>

bool rung_registry_add_shipped(struct rung_registry *registry, struct rung_error *error)
{
    return rung_registry_add_own(registry, error);
}
