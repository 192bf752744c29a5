/* Runs a mode's rule, and feeds what results to the loader's builder. */
#include "topology/rewrite.h"

#include "topology/registry.h"
#include "topology/row.h"

#include <stdlib.h>

#define HERE RUNG_POSITION_START

const char *rung_topology_mode(const struct rung_topology *topology)
{
    return topology->mode ? topology->mode : RUNG_MODE_EXACT;
}

uint32_t rung_topology_interval(const struct rung_topology *topology)
{
    return topology->interval;
}

const struct rung_topology *rung_topology_exact(const struct rung_topology *topology)
{
    return topology->exact ? topology->exact : topology;
}

uint32_t rung_topology_exact_unit(const struct rung_topology *topology, uint32_t unit)
{
    return topology->exact ? topology->exact_units[unit] : unit;
}

static const struct rung_extension *find_mode(const struct rung_topology *exact, const char *name,
                                              struct rung_error *error)
{
    const struct rung_registry *registry = rung_topology_registry(exact);
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    rung_suggest_offer(&suggestion, RUNG_MODE_EXACT);
    const struct rung_extension *mode;
    for (size_t i = 0; (mode = rung_registry_extension_at(registry, i)); i++) {
        if (strcmp(mode->kind, RUNG_MODE) != 0 || mode->size != sizeof(struct rung_mode))
            continue;
        if (strcmp(mode->name, name) == 0)
            return mode;
        rung_suggest_offer(&suggestion, mode->name);
    }
    rung_error_set(error, RUNG_ERROR_INPUT, "unknown mode '%s'", name);
    rung_suggest_append(&suggestion, error);
    return NULL;
}

static const struct rung_type *former_type(const struct rung_rewrite *rewrite,
                                           const struct rung_edited_unit *unit)
{
    return unit->is_new ? unit->type : rung_topology_unit_type(rewrite->exact, unit->former);
}

/* Errors name the places that they would in exact mode. */
static const rung_position *positions_of(struct rung_rewrite *rewrite,
                                         const struct rung_edited_unit *unit)
{
    const struct rung_type *former = rung_topology_unit_type(rewrite->exact, unit->former);
    uint32_t count = unit->type->row_count + 1;
    rung_position *positions = rung_load_allocate(&rewrite->load, count, sizeof *positions);
    for (uint32_t row = 0; row < count; row++)
        positions[row] = rung_storage_position(rewrite->exact->storage, former, unit->former,
                                               unit->is_new ? RUNG_NONE : row);
    return rung_builder_share(&rewrite->builder, positions, count * sizeof *positions);
}

/* `*stays` is set, by type of the exact topology, if a unit of it is not extended. */
static const bool *find_staying_types(struct rung_rewrite *rewrite)
{
    bool *stays = rung_load_allocate(&rewrite->load, rewrite->exact->type_count, sizeof *stays);
    for (uint32_t i = 0; i < rewrite->exact->unit_count; i++)
        stays[rewrite->exact->units[i].type] |=
            rewrite->units.items[i].type == rung_topology_unit_type(rewrite->exact, i);
    return stays;
}

/* The type under which a result totals the unit. */
static const struct rung_type *reported_type(const struct rung_rewrite *rewrite,
                                             const struct rung_edited_unit *unit, const bool *stays)
{
    return stays[rewrite->exact->units[unit->former].type] ? former_type(rewrite, unit)
                                                           : unit->type;
}

static void add_unit(struct rung_rewrite *rewrite, struct rung_edited_unit *unit, const bool *stays)
{
    struct rung_builder *builder = &rewrite->builder;
    const struct rung_netlist_unit *former = &rewrite->exact->units[unit->former];
    const rung_position *positions = positions_of(rewrite, unit);
    uint32_t rows = unit->type->row_count;
    uint32_t reported = rung_builder_type(builder, reported_type(rewrite, unit, stays));
    struct rung_netlist_unit entry = {
        .values = unit->values
                      ? rung_builder_share(builder, unit->values, rows * sizeof *unit->values)
                      : former->values,
        .type = rung_builder_type(builder, unit->type),
        .group = rung_builder_group(builder, unit->path, reported, positions[rows]),
        .period = unit->is_new ? 1 : former->period,
    };
    unit->number = rung_builder_add_unit(builder, unit->path, &entry, positions);
}

static void *keep_by_unit(struct rung_rewrite *rewrite, size_t size)
{
    return rung_load_need(&rewrite->load,
                          rung_arena_allocate(rewrite->load.kept, rewrite->units.count * size));
}

static void add_units(struct rung_rewrite *rewrite, struct rung_topology *topology)
{
    uint32_t *formers = keep_by_unit(rewrite, sizeof *formers);
    double *weights = keep_by_unit(rewrite, sizeof *weights);
    const bool *stays = find_staying_types(rewrite);
    struct rung_edited_unit *units = rewrite->units.items;
    for (uint32_t i = 0; i < rewrite->units.count; i++) {
        if (units[i].type)
            rung_builder_type(&rewrite->builder, reported_type(rewrite, &units[i], stays));
    }
    uint32_t reported = rewrite->builder.types.count;
    for (uint32_t i = 0; i < rewrite->units.count; i++) {
        if (!units[i].type)
            continue;
        add_unit(rewrite, &units[i], stays);
        formers[units[i].number] = units[i].former;
        weights[units[i].number] = units[i].weight ? units[i].weight : 1;
    }
    topology->weights = weights;
    topology->exact_units = formers;
    topology->namesake_count = rewrite->builder.types.count - reported;
}

static bool is_removed(const struct rung_rewrite *rewrite, struct rung_end end)
{
    return end.unit < rewrite->units.count && !rewrite->units.items[end.unit].type;
}

static struct rung_netlist_end resolve(struct rung_rewrite *rewrite, struct rung_end end,
                                       enum rung_row_kind kind)
{
    if (end.unit >= rewrite->units.count)
        rung_load_fail(&rewrite->load, HERE, "the mode links unit %u, which is not there",
                       end.unit);
    const struct rung_edited_unit *unit = &rewrite->units.items[end.unit];
    uint32_t row = rung_row_find(unit->type, kind, end.port);
    if (row == RUNG_NONE || end.index > (unit->type->rows[row].is_array ? RUNG_PORT_INDEX_MAX : 0))
        rung_load_fail(&rewrite->load, HERE, "the mode links %s.%s[%u], which is not there",
                       unit->path, end.port, end.index);
    return (struct rung_netlist_end){unit->number, (uint16_t)row, (uint16_t)end.index};
}

static void add_links(struct rung_rewrite *rewrite)
{
    for (uint32_t i = 0; i < rewrite->links.count; i++) {
        const struct rung_edited_link *link = &rewrite->links.items[i];
        if (is_removed(rewrite, link->from) || is_removed(rewrite, link->to))
            continue;
        struct rung_netlist_end from = resolve(rewrite, link->from, RUNG_ROW_OUTPUT);
        struct rung_netlist_end to = resolve(rewrite, link->to, RUNG_ROW_INPUT);
        rung_builder_add_link(&rewrite->builder, from, to, &link->timing, HERE);
    }
}

static bool try_to_rewrite(struct rung_rewrite *rewrite, const struct rung_mode *mode,
                           struct rung_topology *topology)
{
    if (setjmp(rewrite->escape))
        return false;
    const rung_source_lines *lines = &rewrite->exact->storage->lines;
    for (uint32_t i = 0; i < lines->count; i++)
        *RUNG_APPEND(&rewrite->load, *rewrite->load.lines) = lines->items[i];
    rung_edits_begin(rewrite);
    struct rung_error refusal = {0};
    if (!mode->rule(rewrite, rewrite->exact, &refusal)) {
        *rewrite->load.error = refusal;
        return refusal.kind == RUNG_ERROR_NONE && rung_error_no_memory(rewrite->load.error);
    }
    if (rewrite->has_failed)
        return false;
    /* Each edit has set the way out to a place of its own. */
    if (setjmp(rewrite->escape))
        return false;
    add_units(rewrite, topology);
    add_links(rewrite);
    rung_builder_wire(&rewrite->builder);
    return true;
}

static bool build(struct rung_topology *topology, const struct rung_mode *mode,
                  struct rung_error *error)
{
    struct rung_rewrite rewrite = {.exact = topology->exact};
    rung_builder_init(&rewrite.builder, &rewrite.load, topology, &rewrite.escape, error);
    bool is_built = try_to_rewrite(&rewrite, mode, topology);
    rung_builder_finish(&rewrite.builder, topology);
    free(rewrite.units.items);
    free(rewrite.links.items);
    return is_built;
}

/* One with the settings of `exact`, which it then owns, and no units. */
static struct rung_topology *create_empty(struct rung_topology *exact, struct rung_error *error)
{
    struct rung_topology *topology =
        rung_builder_blank(rung_registry_extend(rung_topology_registry(exact)), error);
    if (!topology)
        return NULL;
    *topology = (struct rung_topology){
        .file = exact->file,
        .overrides = exact->overrides,
        .clock_hz = exact->clock_hz,
        .stop_delay = exact->stop_delay,
        .param_count = exact->param_count,
        .params = exact->params,
        .storage = topology->storage,
        .exact = exact,
    };
    return topology;
}

static bool check_request(const struct rung_topology *exact, uint32_t interval,
                          struct rung_error *error)
{
    if (exact->mode)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s is already in the mode '%s'",
                              exact->file, exact->mode);
    return (interval >= 1 && interval <= RUNG_INTERVAL_MAX) ||
           rung_error_set(error, RUNG_ERROR_INPUT, "an interval takes 1 to %d cycles, not %u",
                          RUNG_INTERVAL_MAX, interval);
}

struct rung_topology *rung_topology_in_mode(struct rung_topology *exact, const char *mode,
                                            uint32_t interval, struct rung_error *error)
{
    if (!exact->mode && strcmp(mode, RUNG_MODE_EXACT) == 0)
        return exact;
    const struct rung_extension *found =
        check_request(exact, interval, error) ? find_mode(exact, mode, error) : NULL;
    struct rung_topology *topology = found ? create_empty(exact, error) : NULL;
    if (!topology) {
        rung_topology_destroy(exact);
        return NULL;
    }
    topology->mode = found->name;
    topology->interval = interval;
    if (build(topology, found->data, error))
        return topology;
    rung_topology_destroy(topology);
    return NULL;
}
