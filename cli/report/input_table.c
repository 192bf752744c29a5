/* Reads the CSV of samples and of sweeps, also as a spreadsheet saves it again. */
#include "input.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct table {
    const struct text_file *file;
    struct scratch *scratch;
    const char *at;
    char separator;
    const char **names;
    size_t column_count;

    /* The cell that was read last */
    const char *place;
    char *cell;
    bool ends_row;
};

static _Noreturn RUNG_PRINTF(3, 4) void refuse(const struct table *table, const char *place,
                                               const char *format, ...)
{
    char cause[400];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    text_file_refuse(table->file, place, cause, table->scratch->error);
    scratch_leave(table->scratch);
}

static void skip_blanks(struct table *table)
{
    table->at += strspn(table->at, table->separator == '\t' ? " " : " \t");
}

/* Passes over rows without values. False at the end of the file. */
static bool find_row(struct table *table)
{
    for (;;) {
        const char *end = table->at + strspn(table->at, " \t,;\"");
        if (*end != '\n' && *end != '\r')
            return *end != '\0';
        table->at = end + 1;
    }
}

static char *copy_quoted(struct table *table, char *end)
{
    for (table->at++; table->at[0] != '"' || table->at[1] == '"'; table->at++) {
        if (!*table->at)
            refuse(table, table->place, "this quote is never closed");
        table->at += *table->at == '"';
        *end++ = *table->at;
    }
    table->at++;
    skip_blanks(table);
    return end;
}

static void read_cell(struct table *table)
{
    const char stops[] = {table->separator, '\r', '\n', '\0'};
    skip_blanks(table);
    table->place = table->at;
    char *end = table->cell;
    if (*table->at == '"') {
        end = copy_quoted(table, end);
    } else {
        size_t length = strcspn(table->at, stops);
        end = mempcpy(end, table->at, length);
        table->at += length;
        while (end > table->cell && isspace((unsigned char)end[-1]))
            end--;
    }
    *end = '\0';
    if (!strchr(stops, *table->at))
        refuse(table, table->at, "expected the cell to end at its closing quote");
    table->ends_row = *table->at != table->separator;
    table->at += !table->ends_row;
}

/* Without the apostrophe that keeps a spreadsheet from taking it for a formula. */
static const char *cell_text(const struct table *table)
{
    const char *text = table->cell;
    return text + (text[0] == '\'' && text[1] && !isalnum((unsigned char)text[1]));
}

static void read_header(struct table *table)
{
    struct scratch *scratch = table->scratch;
    table->separator = table->at[strcspn(table->at, ",;\t\r\n")];
    if (table->separator != ';' && table->separator != '\t')
        table->separator = ',';
    do {
        read_cell(table);
        *SCRATCH_APPEND(scratch, table->names, table->column_count) =
            scratch_text(scratch, "%s", cell_text(table));
    } while (!table->ends_row);
    while (table->column_count > 1 && !*table->names[table->column_count - 1])
        table->column_count--;
}

static void read_cell_of(struct table *table, size_t column)
{
    if (column > 0 && table->ends_row)
        refuse(table, table->at, "the row ends after %zu of %zu columns", column,
               table->column_count);
    read_cell(table);
}

static void end_row(struct table *table)
{
    while (!table->ends_row) {
        read_cell(table);
        if (*table->cell)
            refuse(table, table->place, "the row has more than its %zu columns",
                   table->column_count);
    }
}

/* NaN unless the cell is a number as Rung writes them. */
static double cell_number(const struct table *table)
{
    char *end;
    double number = strtod(table->cell, &end);
    bool is_decimal = end > table->cell && !*end && !strpbrk(table->cell, "xX");
    return is_decimal && isfinite(number) ? number : NAN;
}

/* As in 1.500, which is how some spreadsheets save 1500. */
static bool has_grouping_point(const char *text)
{
    static const char digits[] = "0123456789";
    size_t whole = strspn(text, digits);
    return text[0] != '0' && whole >= 1 && whole <= 3 && text[whole] == '.' &&
           strspn(text + whole + 1, digits) == 3 && !text[whole + 4];
}

static bool counts_cycles(const char *name)
{
    return strcmp(name, "cycle") == 0 || strcmp(name, "cycles") == 0 ||
           strcmp(name, "measured_cycles") == 0;
}

static double need_number(const struct table *table, size_t column)
{
    double number = cell_number(table);
    if (isnan(number))
        refuse(table, table->place, "expected a number for %.200s, not '%.40s'%s",
               table->names[column], table->cell,
               strchr(table->cell, ',') ? "; write it as in 1234.5" : "");
    if (counts_cycles(table->names[column]) && has_grouping_point(table->cell))
        refuse(table, table->place, "%s is a whole number; write '%s' without the point",
               table->names[column], table->cell);
    return number;
}

static void read_samples(struct table *table, struct samples *samples)
{
    size_t width = table->column_count;
    *samples = (struct samples){.names = table->names, .column_count = width};
    for (double latest = -1; find_row(table); samples->row_count++) {
        const char *start = table->at;
        samples->values = scratch_grow(table->scratch, samples->values, samples->row_count,
                                       width * sizeof(double));
        double *row = samples->values + samples->row_count * width;
        for (size_t column = 0; column < width; column++) {
            read_cell_of(table, column);
            row[column] = need_number(table, column);
        }
        end_row(table);
        if (row[0] < latest)
            refuse(table, start, "cycle %.0f follows cycle %.0f; sort the rows", row[0], latest);
        latest = row[0];
    }
}

static json_t *varied_value(const struct table *table)
{
    double number = cell_number(table);
    if (isnan(number))
        return json_string(cell_text(table));
    return number == floor(number) && fabs(number) < 1e15 ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

static json_t *figure_value(const struct table *table, size_t column)
{
    const char *name = table->names[column];
    bool is_true = strcasecmp(table->cell, "true") == 0;
    if (!*table->cell)
        return json_null();
    if (is_true || strcasecmp(table->cell, "false") == 0)
        return json_boolean(is_true);
    /* Only the run's own figures have no dot in their names, and some of those are words. */
    bool may_be_text = !strchr(name, '.') && !strstr("cycles measured_cycles", name) &&
                       !strstr("latency throughput", name);
    return may_be_text ? varied_value(table) : json_real(need_number(table, column));
}

/* The varied paths are the columns before `ended`. */
static json_t *read_sweep(struct table *table, size_t axis_count)
{
    static const char prefix[] = "vary:";
    struct scratch *scratch = table->scratch;
    json_t *root = scratch_keep(scratch, json_object());
    json_t *points = scratch_set(scratch, root, "points", json_array());
    while (find_row(table)) {
        json_t *point = scratch_push(scratch, points, json_object());
        json_t *values = scratch_set(scratch, point, "values", json_object());
        for (size_t column = 0; column < table->column_count; column++) {
            const char *name = table->names[column];
            read_cell_of(table, column);
            if (column >= axis_count)
                scratch_set(scratch, point, name, figure_value(table, column));
            else
                scratch_set(scratch, values,
                            strncmp(name, prefix, strlen(prefix)) ? name : name + strlen(prefix),
                            varied_value(table));
        }
        end_row(table);
    }
    return root;
}

static size_t find_column(const struct table *table, const char *name)
{
    for (size_t column = 0; column < table->column_count; column++) {
        if (strcmp(table->names[column], name) == 0)
            return column;
    }
    return SIZE_MAX;
}

void input_read_table(struct input *input, const struct text_file *file, struct scratch *scratch)
{
    struct table table = {file, scratch, file->text,
                          .cell = scratch_allocate(scratch, file->size + 1, 1)};
    if (!find_row(&table))
        scratch_refuse(scratch, "%s: the file is empty", file->path);
    /* A spreadsheet's note of its separator, which the header shows as well. */
    if (strncasecmp(table.at, "sep=", strlen("sep=")) == 0) {
        table.at += strcspn(table.at, "\r\n");
        (void)find_row(&table);
    }
    const char *header = table.at;
    read_header(&table);
    size_t ended = find_column(&table, "ended");
    if (find_column(&table, "cycle") == 0 && find_column(&table, "measured_cycles") == 1) {
        input->kind = INPUT_SAMPLES;
        read_samples(&table, &input->samples);
        if (input->samples.row_count == 0)
            refuse(&table, table.at, "there are no samples below the header");
    } else if (ended != SIZE_MAX && ended > 0) {
        if (find_column(&table, "cycles") < ended)
            refuse(&table, header,
                   "only the varied paths may stand before 'ended', and not 'cycles'");
        input->kind = INPUT_SWEEP;
        if (!find_row(&table))
            refuse(&table, table.at, "there are no points below the header");
        input->root = read_sweep(&table, ended);
    } else {
        refuse(&table, header,
               "expected JSON, the header of samples ('cycle,measured_cycles,...') or that "
               "of a sweep ('PATH,...,ended,...')");
    }
}
