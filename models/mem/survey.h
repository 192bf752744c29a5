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

/* Whether lines must carry versions. */
static inline bool rung_mem_is_tested(const struct rung_topology *topology)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        if (unit_is(topology, unit, "mem.tester"))
            return true;
    }
    return false;
}

#endif
