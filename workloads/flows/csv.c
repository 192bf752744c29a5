/* Rung's own format, as people and spreadsheets save it. */
#include "format.h"
#include "input/words.h"

#include <stdlib.h>
#include <string.h>

enum column {
    CYCLE,
    SOURCE,
    DESTINATION,
    BYTES,
    COLUMNS
};

enum {
    TITLE_LINES_MAX = 20,
    NAMES_MAX = 3
};

static const char *const NAMES[COLUMNS][NAMES_MAX] = {
    {"cycle", "cycles"}, {"source", "src"}, {"destination", "dst", "dest"}, {"bytes", "size"}};
static const char SEPARATORS[] = ",;\t| ";
static const char NO_BREAK_SPACE[] = "\xc2\xa0";

struct layout {
    char separator;
    uint32_t width;              /* fields in a row */
    uint32_t positions[COLUMNS]; /* RUNG_NONE if the header lacks the column */
    uint32_t named, numbers; /* how many of the line's fields are a column's name, or a number */
    const char *repeated;    /* a column that the header names twice */
};

struct csv {
    struct rung_flows flows;
    struct layout layout;
};

static char *skip_blanks(char *text, char separator)
{
    for (;;) {
        if (*text == ' ' || (*text == '\t' && separator != '\t'))
            text++;
        else if (text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1])
            text += 2;
        else
            return text;
    }
}

static void cut_blanks(const char *text, char *end)
{
    for (;;) {
        if (end > text && (end[-1] == ' ' || end[-1] == '\t'))
            end--;
        else if (end - text >= 2 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0)
            end -= 2;
        else
            break;
    }
    *end = '\0';
}

static char *closing_quote(char *text)
{
    char *quote = strchr(text, '"');
    while (quote && quote[1] == '"')
        quote = strchr(quote + 2, '"');
    return quote;
}

/* The next field without its quotes and blanks. `*cursor` becomes NULL after the last. */
static char *next_field(char **cursor, char separator)
{
    char *field = skip_blanks(*cursor, separator);
    char *quote = *field == '"' ? closing_quote(field + 1) : NULL;
    char *end = strchrnul(quote ? quote : field, separator);
    *cursor = *end ? end + 1 : NULL;
    cut_blanks(field, end);
    if (!quote || quote[1])
        return field;
    cut_blanks(field + 1, quote);
    return skip_blanks(field + 1, ',');
}

static enum column column_named(const char *field)
{
    for (enum column column = 0; column < COLUMNS; column++) {
        for (int i = 0; i < NAMES_MAX && NAMES[column][i]; i++) {
            if (rung_same_word(field, NAMES[column][i]))
                return column;
        }
    }
    return COLUMNS;
}

static struct layout layout_with(char *line, char separator)
{
    struct layout layout = {.separator = separator};
    memset(layout.positions, 0xff, sizeof layout.positions);
    for (uint32_t position = 0; line; position++) {
        const char *field = next_field(&line, separator);
        enum column column = column_named(field);
        struct rung_decimal number;
        layout.numbers += rung_read_decimal(field, &number);
        layout.width = *field ? position + 1 : layout.width;
        if (column == COLUMNS)
            continue;
        if (layout.positions[column] != RUNG_NONE)
            layout.repeated = NAMES[column][0];
        layout.positions[column] = position;
        layout.named++;
    }
    return layout;
}

/* The layout under the separator that makes the most sense of the line. */
static bool find_layout(struct rung_flows *flows, const char *line, struct layout *best)
{
    *best = (struct layout){0};
    for (const char *separator = SEPARATORS; *separator; separator++) {
        char *copy = strdup(line);
        if (!copy)
            return rung_input_no_memory(flows->error);
        struct layout layout = layout_with(copy, *separator);
        free(copy);
        if (layout.named + layout.numbers > best->named + best->numbers)
            *best = layout;
    }
    return true;
}

static bool check_header(struct rung_flows *flows, const struct layout *layout)
{
    if (layout->repeated)
        return rung_flows_fail(flows, NULL, "the header has two columns for '%s'",
                               layout->repeated);
    for (enum column column = 0; column < COLUMNS; column++) {
        if (layout->positions[column] == RUNG_NONE)
            return rung_flows_fail(flows, NULL, "the header has no column '%s'", NAMES[column][0]);
    }
    return true;
}

/* Words with spaces between them are more likely a title, unless they name every column. */
static bool is_header(const struct layout *layout)
{
    return layout->named >= (layout->separator == ' ' ? COLUMNS : 2) &&
           (layout->separator != ' ' || layout->width == layout->named);
}

static bool is_row(const struct layout *layout)
{
    return layout->numbers >= COLUMNS &&
           (layout->separator != ' ' || layout->width == layout->numbers);
}

/* A remark starts with `#` and a blank, unlike a spreadsheet's #N/A. */
static bool is_remark(const char *line)
{
    return line[0] == '#' && strchr(RUNG_BLANKS, line[1]);
}

/* Passes over a title. Only a file that starts with four numbers can do without a header. */
static bool start(struct rung_flows *flows)
{
    struct layout *layout = &((struct csv *)flows)->layout;
    for (int titles = 0; titles <= TITLE_LINES_MAX;) {
        struct rung_input_position before = rung_input_tell(flows->input);
        char *line;
        enum rung_read status = rung_input_line(flows->input, &line, flows->error);
        if (status == RUNG_READ_END)
            break;
        /* NumPy writes its header as a remark. */
        if (status == RUNG_READ_FAILED || !find_layout(flows, line + (*line == '#'), layout))
            return false;
        if (*skip_blanks(line, ',') == '\0' || (is_remark(line) && layout->named < COLUMNS))
            continue;
        if (is_header(layout))
            return check_header(flows, layout);
        if (!is_row(layout)) {
            titles++;
            continue;
        }
        if (titles > 0 || layout->width != COLUMNS)
            break;
        for (enum column column = 0; column < COLUMNS; column++)
            layout->positions[column] = column;
        return rung_input_seek(flows->input, before, flows->error);
    }
    return rung_flows_fail(flows, NULL,
                           "found no CSV header with cycle, source, destination and bytes, and "
                           "this is no netrace, htsim or HPCC file");
}

/* Finds the columns' fields. `*is_empty` if the row has nothing but separators. */
static bool split_row(struct csv *csv, char *line, const char *fields[COLUMNS], bool *is_empty)
{
    const struct layout *layout = &csv->layout;
    *is_empty = true;
    for (uint32_t position = 0; line; position++) {
        char *opening = skip_blanks(line, layout->separator);
        if (*opening == '"' && !closing_quote(opening + 1))
            return rung_flows_fail(&csv->flows, opening,
                                   "this quote is not closed; a field cannot span lines");
        const char *field = next_field(&line, layout->separator);
        if (*field && position >= layout->width)
            return rung_flows_fail(&csv->flows, field, "the row has more than %u fields",
                                   layout->width);
        *is_empty = *is_empty && !*field;
        for (enum column column = 0; column < COLUMNS; column++) {
            if (layout->positions[column] == position)
                fields[column] = field;
        }
    }
    return true;
}

static enum rung_read next(struct rung_flows *flows, struct rung_flow *flow)
{
    enum rung_read status;
    for (char *line;
         (status = rung_input_line(flows->input, &line, flows->error)) == RUNG_READ_OK;) {
        if (is_remark(line))
            continue;
        const char *fields[COLUMNS] = {0};
        bool is_empty;
        if (!split_row((struct csv *)flows, line, fields, &is_empty))
            return RUNG_READ_FAILED;
        if (is_empty)
            continue;
        return rung_read_if(
            rung_flows_whole(flows, fields[CYCLE], "cycle", RUNG_CYCLE_MAX - 1, &flow->cycle) &&
            rung_flows_node(flows, fields[SOURCE], "source", &flow->source) &&
            rung_flows_node(flows, fields[DESTINATION], "destination", &flow->destination) &&
            rung_flows_bytes(flows, fields[BYTES], &flow->bytes));
    }
    if (status == RUNG_READ_END && flows->count == 0)
        return rung_read_if(rung_flows_fail(flows, NULL, "no row follows the header"));
    return status;
}

const struct rung_flow_format rung_csv_format = {sizeof(struct csv), start, next};
