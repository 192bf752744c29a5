/* The entry points of a load, and the owner of its memory. */
#include "topology/loader.h"
#include "topology/registry.h"
#include "topology/unused.h"

#include <stdlib.h>

#define CLOCK_HZ_DEFAULT 1e9

struct request {
    const char *name, *yaml;
    const char *const *overrides;
};

static void *keep(struct rung_load *load, size_t count, size_t size)
{
    return rung_load_need(load, rung_arena_allocate(load->kept, count * size));
}

static void keep_request(struct rung_load *load, struct request request,
                         struct rung_topology *topology)
{
    size_t count = 0;
    while (request.overrides && request.overrides[count])
        count++;
    const char **overrides = keep(load, count + 1, sizeof *overrides);
    for (size_t i = 0; i < count; i++)
        overrides[i] = rung_load_keep(load, request.overrides[i]);
    topology->overrides = overrides;
    topology->file = rung_load_keep(load, request.name);
}

static struct rung_netlist_param keep_param(struct rung_builder *builder, const char *name,
                                            struct rung_datum datum)
{
    struct rung_netlist_param param = {.name = rung_load_keep(builder->load, name)};
    if (datum.kind == RUNG_DATUM_TEXT) {
        param.storage = RUNG_STRING;
        param.value.text = rung_builder_share(builder, datum.text, strlen(datum.text));
    } else if (datum.kind == RUNG_DATUM_REAL) {
        param.storage = RUNG_DOUBLE;
        param.value.real = datum.real;
    } else {
        enum rung_storage integer = datum.integer > INT64_MAX ? RUNG_U64 : RUNG_I64;
        param.storage = datum.kind == RUNG_DATUM_BOOL ? RUNG_BOOL : integer;
        param.value.natural = (uint64_t)datum.integer;
    }
    return param;
}

static struct rung_datum plain_real(double value)
{
    return (struct rung_datum){
        .kind = RUNG_DATUM_REAL, .real = value, .position = RUNG_POSITION_START};
}

static struct rung_use use_of(const struct rung_param *param, const char *units)
{
    return (struct rung_use){param->name, units,
                             param->expression ? param->expression->start : param->position};
}

/* The clock comes first, since any other value may be a time. */
static void resolve_settings(struct rung_load *load, const struct rung_params *params,
                             struct rung_topology *topology)
{
    struct rung_datum *clock = &load->globals[RUNG_GLOBAL_CLOCK];
    struct rung_datum *delay = &load->globals[RUNG_GLOBAL_STOP_DELAY];
    if (!params->items[RUNG_GLOBAL_CLOCK].expression)
        *clock = plain_real(CLOCK_HZ_DEFAULT);
    if (!params->items[RUNG_GLOBAL_STOP_DELAY].expression)
        *delay = plain_real(RUNG_STOP_DELAY_DEFAULT);

    rung_params_resolve(load, params, RUNG_GLOBAL_CLOCK, load->globals, NULL);
    topology->clock_hz = rung_datum_real(
        load, *clock, use_of(&params->items[RUNG_GLOBAL_CLOCK], "Hz"), 1, RUNG_CLOCK_HZ_MAX);
    *clock = (struct rung_datum){.kind = RUNG_DATUM_REAL,
                                 .measure = RUNG_MEASURE_FREQUENCY,
                                 .real = topology->clock_hz,
                                 .position = clock->position};
    rung_params_resolve(load, params, RUNG_GLOBAL_STOP_DELAY, load->globals, NULL);
    topology->stop_delay = (uint32_t)rung_datum_whole(
        load, *delay, use_of(&params->items[RUNG_GLOBAL_STOP_DELAY], "cycles"), 1,
        RUNG_LATENCY_MAX);
}

static void resolve_params(struct rung_scope scope, struct rung_builder *builder,
                           struct rung_topology *topology)
{
    struct rung_load *load = scope.load;
    const struct rung_params *params = scope.globals;
    rung_params_compile(scope, params);
    load->globals = rung_load_allocate(load, params->count, sizeof *load->globals);
    for (uint32_t slot = RUNG_GLOBAL_FIRST_PARAM; slot < params->count; slot++) {
        const struct rung_param *param = &params->items[slot];
        if (!param->expression)
            rung_load_fail(load, param->position,
                           "param '%s' has no value; give one here, or with --set %s=VALUE",
                           param->name, param->name);
    }
    resolve_settings(load, params, topology);
    for (uint32_t slot = RUNG_GLOBAL_FIRST_PARAM; slot < params->count; slot++)
        rung_params_resolve(load, params, slot, load->globals, NULL);

    topology->params = keep(load, params->count, sizeof *topology->params);
    for (uint32_t slot = RUNG_GLOBAL_FIRST_PARAM; slot < params->count; slot++) {
        const struct rung_param *param = &params->items[slot];
        rung_param_check(load, param, load->globals[slot], param->expression->start, NULL);
        topology->params[topology->param_count++] =
            keep_param(builder, param->name, load->globals[slot]);
    }
}

static void load_plugins(struct rung_load *load, const struct rung_outline_file *file,
                         struct rung_registry *registry)
{
    struct rung_nodes paths = rung_node_one_or_more(rung_node_get(file->root, "plugins"));
    for (uint32_t i = 0; i < paths.count; i++) {
        const struct rung_node *path = rung_node_scalar(load, &paths.items[i], "a plug-in");
        struct rung_error cause = {0};
        if (!rung_registry_load(registry,
                                rung_source_file_resolve(load, path->position, path->text), &cause))
            rung_load_fail(load, path->position, "%s", cause.text);
    }
}

static void build(struct rung_loader *loader, struct request request,
                  struct rung_topology *topology)
{
    struct rung_load *load = &loader->load;
    const struct rung_outline *outline = &loader->outline;
    keep_request(load, request, topology);
    rung_outline_read(load, &loader->outline, request.name, request.yaml);
    for (uint32_t i = 0; i < outline->files.count; i++)
        load_plugins(load, &outline->files.items[i], topology->storage->registry);
    rung_catalogue_check(&loader->catalogue);

    struct rung_scope scope = {.load = load, .arena = &load->arena, .globals = &outline->params};
    struct rung_overrides overrides = {0};
    for (uint32_t i = 0; i < outline->files.count; i++)
        rung_overrides_read(scope, outline->files.items[i].body.set, &overrides);
    rung_overrides_read_texts(scope, topology->overrides, &overrides);
    resolve_params(scope, &loader->builder, topology);

    rung_expand(loader, overrides);
    rung_catalogue_check_cycles(&loader->catalogue);
    rung_unused_check(load, outline, topology->overrides);
    if (loader->builder.units.count == 0)
        rung_load_fail(load, RUNG_POSITION_START, "the topology has no units");
    rung_builder_wire(&loader->builder);
}

static bool try_to_build(struct rung_loader *loader, struct request request,
                         struct rung_topology *topology)
{
    if (setjmp(loader->escape))
        return false;
    build(loader, request, topology);
    return true;
}

static void finish_loader(struct rung_loader *loader, struct rung_topology *topology)
{
    rung_builder_finish(&loader->builder, topology);
    rung_outline_finish(&loader->outline);
    free(loader->hierarchy.instances.items);
    free(loader->hierarchy.terminals.items);
    free(loader->arguments.items);
    free(loader->values.items);
    free(loader->positions.items);
    rung_arena_finish(&loader->scratch);
}

static struct rung_topology *load_topology(const struct rung_registry *registry,
                                           struct request request, struct rung_error *error)
{
    struct rung_registry *own = rung_registry_extend(registry);
    struct rung_topology *topology = rung_builder_blank(own, error);
    if (!topology)
        return NULL;
    /* A load tries some text as an expression, and that must leave no error behind. */
    struct rung_error fault = {0};
    struct rung_loader loader = {
        .catalogue = {.load = &loader.load, .registry = own, .outline = &loader.outline},
    };
    rung_builder_init(&loader.builder, &loader.load, topology, &loader.escape, &fault);
    bool is_built = try_to_build(&loader, request, topology);
    finish_loader(&loader, topology);
    if (is_built)
        return topology;
    *error = fault;
    rung_topology_destroy(topology);
    return NULL;
}

struct rung_topology *rung_topology_load(const struct rung_registry *registry, const char *path,
                                         const char *const *overrides, struct rung_error *error)
{
    return load_topology(registry, (struct request){path, NULL, overrides}, error);
}

struct rung_topology *rung_topology_parse(const struct rung_registry *registry, const char *name,
                                          const char *yaml, const char *const *overrides,
                                          struct rung_error *error)
{
    return load_topology(registry, (struct request){name, yaml, overrides}, error);
}

void rung_topology_destroy(struct rung_topology *topology)
{
    if (!topology)
        return;
    free(topology->types);
    free(topology->groups);
    free(topology->shapes);
    rung_netlist_free_arrays(topology);
    free(topology->storage->lines.items);
    free(topology->storage->runs.items);
    rung_map_finish(&topology->storage->shared);
    rung_arena_finish(&topology->storage->arena);
    rung_registry_destroy(topology->storage->registry);
    rung_topology_destroy(topology->exact);
    free(topology->storage);
    free(topology);
}

const struct rung_registry *rung_topology_registry(const struct rung_topology *topology)
{
    return topology->storage->registry;
}

uint32_t rung_topology_unit_count(const struct rung_topology *topology)
{
    return topology->unit_count;
}

uint32_t rung_topology_link_count(const struct rung_topology *topology)
{
    return topology->link_count;
}

const char *rung_topology_unit_path(const struct rung_topology *topology, uint32_t unit)
{
    return topology->units[unit].path;
}

const struct rung_type *rung_topology_unit_type(const struct rung_topology *topology, uint32_t unit)
{
    return topology->types[topology->units[unit].type].type;
}

uint32_t rung_topology_find(const struct rung_topology *topology, const char *path)
{
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        if (strcmp(topology->units[unit].path, path) == 0)
            return unit;
    }
    return RUNG_NONE;
}

struct rung_location rung_netlist_place(const struct rung_topology *topology, uint32_t unit,
                                        uint32_t row)
{
    const struct rung_topology_storage *storage = topology->storage;
    return rung_position_place(
        &storage->lines,
        rung_storage_position(storage, rung_topology_unit_type(topology, unit), unit, row));
}
