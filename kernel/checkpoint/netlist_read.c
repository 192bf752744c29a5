/* Feeds a saved topology to the loader's builder. As in any load, a fault jumps to the entry. */
#include "checkpoint/netlist.h"
#include "topology/builder.h"
#include "topology/path.h"
#include "topology/row.h"

#include <math.h>
#include <rung/mode.h>

#define HERE RUNG_POSITION_START

struct saved_row {
    enum rung_saved_role role;
    const char *name;
    uint32_t row; /* in today's table, or RUNG_NONE */
};

struct saved_type {
    const struct rung_type *type;
    uint32_t number; /* in the builder */
    uint32_t row_count;
    struct saved_row *rows;
    union rung_value *values; /* by today's row: the defaults, then the latest unit's */
    const rung_position *positions;
};

struct reader {
    struct rung_slice saved;
    const struct rung_registry *registry;
    struct rung_topology *topology;
    struct rung_load load;
    struct rung_builder builder;
    struct saved_type *types;
    uint32_t type_count;
    const char *mode;
    uint32_t interval;
    jmp_buf escape;
};

static void expect(struct reader *reader, bool condition)
{
    if (!condition || reader->saved.has_failed)
        rung_load_fail(&reader->load, HERE, "the checkpoint is corrupt: its topology is unsound");
}

static uint32_t read_between(struct reader *reader, uint64_t least, uint64_t most)
{
    uint64_t number = rung_get_number(&reader->saved);
    expect(reader, number >= least && number <= most && number <= UINT32_MAX);
    return (uint32_t)number;
}

static uint32_t read_below(struct reader *reader, uint32_t bound)
{
    expect(reader, bound > 0);
    return read_between(reader, 0, bound - 1);
}

/* Each item takes a byte at least. */
static uint32_t read_length(struct reader *reader)
{
    return read_between(reader, 0, reader->saved.size);
}

static const char *keep_text(struct reader *reader)
{
    return rung_load_keep(&reader->load, rung_get_text(&reader->saved));
}

static void *keep_array(struct reader *reader, size_t count, size_t size)
{
    return rung_load_need(&reader->load, rung_arena_allocate(reader->load.kept, count * size));
}

static struct rung_netlist_param read_param(struct reader *reader)
{
    static const enum rung_storage storages[] = {
        [RUNG_SAVED_NATURAL] = RUNG_U64, [RUNG_SAVED_INTEGER] = RUNG_I64,
        [RUNG_SAVED_BOOL] = RUNG_BOOL,   [RUNG_SAVED_REAL] = RUNG_DOUBLE,
        [RUNG_SAVED_TEXT] = RUNG_STRING,
    };
    struct rung_netlist_param param = {.name = keep_text(reader)};
    param.storage = storages[read_below(reader, RUNG_LENGTH_OF(storages))];
    if (param.storage == RUNG_STRING)
        param.value.text = keep_text(reader);
    else
        param.value.natural = rung_get_number(&reader->saved);
    return param;
}

static void read_settings(struct reader *reader)
{
    struct rung_topology *topology = reader->topology;
    topology->file = keep_text(reader);
    uint32_t count = read_length(reader);
    const char **overrides = keep_array(reader, (size_t)count + 1, sizeof *overrides);
    for (uint32_t i = 0; i < count; i++)
        overrides[i] = keep_text(reader);
    topology->overrides = overrides;
    topology->clock_hz = (union rung_value){.natural = rung_get_number(&reader->saved)}.real;
    expect(reader, topology->clock_hz >= 1 && topology->clock_hz <= RUNG_CLOCK_HZ_MAX);
    topology->stop_delay = read_between(reader, 1, RUNG_LATENCY_MAX);
    count = read_length(reader);
    topology->params = keep_array(reader, (size_t)count + 1, sizeof *topology->params);
    for (; topology->param_count < count; topology->param_count++)
        topology->params[topology->param_count] = read_param(reader);
}

static struct saved_row read_row(struct reader *reader, const struct rung_type *type)
{
    static const enum rung_row_kind kinds[] = {
        [RUNG_SAVED_PARAM] = RUNG_ROW_PARAM,
        [RUNG_SAVED_INPUT] = RUNG_ROW_INPUT,
        [RUNG_SAVED_OUTPUT] = RUNG_ROW_OUTPUT,
    };
    struct saved_row row = {.role = read_below(reader, RUNG_LENGTH_OF(kinds)), .row = RUNG_NONE};
    row.name = rung_get_text(&reader->saved);
    if (row.role != RUNG_SAVED_OTHER)
        row.row = rung_row_find(type, kinds[row.role], row.name);
    if (row.role == RUNG_SAVED_PARAM && row.row == RUNG_NONE)
        rung_load_fail(&reader->load, HERE, "unit type '%s' no longer has the parameter '%s'",
                       type->name, row.name);
    return row;
}

static void set_default(struct reader *reader, const struct saved_type *saved, uint32_t row)
{
    const struct rung_row *param = &saved->type->rows[row];
    bool is_saved = false;
    for (uint32_t i = 0; i < saved->row_count; i++)
        is_saved |= saved->rows[i].row == row;
    if (param->required && !is_saved)
        rung_load_fail(&reader->load, HERE, "unit type '%s' now needs a value for '%s'",
                       saved->type->name, param->name);
    saved->values[row] = rung_row_default(param);
}

static void read_type(struct reader *reader, struct saved_type *saved)
{
    struct rung_load *load = &reader->load;
    const char *name = rung_get_text(&reader->saved);
    saved->row_count = read_length(reader);
    const struct rung_type *type = rung_registry_find(reader->registry, name);
    if (!type)
        rung_load_fail(load, HERE, "it needs the unit type '%s', which is not loaded", name);
    saved->type = type;
    saved->number = rung_builder_type(&reader->builder, type);
    expect(reader, saved == &reader->types[saved->number]);
    saved->rows = rung_load_allocate(load, (size_t)saved->row_count + 1, sizeof *saved->rows);
    for (uint32_t i = 0; i < saved->row_count; i++)
        saved->rows[i] = read_row(reader, type);
    saved->values = rung_load_allocate(load, (size_t)type->row_count + 1, sizeof *saved->values);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].kind == RUNG_ROW_PARAM)
            set_default(reader, saved, row);
    }
    rung_position *positions = keep_array(reader, (size_t)type->row_count + 1, sizeof *positions);
    positions[type->row_count] = HERE;
    saved->positions = positions;
}

static struct rung_datum read_datum(struct reader *reader, enum rung_saved_value kind)
{
    struct rung_datum datum = {.kind = RUNG_DATUM_TEXT, .position = HERE};
    if (kind == RUNG_SAVED_TEXT) {
        datum.text = rung_get_text(&reader->saved);
        return datum;
    }
    union rung_value value = {.natural = rung_get_number(&reader->saved)};
    if (kind == RUNG_SAVED_REAL) {
        expect(reader, isfinite(value.real));
        datum.kind = RUNG_DATUM_REAL;
        datum.real = value.real;
    } else {
        datum.kind = kind == RUNG_SAVED_BOOL ? RUNG_DATUM_BOOL : RUNG_DATUM_INTEGER;
        datum.integer = kind == RUNG_SAVED_INTEGER ? (rung_wide)value.integer : value.natural;
    }
    return datum;
}

static union rung_value read_value(struct reader *reader, const struct rung_row *row)
{
    enum rung_saved_value kind = read_between(reader, 0, RUNG_SAVED_DEFAULT);
    if (kind == RUNG_SAVED_DEFAULT)
        return rung_row_default(row);
    union rung_value value = rung_row_value(&reader->load, row, read_datum(reader, kind), HERE);
    if (row->storage == RUNG_STRING)
        value.text = rung_builder_share(&reader->builder, value.text, strlen(value.text));
    return value;
}

/* The builder takes it for granted that brackets close. */
static bool is_path(const char *path)
{
    const char *open = strrchr(path, '[');
    return *path && strlen(path) <= RUNG_PATH_BYTES_MAX && (!open || strchr(open, ']'));
}

static void read_unit(struct reader *reader)
{
    struct rung_builder *builder = &reader->builder;
    const char *path = keep_text(reader);
    expect(reader, is_path(path));
    const struct saved_type *saved = &reader->types[read_below(reader, reader->type_count)];
    struct rung_netlist_unit unit = {.type = saved->number};
    unit.period = read_between(reader, 1, RUNG_LATENCY_MAX);
    for (const struct saved_row *row = saved->rows; row < saved->rows + saved->row_count; row++) {
        if (row->role == RUNG_SAVED_PARAM)
            saved->values[row->row] = read_value(reader, &saved->type->rows[row->row]);
    }
    unit.values =
        rung_builder_share(builder, saved->values, saved->type->row_count * sizeof *saved->values);
    unit.group = rung_builder_group(builder, path, unit.type, HERE);
    rung_builder_add_unit(builder, path, &unit, saved->positions);
}

static struct rung_netlist_end read_end(struct reader *reader, enum rung_saved_role role,
                                        struct rung_netlist_end before)
{
    uint32_t unit = (before.unit + read_below(reader, RUNG_UNITS_MAX)) % RUNG_UNITS_MAX;
    expect(reader, unit < reader->builder.units.count);
    const struct saved_type *saved = &reader->types[reader->builder.units.items[unit].type];
    const struct saved_row *row = &saved->rows[read_below(reader, saved->row_count)];
    uint32_t index = read_between(reader, 0, RUNG_PORT_INDEX_MAX);
    expect(reader, row->role == role);
    if (row->row == RUNG_NONE || (index && !saved->type->rows[row->row].is_array))
        rung_load_fail(&reader->load, HERE, "unit type '%s' no longer has the port%s '%s'",
                       saved->type->name, index ? " array" : "", row->name);
    return (struct rung_netlist_end){unit, (uint16_t)row->row, (uint16_t)index};
}

static void read_links(struct reader *reader)
{
    struct rung_builder *builder = &reader->builder;
    uint32_t shapes = read_length(reader);
    struct rung_timing *timings =
        rung_load_allocate(&reader->load, (size_t)shapes + 1, sizeof *timings);
    for (uint32_t i = 0; i < shapes; i++) {
        timings[i].latency = read_between(reader, 1, RUNG_LATENCY_MAX);
        timings[i].width = read_between(reader, 1, RUNG_WIDTH_MAX);
        timings[i].capacity = read_between(reader, 1, UINT32_MAX);
    }
    for (uint32_t i = 0, count = read_length(reader); i < count; i++) {
        struct rung_netlist_link before = {0};
        if (i >= 2)
            before = builder->links.items[i - 2];
        struct rung_netlist_end from = read_end(reader, RUNG_SAVED_OUTPUT, before.from);
        struct rung_netlist_end to = read_end(reader, RUNG_SAVED_INPUT, before.to);
        rung_builder_add_link(builder, from, to, &timings[read_below(reader, shapes)], HERE);
    }
}

static bool read_all(struct reader *reader, const char *name)
{
    struct rung_load *load = &reader->load;
    if (setjmp(reader->escape))
        return false;
    /* Line 0, so that an error names the checkpoint alone. */
    const struct rung_source_file *source = rung_source_file_create(load, name);
    *RUNG_APPEND(load, *load->lines) = (struct rung_source_line){source, HERE, 0};
    read_settings(reader);
    reader->type_count = read_length(reader);
    reader->types = rung_load_allocate(load, (size_t)reader->type_count + 1, sizeof *reader->types);
    for (uint32_t i = 0; i < reader->type_count; i++)
        read_type(reader, &reader->types[i]);
    for (uint32_t count = read_between(reader, 1, RUNG_UNITS_MAX); count; count--)
        read_unit(reader);
    read_links(reader);
    if (reader->saved.size) {
        reader->mode = rung_get_text(&reader->saved);
        reader->interval = read_between(reader, 1, RUNG_INTERVAL_MAX);
    }
    expect(reader, reader->saved.size == 0);
    rung_builder_wire(&reader->builder);
    return true;
}

struct rung_topology *rung_netlist_read(struct rung_slice saved, struct rung_registry *registry,
                                        const char *name, struct rung_error *error)
{
    struct rung_topology *topology = rung_builder_blank(registry, error);
    if (!topology)
        return NULL;
    struct reader reader = {
        .saved = saved,
        .registry = registry,
        .topology = topology,
        .mode = RUNG_MODE_EXACT,
    };
    rung_builder_init(&reader.builder, &reader.load, topology, &reader.escape, error);
    bool is_read = read_all(&reader, name);
    rung_builder_finish(&reader.builder, topology);
    if (is_read)
        return rung_topology_in_mode(topology, reader.mode, reader.interval, error);
    rung_topology_destroy(topology);
    return NULL;
}
