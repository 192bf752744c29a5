#include "sizes.h"

#include "input/input.h"
#include "input/words.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Files for ns-2 have a third column, between the two that matter. */
enum {
    COLUMNS_MAX = 3,
    POINTS_MAX = 1000000
};

/* What may stand between numbers, besides a comma. */
#define OTHER_SEPARATORS " \t;\""

struct reader {
    struct rung_sizes *sizes;
    const struct rung_input *input;
    struct rung_error *error;
    size_t columns;          /* the count of numbers on the last line that had any */
    bool has_decimal_point;  /* some number has a point that cannot group thousands */
    struct rung_error doubt; /* about the first size whose point may */
};

static bool add_point(struct rung_sizes *sizes, struct rung_size_point point,
                      const struct rung_input *input, struct rung_error *error)
{
    struct rung_size_point last = sizes->count ? sizes->points[sizes->count - 1] : point;
    if (point.size < last.size || point.share < last.share)
        return rung_input_fail_in_line(input, NULL, error,
                                       "sizes and cumulative probabilities must not fall");
    if (sizes->count == POINTS_MAX)
        return rung_input_fail_in_line(input, NULL, error, "more than the limit of %d sizes",
                                       POINTS_MAX);
    if ((sizes->count & (sizes->count - 1)) == 0) {
        void *points = reallocarray(sizes->points, 2 * sizes->count + 1, sizeof point);
        if (!points)
            return rung_input_no_memory(error);
        sizes->points = points;
    }
    sizes->points[sizes->count++] = point;
    return true;
}

/* A remark fills its line, or starts with `#` and a blank, unlike a spreadsheet's #N/A. */
static void cut_remark(char *line)
{
    char *mark = strchr(line, '#');
    if (mark && (mark == line + strspn(line, RUNG_BLANKS) || strchr(RUNG_BLANKS, mark[1])))
        *mark = '\0';
}

/* A comma between digits, as in `100;12,5`, on a line that something else divides. Or NULL. */
static const char *comma_in_number(const char *line)
{
    const char *rest = line + strspn(line, OTHER_SEPARATORS);
    rest += strcspn(rest, OTHER_SEPARATORS);
    if (!rest[strspn(rest, OTHER_SEPARATORS)])
        return NULL;
    for (const char *at = line; (at = strchr(at + 1, ','));) {
        if (isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
            return at;
    }
    return NULL;
}

/* The space in `12 500;50`, which would pass for three columns. Or NULL. */
static const char *space_in_size(const char *line)
{
    const char *size = line + strspn(line, OTHER_SEPARATORS);
    const char *space = size + strspn(size, RUNG_DIGITS);
    if (space - size > 3 || *space != ' ' || strspn(space + 1, RUNG_DIGITS) != 3)
        return NULL;
    const char *rest = space + 4;
    bool has_more = rest[strspn(rest, "," OTHER_SEPARATORS)] != '\0';
    bool is_divided_otherwise = strspn(rest, ",;\t\"") > 0;
    return has_more && (is_divided_otherwise || (*rest == ' ' && space[1] == '0')) ? space : NULL;
}

static bool check_separators(const struct reader *reader, const char *line)
{
    const char *comma = comma_in_number(line);
    const char *found = comma ? comma : space_in_size(line);
    return !found || rung_input_fail_in_line(reader->input, found, reader->error,
                                             "a %s inside a number; write 1500 or 12.5",
                                             comma ? "comma" : "space");
}

/* Only the whole file can tell whether the size 12.500 has a decimal point. */
static void note_point(struct reader *reader, const char *word, bool is_size)
{
    if (!is_size || !rung_may_group_thousands(word))
        reader->has_decimal_point |= strchr(word, '.') != NULL;
    else if (reader->doubt.kind == RUNG_ERROR_NONE)
        rung_input_fail_in_line(reader->input, word, &reader->doubt,
                                "'%s' is ambiguous; write it as 1500 or 1.5", word);
}

static bool read_line(struct reader *reader, char *line)
{
    const struct rung_input *input = reader->input;
    struct rung_error *error = reader->error;
    cut_remark(line);
    if (!check_separators(reader, line))
        return false;
    bool may_be_mean = reader->columns == 0 && !strpbrk(line, ",;");
    double numbers[COLUMNS_MAX];
    size_t count = 0;
    for (char *word; (word = rung_next_word(&line, "," OTHER_SEPARATORS)); count++) {
        struct rung_decimal number;
        if (count == COLUMNS_MAX || !rung_read_decimal(word, &number))
            return rung_input_fail_in_line(
                input, word, error, "expected a size and a cumulative probability, not '%.40s'",
                word);
        numbers[count] = rung_decimal_real(number);
        note_point(reader, word, count == 0);
    }
    if (count == 0)
        return true;
    if (count > 1 && reader->sizes->count && count != reader->columns)
        return rung_input_fail_in_line(input, NULL, error,
                                       "the line has %zu numbers, and the one before %zu", count,
                                       reader->columns);
    reader->columns = count;
    if (count == 1)
        return may_be_mean ||
               rung_input_fail_in_line(input, NULL, error, "the size has no probability");
    struct rung_size_point point = {numbers[0], numbers[count - 1]};
    return add_point(reader->sizes, point, input, error);
}

static bool normalise(struct rung_sizes *sizes, const struct rung_input *input,
                      struct rung_error *error)
{
    double total = sizes->count ? sizes->points[sizes->count - 1].share : 0;
    if (!sizes->count || (fabs(total - 1) > 1e-6 && fabs(total - 100) > 1e-4))
        return rung_input_fail_in_line(
            input, NULL, error, "the cumulative probability ends at %g, not at 1 or 100", total);
    struct rung_size_point before = {sizes->points[0].size, 0};
    for (size_t i = 0; i < sizes->count; i++) {
        struct rung_size_point *point = &sizes->points[i];
        point->share /= total;
        sizes->mean += (point->share - before.share) * (point->size + before.size) / 2;
        before = *point;
    }
    sizes->largest = before.size;
    return sizes->mean > 0 || rung_input_fail_in_line(input, NULL, error, "every size is 0");
}

static bool read_points(struct rung_sizes *sizes, struct rung_input *input,
                        struct rung_error *error)
{
    enum rung_read status;
    struct reader reader = {.sizes = sizes, .input = input, .error = error};
    for (char *line; (status = rung_input_line(input, &line, error)) == RUNG_READ_OK;) {
        if (!read_line(&reader, line))
            break;
    }
    /* This also explains why 1.000 after 500 seemed to fall. */
    if (reader.doubt.kind != RUNG_ERROR_NONE && !reader.has_decimal_point) {
        *error = reader.doubt;
        return false;
    }
    return status == RUNG_READ_END && normalise(sizes, input, error);
}

static void destroy(void *data)
{
    struct rung_sizes *sizes = data;
    free(sizes->points);
    free(sizes);
}

static void *build(const struct rung_topology *topology, const char *path, struct rung_error *error)
{
    (void)topology;
    struct rung_sizes *sizes = calloc(1, sizeof *sizes);
    if (!sizes)
        return NULL;
    struct rung_input *input = rung_input_open(path, error);
    bool is_read = input && read_points(sizes, input, error);
    rung_input_close(input);
    if (is_read)
        return sizes;
    destroy(sizes);
    return NULL;
}

const struct rung_shared rung_shared_sizes = {build, destroy};

double rung_sizes_quantile(const struct rung_sizes *sizes, double share)
{
    size_t first = 0;
    for (size_t last = sizes->count - 1; first < last;) {
        size_t middle = (first + last) / 2;
        if (sizes->points[middle].share > share)
            last = middle;
        else
            first = middle + 1;
    }
    const struct rung_size_point *above = &sizes->points[first];
    if (first == 0)
        return above->size;
    const struct rung_size_point *below = above - 1;
    double part = (share - below->share) / (above->share - below->share);
    return below->size + part * (above->size - below->size);
}
