#include "lookaside.h"

bool rung_check_sets(void *unit, const char *param, uint32_t entries, uint32_t ways)
{
    uint32_t sets = entries / ways;
    if (sets > 0 && sets * ways == entries && (sets & (sets - 1)) == 0)
        return true;
    rung_refuse(unit, param, "%u entries in %u ways do not make a power of two of sets", entries,
                ways);
    return false;
}

bool rung_lookaside_init(void *unit, struct lookaside *array, const char *param, uint32_t entries,
                         uint32_t ways)
{
    if (!rung_check_sets(unit, param, entries, ways))
        return false;
    array->set_mask = entries / ways - 1;
    array->ways = ways;
    rung_array_init(unit, &array->keys, entries);
    return true;
}
