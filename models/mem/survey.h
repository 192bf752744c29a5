/* Small questions about a topology. */
#ifndef MODELS_MEM_SURVEY_H
#define MODELS_MEM_SURVEY_H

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

/* The data of the extension that `param` names. NULL if the topology is refused. */
static inline const void *extension_of(void *unit, const char *param, const char *kind, size_t size)
{
    const struct rung_extension *extension = rung_extension_for(unit, param, kind);
    if (extension && extension->size != size) {
        rung_refuse(unit, param, "'%s' is no %s of this release; build it again", extension->name,
                    kind);
        return NULL;
    }
    return extension ? extension->data : NULL;
}

#endif
