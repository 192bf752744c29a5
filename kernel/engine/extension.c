/* Finds the extension that a unit's parameter names. */
#include "base/suggest.h"

#include <rung/setup.h>
#include <string.h>

static const void *data_of(const struct rung_extension *extension, size_t size, void *unit,
                           const char *param)
{
    if (extension->size == size)
        return extension->data;
    rung_refuse(unit, param, "'%s' is no %s of this release; build it again", extension->name,
                extension->kind);
    return NULL;
}

const void *rung_extension_for(void *unit, const char *param, const char *kind, size_t size)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    const char *name = rung_topology_text(topology, rung_self(unit), param);
    if (!name) {
        rung_refuse(unit, NULL, "there is no text parameter '%s' to name an extension", param);
        return NULL;
    }
    const struct rung_registry *registry = rung_topology_registry(topology);
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    for (size_t i = 0; rung_registry_extension_at(registry, i); i++) {
        const struct rung_extension *extension = rung_registry_extension_at(registry, i);
        if (strcmp(extension->kind, kind) != 0)
            continue;
        if (strcmp(extension->name, name) == 0)
            return data_of(extension, size, unit, param);
        rung_suggest_offer(&suggestion, extension->name);
    }
    struct rung_error hint = {0};
    rung_suggest_append(&suggestion, &hint);
    rung_refuse(unit, param, "unknown %s '%s'%s", kind, name, hint.text);
    return NULL;
}
