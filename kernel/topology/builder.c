#include "topology/builder.h"

#include "topology/path.h"
#include "topology/row.h"

#include <stdlib.h>

struct rung_topology *rung_builder_blank(struct rung_registry *registry, struct rung_error *error)
{
    struct rung_topology *topology = calloc(1, sizeof *topology);
    struct rung_topology_storage *storage = calloc(1, sizeof *storage);
    if (!topology || !storage || !registry) {
        rung_registry_destroy(registry);
        free(storage);
        free(topology);
        rung_error_no_memory(error);
        return NULL;
    }
    storage->registry = registry;
    topology->storage = storage;
    return topology;
}

void rung_builder_init(struct rung_builder *builder, struct rung_load *load,
                       struct rung_topology *topology, jmp_buf *escape, struct rung_error *error)
{
    struct rung_topology_storage *storage = topology->storage;
    *load = (struct rung_load){.error = error,
                               .escape = escape,
                               .kept = &storage->arena,
                               .lines = &storage->lines,
                               .next_position = RUNG_POSITION_START};
    *builder = (struct rung_builder){.load = load, .storage = storage};
}

const void *rung_builder_share(struct rung_builder *builder, const void *bytes, size_t length)
{
    const struct rung_map_entry *entry = rung_load_need(
        builder->load, rung_map_enter(&builder->storage->shared, NULL, bytes, length));
    return entry->key;
}

uint32_t rung_builder_type(struct rung_builder *builder, const struct rung_type *type)
{
    for (uint32_t i = 0; i < builder->types.count; i++) {
        if (builder->types.items[i].type == type)
            return i;
    }
    struct rung_load *load = builder->load;
    uint16_t *port_of_row =
        rung_load_need(load, rung_arena_allocate(load->kept, type->row_count * sizeof(uint16_t)));
    uint16_t port_count = 0;
    for (uint32_t row = 0; row < type->row_count; row++)
        port_of_row[row] = rung_row_is_port(&type->rows[row]) ? port_count++ : UINT16_MAX;
    *RUNG_APPEND(load, builder->types) = (struct rung_netlist_type){
        .type = type, .port_count = port_count, .port_of_row = port_of_row};
    return builder->types.count - 1;
}

uint32_t rung_builder_group(struct rung_builder *builder, const char *path, uint32_t type,
                            rung_position position)
{
    char name[RUNG_PATH_BYTES_MAX + 1];
    size_t length = 0;
    for (; *path; path++) {
        if (*path == '[')
            path += strcspn(path, "]");
        else
            name[length++] = *path;
    }
    struct rung_load *load = builder->load;
    struct rung_map_entry *entry =
        rung_load_need(load, rung_map_enter(&builder->storage->shared,
                                            builder->types.items[type].type, name, length));
    if (!entry->number) {
        *RUNG_APPEND(load, builder->groups) = (struct rung_netlist_group){
            .name = entry->key, .type = type, .place = rung_position_place(load->lines, position)};
        entry->number = builder->groups.count;
    }
    return (uint32_t)entry->number - 1;
}

void rung_builder_foresee(struct rung_builder *builder, uint64_t count, rung_position position)
{
    if (builder->units.count + count > RUNG_UNITS_MAX)
        rung_load_fail(builder->load, position, "more than the limit of %u units", RUNG_UNITS_MAX);
}

uint32_t rung_builder_add_unit(struct rung_builder *builder, const char *path,
                               const struct rung_netlist_unit *unit, const rung_position *positions)
{
    struct rung_load *load = builder->load;
    struct rung_topology_storage *storage = builder->storage;
    struct rung_netlist_type *type = &builder->types.items[unit->type];
    rung_position position = positions[type->type->row_count];
    rung_builder_foresee(builder, 1, position);
    if (builder->ports.count + type->port_count > RUNG_PORTS_MAX)
        rung_load_fail(load, position, "more than the limit of %u ports", RUNG_PORTS_MAX);

    if (!storage->runs.count || storage->runs.items[storage->runs.count - 1].positions != positions)
        *RUNG_APPEND(load, storage->runs) = (struct rung_unit_run){builder->units.count, positions};
    struct rung_netlist_unit *entry = RUNG_APPEND(load, builder->units);
    *entry = *unit;
    entry->path = path;
    entry->ordinal = type->unit_count++;
    entry->first_port = builder->ports.count;
    for (uint32_t i = 0; i < type->port_count; i++)
        *RUNG_APPEND(load, builder->ports) = (struct rung_netlist_port){0};

    return builder->units.count - 1;
}

void rung_builder_finish(struct rung_builder *builder, struct rung_topology *topology)
{
    topology->types = builder->types.items;
    topology->type_count = builder->types.count;
    topology->groups = builder->groups.items;
    topology->group_count = builder->groups.count;
    topology->units = builder->units.items;
    topology->unit_count = builder->units.count;
    topology->shapes = builder->shapes.items;
    topology->shape_count = builder->shapes.count;
    topology->links = builder->links.items;
    topology->link_count = builder->links.count;
    topology->ports = builder->ports.items;
    topology->wires = builder->wires;
    free(builder->link_runs.items);
    rung_map_finish(&builder->load->names);
    rung_arena_finish(&builder->load->arena);
}

rung_position rung_storage_position(const struct rung_topology_storage *storage,
                                    const struct rung_type *type, uint32_t unit, uint32_t row)
{
    uint32_t low = 0;
    uint32_t high = storage->runs.count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (storage->runs.items[middle].first <= unit)
            low = middle;
        else
            high = middle;
    }
    const rung_position *positions = storage->runs.items[low].positions;
    return positions[row < type->row_count && positions[row] ? row : type->row_count];
}
