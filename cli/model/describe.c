/* `rung describe`: the unit types, from their tables. */
#include "model.h"

#include <limits.h>
#include <rung/internal/hint.h>
#include <rung/internal/host.h>
#include <string.h>
#include <unistd.h>

static const struct option_row options[] = {PLUGIN_OPTION};

static const char *type_name_at(const void *registry, size_t position)
{
    const struct rung_type *type = rung_registry_type_at(registry, position);
    return type ? type->name : NULL;
}

static int widen(int width, const char *name)
{
    int length = (int)strlen(name);
    return length > width ? length : width;
}

static void list_types(const struct rung_registry *registry)
{
    int width = 0;
    for (size_t i = 0; type_name_at(registry, i); i++)
        width = widen(width, type_name_at(registry, i));
    for (size_t i = 0; type_name_at(registry, i); i++)
        printf("%-*s  %s\n", width, type_name_at(registry, i),
               rung_registry_type_at(registry, i)->doc);
}

static void print_units(const struct rung_row *row)
{
    if (row->units && *row->units)
        printf(", in %s", row->units);
}

static void print_choices(const struct rung_row *row)
{
    const char *word = row->choices;
    for (unsigned position = 0; *word; position++) {
        size_t length = strcspn(word, " ");
        printf("%s%.*s%s", position ? ", " : "one of ", (int)length, word,
               !row->required && position == (unsigned)row->preset ? " (default)" : "");
        word += length + strspn(word + length, " ");
    }
}

static void print_number(const struct rung_row *row)
{
    printf("%s", row->storage == RUNG_DOUBLE ? "number" : "whole number");
    if (row->min != 0 && row->max != 0)
        printf(" from %.16g to %.16g", row->min, row->max);
    else if (row->min != 0)
        printf(" from %.15g", row->min);
    else if (row->max != 0)
        printf(" up to %.16g", row->max);
    print_units(row);
    if (!row->required)
        printf("; default %.15g", row->preset);
}

static void print_parameter(const struct rung_row *row)
{
    if (row->choices) {
        print_choices(row);
    } else if (row->storage == RUNG_STRING) {
        printf("%s", row->is_file ? "file" : "text");
        if (!row->required && row->text && *row->text)
            printf("; default \"%s\"", row->text);
    } else if (row->storage == RUNG_BOOL) {
        printf("true or false");
        if (!row->required)
            printf("; default %s", row->preset != 0 ? "true" : "false");
    } else {
        print_number(row);
    }
    printf("%s", row->required ? "; required" : "");
}

static bool is_port(const struct rung_row *row)
{
    return row->kind == RUNG_ROW_INPUT || row->kind == RUNG_ROW_OUTPUT;
}

/* Whether this row and the next are the halves of one two-way port. */
static bool is_two_way(const struct rung_type *type, const struct rung_row *row)
{
    return row->kind == RUNG_ROW_INPUT && row + 1 < type->rows + type->row_count &&
           row[1].kind == RUNG_ROW_OUTPUT && strcmp(row->name, row[1].name) == 0;
}

static void print_port(const struct rung_type *type, const struct rung_row *row)
{
    const char *array = row->is_array ? " array" : "";
    if (is_two_way(type, row))
        printf("two-way%s, takes %s and sends %s", array, row->message()->name,
               row[1].message()->name);
    else if (row->kind == RUNG_ROW_INPUT)
        printf("input%s, takes %s", array, row->message()->name);
    else
        printf("output%s, sends %s", array, row->message()->name);
    printf("%s", row->optional ? "; optional" : "");
}

static void print_statistic(const struct rung_row *row)
{
    if (row->kind == RUNG_ROW_RATIO) {
        if (row->scale != 0 && row->scale != 1)
            printf("%.15g * ", row->scale);
        printf("%s / %s", row->numerator, row->denominator);
    } else if (row->kind == RUNG_ROW_HISTOGRAM) {
        printf("histogram");
    } else {
        printf("%s", row->kind == RUNG_ROW_PEAK ? "peak" : "counter");
    }
    print_units(row);
}

enum section {
    PARAMETERS,
    PORTS,
    STATISTICS,
    UNLISTED
};

static enum section section_of(const struct rung_type *type, const struct rung_row *row)
{
    if (row->kind == RUNG_ROW_PARAM)
        return PARAMETERS;
    if (is_port(row))
        return row > type->rows && is_two_way(type, row - 1) ? UNLISTED : PORTS;
    return row->kind >= RUNG_ROW_RANDOM ? UNLISTED : STATISTICS;
}

static void print_section(const struct rung_type *type, enum section section, int width)
{
    static const char *const headings[] = {"Parameters", "Ports", "Statistics"};
    bool is_first = true;
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (section_of(type, row) != section)
            continue;
        if (is_first)
            printf("\n%s:\n", headings[section]);
        is_first = false;
        printf("  %-*s  %s\n  %*s  ", width, row->name, row->doc ? row->doc : "", width, "");
        if (section == PARAMETERS)
            print_parameter(row);
        else if (section == PORTS)
            print_port(type, row);
        else
            print_statistic(row);
        printf("\n");
    }
}

static void print_type(const struct rung_type *type)
{
    int width = 0;
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (section_of(type, &type->rows[i]) != UNLISTED)
            width = widen(width, type->rows[i].name);
    }
    printf("%s: %s\n", type->name, type->doc);
    for (enum section section = PARAMETERS; section < UNLISTED; section++)
        print_section(type, section, width);
}

static bool names_a_topology(const char *name)
{
    const char *ending = strrchr(name, '.');
    if (ending)
        return strcmp(ending, ".yaml") == 0;
    char folder[PATH_MAX], path[PATH_MAX];
    return rung_shipped_folder(folder, sizeof folder) &&
           snprintf(path, sizeof path, "%s/%s.yaml", folder, name) < (int)sizeof path &&
           access(path, F_OK) == 0;
}

/* Whether `name` starts as no loaded type does, up to its dot. */
static bool is_of_unknown_family(const struct rung_registry *registry, const char *name)
{
    size_t length = strcspn(name, ".");
    for (size_t i = 0; type_name_at(registry, i); i++) {
        if (strncmp(type_name_at(registry, i), name, length + 1) == 0)
            return false;
    }
    return name[length] == '.';
}

static bool describe_from(const struct rung_registry *registry, const struct arguments *arguments,
                          struct rung_error *error)
{
    const char *name = arguments->operands[0];
    if (!name) {
        list_types(registry);
        return true;
    }
    const struct rung_type *type = rung_registry_find(registry, name);
    if (!type && names_a_topology(name))
        return usage_error(arguments, error,
                           "'%s' is no unit type; for a topology's params, see the top of "
                           "'rung expand %s'",
                           name, name);
    if (!type) {
        usage_error(arguments, error, "unknown type '%s'%s", name,
                    is_of_unknown_family(registry, name) ? ", which may need --plugin LIB.so" : "");
        return rung_hint(error, name, type_name_at, registry);
    }
    print_type(type);
    return true;
}

static enum status describe(const struct arguments *arguments)
{
    struct rung_error error = {0};
    struct rung_registry *registry = load_types(arguments, &error);
    bool done = registry && describe_from(registry, arguments, &error);
    rung_registry_destroy(registry);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command describe_command = {
    .name = "describe",
    .doc = "List the unit types, or explain one",
    .operands = "[TYPE]",
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = describe,
};
