/* A sweep's table, as CSV or JSON. */
#include "common/filter.h"
#include "common/json_file.h"
#include "model/model.h"
#include "sweep.h"

#include <errno.h>
#include <rung/output.h>
#include <string.h>

enum {
    DIGITS = 15
};

/* A number if the text is one. */
static json_t *value_as_json(const char *text)
{
    json_t *number = json_loads(text, JSON_DECODE_ANY, NULL);
    if (json_is_number(number))
        return number;
    json_decref(number);
    return json_string(text);
}

json_t *sweep_values_as_json(const struct sweep *sweep, size_t point, size_t left_out)
{
    json_t *values = json_object();
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        if (axis != left_out)
            json_object_set_new(values, sweep->axes[axis].path,
                                value_as_json(sweep_value(sweep, point, axis)));
    }
    return values;
}

/* A statistic's name has a dot; the figures of the run as a whole are always shown. */
static bool is_shown(const char *name, const char *const *patterns)
{
    for (size_t i = 0; patterns && patterns[i]; i++) {
        if (filter_matches(name, patterns[i]))
            return true;
    }
    return !patterns || !strchr(name, '.');
}

static json_t *make_row(const struct sweep *sweep, size_t number, const char *const *patterns)
{
    const struct task *point = &sweep->batch.tasks[number];
    json_t *row = json_pack("{s:o, s:s}", "values",
                            sweep_values_as_json(sweep, number, SWEEP_NO_AXIS), "ended", "failed");
    if (sweep->load_axis != SWEEP_NO_AXIS && json_object_get(point->outcome, "latency"))
        json_object_set_new(row, "saturated", json_boolean(sweep->is_saturated[number]));
    const char *name;
    json_t *figure;
    json_object_foreach(point->outcome, name, figure)
    {
        if (is_shown(name, patterns))
            json_object_set(row, name, figure);
    }
    return row;
}

static void write_cell(const json_t *cell, FILE *file)
{
    if (json_is_string(cell))
        rung_output_csv_text(file, json_string_value(cell));
    else if (cell && !json_is_null(cell))
        json_dumpf(cell, file, JSON_ENCODE_ANY | JSON_REAL_PRECISION(DIGITS));
}

/* A varied parameter may have the name of a figure, such as a link's `latency`. */
static void write_header(const struct sweep *sweep, json_t *columns, FILE *file)
{
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        const char *path = sweep->axes[axis].path;
        json_t *name = json_sprintf("%s%s", json_object_get(columns, path) ? "vary:" : "", path);
        fputs(axis ? "," : "", file);
        write_cell(name, file);
        json_decref(name);
    }
    const char *name;
    json_t *unused;
    json_object_foreach(columns, name, unused)
    {
        fputc(',', file);
        rung_output_csv_text(file, name);
    }
    fputc('\n', file);
}

static void write_row(const struct sweep *sweep, const json_t *row, json_t *columns, FILE *file)
{
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        fputs(axis ? "," : "", file);
        write_cell(json_object_get(json_object_get(row, "values"), sweep->axes[axis].path), file);
    }
    const char *name;
    json_t *unused;
    json_object_foreach(columns, name, unused)
    {
        fputc(',', file);
        write_cell(json_object_get(row, name), file);
    }
    fputc('\n', file);
}

/* Points may have different types of unit, so the columns are those of any row. */
static json_t *find_columns(const json_t *rows)
{
    json_t *columns = json_object();
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_object_update_missing(columns, json_array_get(rows, i));
    json_object_del(columns, "values");
    return columns;
}

static void warn_of_idle_patterns(const char *const *patterns, json_t *columns)
{
    for (size_t i = 0; patterns && patterns[i]; i++) {
        bool matches = false;
        const char *name;
        json_t *unused;
        json_object_foreach(columns, name, unused) matches |= filter_matches(name, patterns[i]);
        if (!matches)
            fprintf(stderr, "rung: --filter '%s' matches no statistic\n", patterns[i]);
    }
}

static bool write_json(const struct sweep *sweep, json_t *rows, json_t *saturation, FILE *file,
                       struct rung_error *error)
{
    json_t *table = json_pack("{sO sO}", "points", rows, "saturation", saturation);
    return write_json_file("sweep", join_json(model_inputs_json(sweep->arguments), table), DIGITS,
                           file, error);
}

bool sweep_write_table(const struct sweep *sweep, struct table table, FILE *file,
                       struct rung_error *error)
{
    json_t *rows = json_array();
    bool done = true;
    for (size_t point = 0; done && point < sweep->batch.count; point++) {
        if (sweep_is_listed(sweep, point))
            done = json_array_append_new(rows, make_row(sweep, point, table.patterns)) == 0;
    }
    json_t *columns = find_columns(rows);
    warn_of_idle_patterns(table.patterns, columns);
    if (done && table.format == TABLE_JSON) {
        done = write_json(sweep, rows, table.saturation, file, error);
    } else if (done) {
        write_header(sweep, columns, file);
        for (size_t i = 0; i < json_array_size(rows); i++)
            write_row(sweep, json_array_get(rows, i), columns, file);
    }
    json_decref(columns);
    json_decref(rows);
    return (done && fflush(file) == 0 && !ferror(file)) ||
           host_error(error, "write the table", errno);
}
