/* Writes a netlist as flat YAML: every value spelt out, and nothing left that depends on a param.
 */
#include "topology/escape.h"
#include "topology/number.h"
#include "topology/outline.h"
#include "topology/row.h"

#include <errno.h>
#include <inttypes.h>

struct writer {
    const struct rung_topology *topology;
    FILE *file;
    char bad_text[256]; /* the start of one that YAML cannot hold */
};

static void write_escaped(struct writer *writer, const char *text)
{
    if (!rung_yaml_escape(writer->file, text))
        snprintf(writer->bad_text, sizeof writer->bad_text, "%s", text);
}

static void write_quoted(struct writer *writer, const char *text)
{
    fputc('"', writer->file);
    write_escaped(writer, text);
    fputc('"', writer->file);
}

/* With no params, only these would be read as more than a word, so only they need the tag. */
static bool is_plain_word(const char *text)
{
    const char *at = text;
    while ((rung_is_name_character(*at) && !(*at & 0x80)) || *at == '.')
        at++;
    return !*at && rung_is_letter(*text) &&
           rung_word_position("clock stop_delay null", text) == RUNG_NONE;
}

static void write_text(struct writer *writer, const char *text)
{
    if (is_plain_word(text)) {
        fputs(text, writer->file);
        return;
    }
    fputs("!!str ", writer->file);
    write_quoted(writer, text);
}

static void write_real(struct writer *writer, double value)
{
    struct rung_number_text number = rung_number_format(value);
    /* Without a point it would be read as an integer, which has no -0. */
    fprintf(writer->file, "%s%s", number.text, strpbrk(number.text, ".e") ? "" : ".0");
}

static void write_value(struct writer *writer, enum rung_storage storage, union rung_value value)
{
    if (storage == RUNG_STRING)
        write_text(writer, value.text);
    else if (storage == RUNG_DOUBLE)
        write_real(writer, value.real);
    else if (storage == RUNG_BOOL)
        fputs(value.natural ? "true" : "false", writer->file);
    else if (storage == RUNG_I32 || storage == RUNG_I64)
        fprintf(writer->file, "%" PRId64, value.integer);
    else
        fprintf(writer->file, "%" PRIu64, value.natural);
}

static void write_choice(struct writer *writer, const char *words, uint64_t position)
{
    words += strspn(words, " ");
    for (; position; position--) {
        words += strcspn(words, " ");
        words += strspn(words, " ");
    }
    char word[256];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(words, " "), words);
    write_text(writer, word);
}

static void write_unit(struct writer *writer, uint32_t number)
{
    const struct rung_netlist_unit *unit = &writer->topology->units[number];
    const struct rung_type *type = rung_topology_unit_type(writer->topology, number);
    fputs("  ", writer->file);
    write_quoted(writer, unit->path);
    fputs(": {type: ", writer->file);
    write_text(writer, type->name);
    if (unit->period != 1)
        fprintf(writer->file, ", period: %u", unit->period);
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        /* A default path is not resolved, and would be if it were written. */
        if (row->kind != RUNG_ROW_PARAM ||
            (row->is_file && unit->values[i].text[0] && unit->values[i].text == row->text))
            continue;
        fprintf(writer->file, ", %s: ", row->name);
        if (row->choices)
            write_choice(writer, row->choices, unit->values[i].natural);
        else
            write_value(writer, row->storage, unit->values[i]);
    }
    fputs("}\n", writer->file);
}

static void write_end(struct writer *writer, struct rung_netlist_end end)
{
    const struct rung_row *row =
        &rung_topology_unit_type(writer->topology, end.unit)->rows[end.row];
    write_escaped(writer, writer->topology->units[end.unit].path);
    fputc('.', writer->file);
    write_escaped(writer, row->name);
    if (row->is_array)
        fprintf(writer->file, "[%u]", end.index);
}

static void write_link(struct writer *writer, const struct rung_netlist_link *link)
{
    const struct rung_netlist_shape *shape = &writer->topology->shapes[link->shape];
    bool has_capacity = shape->capacity != UINT64_C(2) * shape->latency * shape->width;
    bool is_map = has_capacity || shape->latency != 1 || shape->width != 1;
    fputs(is_map ? "  - {link: \"" : "  - \"", writer->file);
    write_end(writer, link->from);
    fputs(" -> ", writer->file);
    write_end(writer, link->to);
    fputc('"', writer->file);
    if (shape->latency != 1)
        fprintf(writer->file, ", latency: %u", shape->latency);
    if (shape->width != 1)
        fprintf(writer->file, ", width: %u", shape->width);
    if (has_capacity)
        fprintf(writer->file, ", capacity: %u", shape->capacity);
    fputs(is_map ? "}\n" : "\n", writer->file);
}

/* Params are comments, since setting one would no longer change anything. */
static void write_heading(struct writer *writer)
{
    const struct rung_topology *topology = writer->topology;
    for (uint32_t i = 0; i < topology->param_count; i++) {
        fputs(i ? "#   " : "# Expanded with these params:\n#   ", writer->file);
        write_escaped(writer, topology->params[i].name);
        fputs(": ", writer->file);
        write_value(writer, topology->params[i].storage, topology->params[i].value);
        fputc('\n', writer->file);
    }
    fprintf(writer->file, "format: %d\nclock: %s\nstop_delay: %u\n", RUNG_TOPOLOGY_FORMAT,
            rung_number_format(topology->clock_hz).text, topology->stop_delay);
}

static void write_plugins(struct writer *writer)
{
    const struct rung_registry *registry = rung_topology_registry(writer->topology);
    for (size_t i = 0; rung_registry_plugin_at(registry, i); i++) {
        fputs(i ? "  - " : "plugins:\n  - ", writer->file);
        write_quoted(writer, rung_registry_plugin_at(registry, i));
        fputc('\n', writer->file);
    }
}

bool rung_topology_write(const struct rung_topology *topology, FILE *file, struct rung_error *error)
{
    if (topology->mode)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "a topology in the mode '%s' has no YAML; write its exact one",
                              topology->mode);
    struct writer writer = {.topology = topology, .file = file};
    write_heading(&writer);
    write_plugins(&writer);
    fputs("units:\n", file);
    for (uint32_t i = 0; i < topology->unit_count && !ferror(file); i++)
        write_unit(&writer, i);
    fputs(topology->link_count ? "links:\n" : "", file);
    for (uint32_t i = 0; i < topology->link_count && !ferror(file); i++)
        write_link(&writer, &topology->links[i]);
    if (writer.bad_text[0])
        return rung_error_set(error, RUNG_ERROR_INPUT, "YAML cannot hold '%s', which is not UTF-8",
                              writer.bad_text);
    if (fflush(file) != 0 || ferror(file))
        return rung_error_set(error, RUNG_ERROR_FAILED, "cannot write the topology: %s",
                              strerror(errno));
    return true;
}
