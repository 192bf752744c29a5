#include "engine/likeness.h"

#include "topology/netlist.h"

#include <rung/internal/ranks.h>
#include <string.h>
#include <xxhash.h>

static uint64_t add_text(uint64_t hash, const char *text)
{
    return XXH3_64bits_withSeed(text, strlen(text), hash);
}

static uint64_t add_numbers(uint64_t hash, uint64_t one, uint64_t other)
{
    const uint64_t numbers[] = {one, other};
    return XXH3_64bits_withSeed(numbers, sizeof numbers, hash);
}

static uint64_t hash_values(const struct rung_type *type, const union rung_value *values)
{
    uint64_t hash = add_text(type->size, type->name);
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (type->rows[i].kind == RUNG_ROW_PARAM)
            hash = type->rows[i].storage == RUNG_STRING ? add_text(hash, values[i].text)
                                                        : add_numbers(hash, values[i].natural, i);
    }
    return hash;
}

static uint64_t hash_units(const struct rung_topology *topology)
{
    uint64_t hash = 0;
    uint64_t of_values = 0;
    for (uint32_t i = 0; i < topology->unit_count; i++) {
        const struct rung_netlist_unit *unit = &topology->units[i];
        if (i == 0 || unit->values != unit[-1].values || unit->type != unit[-1].type)
            of_values = hash_values(topology->types[unit->type].type, unit->values);
        hash = add_numbers(add_text(hash, unit->path), of_values, unit->period);
    }
    return hash;
}

static uint64_t hash_netlist(const struct rung_topology *topology)
{
    uint64_t hash = XXH3_64bits_withSeed(&topology->clock_hz, sizeof topology->clock_hz,
                                         hash_units(topology) + topology->stop_delay);
    for (uint32_t i = 0; i < topology->shape_count; i++) {
        const struct rung_netlist_shape *shape = &topology->shapes[i];
        hash = add_numbers(hash, shape->latency, shape->width);
        hash = add_numbers(hash, shape->capacity, shape->message_size);
    }
    return XXH3_64bits_withSeed(topology->links, topology->link_count * sizeof *topology->links,
                                hash);
}

bool rung_check_likeness(const struct rung_topology *topology, const struct rung_options *options,
                         struct rung_error *error)
{
    const uint64_t settings[] = {options->seed,     options->cycles,  options->warmup,
                                 options->lockstep, options->threads, options->partition};
    uint64_t netlist = hash_netlist(topology);
    return rung_ranks_compare(options->ranks, &netlist, sizeof netlist, "topologies", error) &&
           rung_ranks_compare(options->ranks, settings, sizeof settings, "options", error);
}
