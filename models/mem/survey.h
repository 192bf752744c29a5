/* Small questions about a topology. */
#ifndef MODELS_MEM_SURVEY_H
#define MODELS_MEM_SURVEY_H

#include <rung/registry.h>
#include <rung/unit.h>
#include <string.h>

static inline bool is_power_of_two(uint64_t value)
{
    return value && !(value & (value - 1));
}

static inline bool unit_is(const struct rung_topology *topology, uint32_t unit, const char *type)
{
    return strcmp(rung_topology_unit_type(topology, unit)->name, type) == 0;
}

/* 0 if the unit has no such parameter. */
static inline double number_of(const struct rung_topology *topology, uint32_t unit,
                               const char *param)
{
    double value = 0;
    rung_topology_number(topology, unit, param, &value);
    return value;
}

/* Whether the unit speaks the coherence protocol. */
static inline bool is_coherent(const struct rung_topology *topology, uint32_t unit)
{
    return unit_is(topology, unit, "mem.cache") || unit_is(topology, unit, "mem.bus");
}

/* The extension of this kind that bears the name of the unit's type, or NULL. */
static inline const struct rung_extension *extension_of_type(const struct rung_topology *topology,
                                                             uint32_t unit, const char *kind)
{
    const struct rung_registry *registry = rung_topology_registry(topology);
    const struct rung_extension *extension;
    for (size_t i = 0; (extension = rung_registry_extension_at(registry, i)); i++) {
        if (strcmp(extension->kind, kind) == 0 && unit_is(topology, unit, extension->name))
            return extension;
    }
    return NULL;
}

#endif
