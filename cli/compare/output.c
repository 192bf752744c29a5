/* A comparison as tables for people, and as JSON. */
#include "compare.h"

#include "common/json_file.h"
#include "common/number.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NAME_WIDTH_MAX = 70,
    VALUE_WIDTH = 15,
};

static const struct {
    const char *heading, *key;
} sections[SECTIONS] = {
    [SECTION_OUTCOME] = {"Outcome", "outcome"},
    [SECTION_SETTINGS] = {"Settings", "settings"},
    [SECTION_FIGURES] = {"Figures", "figures"},
    [SECTION_UNITS] = {"Units", "units"},
    [SECTION_ONLY_FIRST] = {"Only in A", "only_in_a"},
    [SECTION_ONLY_SECOND] = {"Only in B", "only_in_b"},
};

static bool holds_figures(enum section section)
{
    return section == SECTION_FIGURES || section == SECTION_UNITS;
}

static bool have_one_digest(const struct comparison *comparison)
{
    return strcmp(comparison->files[FIRST].digest, comparison->files[SECOND].digest) == 0;
}

/* A file's text must not steer the terminal. */
static void print_text(const char *text, int width)
{
    for (; *text; text++, width--)
        (void)putchar(iscntrl((unsigned char)*text) ? '?' : *text);
    printf("%*s", width > 0 ? width : 0, "");
}

static void print_file(const struct result_file *file, char letter)
{
    double seconds = result_number(json_object_get(file->host, "run_seconds"));
    printf("%c  %s: %s, ended as ", letter, file->path, format_counted(file->cycles, "cycle").text);
    print_text(file->ended, 0);
    if (seconds >= 0)
        printf("; %s on the host", format_scaled(seconds, "s").text);
    printf("\n");
}

static struct figure format_value(const json_t *value)
{
    uint64_t whole = 0;
    if (result_whole(value, &whole))
        return format_count(whole);
    return json_is_number(value) ? format_real(json_number_value(value)) : (struct figure){"-"};
}

static struct figure format_change(double change)
{
    struct figure figure = {"-"};
    double percent = 100 * change;
    if (isfinite(percent))
        (void)snprintf(figure.text, sizeof figure.text,
                       fabs(percent) >= 0.01 && fabs(percent) < 1e5 ? "%+.2f%%" : "%+.1e%%",
                       percent);
    return figure;
}

static bool has_item(const json_t *list, const json_t *item)
{
    size_t count = json_array_size(list);
    while (count && !json_equal(json_array_get(list, count - 1), item))
        count--;
    return count != 0;
}

static void print_json(const json_t *value)
{
    if (json_is_real(value))
        printf("%.15g", json_real_value(value));
    else
        (void)json_dumpf(value, stdout, JSON_ENCODE_ANY);
}

/* Of a list, such as `overrides`, only what the other lacks. */
static void print_setting(const json_t *value, const json_t *other)
{
    size_t printed = 0;
    if (value && !json_is_array(value)) {
        print_json(value);
        return;
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (has_item(other, json_array_get(value, i)))
            continue;
        printf("%s", printed++ ? ", " : "");
        print_json(json_array_get(value, i));
    }
    printf("%s", printed ? "" : "-");
}

static void print_row(const struct difference *row, int width)
{
    bool is_lone = row->section >= SECTION_ONLY_FIRST;
    printf("%c ", row->is_beyond_tolerance ? '!' : ' ');
    print_text(row->name, is_lone ? 0 : width + 2);
    if (holds_figures(row->section)) {
        printf("%*s  %*s  %10s%s", VALUE_WIDTH, format_value(row->values[FIRST]).text, VALUE_WIDTH,
               format_value(row->values[SECOND]).text, format_change(row->change).text,
               *row->units ? "  " : "");
        print_text(row->units, 0);
    } else if (!is_lone) {
        print_setting(row->values[FIRST], row->values[SECOND]);
        printf(" -> ");
        print_setting(row->values[SECOND], row->values[FIRST]);
    }
    printf("\n");
}

static void print_section(const struct difference *rows, size_t count, uint64_t limit)
{
    const char *heading = sections[rows->section].heading;
    size_t shown = rung_earlier(count, limit), width = strlen(heading);
    for (size_t i = 0; i < shown; i++)
        width = rung_later(width, rung_earlier(strlen(rows[i].name), NAME_WIDTH_MAX));
    if (holds_figures(rows->section))
        printf("\n%-*s  %*s  %*s  %10s\n", (int)width + 2, heading, VALUE_WIDTH, "A", VALUE_WIDTH,
               "B", "change");
    else
        printf("\n%s\n", heading);
    for (size_t i = 0; i < shown; i++)
        print_row(&rows[i], (int)width);
    if (shown < count)
        printf("  and %s more\n", format_count(count - shown).text);
}

static void print_verdict(const struct comparison *comparison)
{
    const struct result_file *files = comparison->files;
    const size_t *sizes = comparison->section_sizes;
    printf("\nChanged: %s of %s. The digests %s.\n",
           format_count(sizes[SECTION_FIGURES] + sizes[SECTION_UNITS]).text,
           format_counted(comparison->compared, "figure").text,
           have_one_digest(comparison) ? "are equal" : "differ");
    if (!files[FIRST].units != !files[SECOND].units)
        printf("Single units are left out, as only %c was written with --per-unit.\n",
               files[FIRST].units ? 'A' : 'B');
    if (!isnan(comparison->tolerance))
        printf("Beyond the tolerance of %g%%: %s.\n", 100 * comparison->tolerance,
               comparison->beyond_tolerance ? format_count(comparison->beyond_tolerance).text
                                            : "none");
}

void print_comparison(const struct comparison *comparison)
{
    print_file(&comparison->files[FIRST], 'A');
    print_file(&comparison->files[SECOND], 'B');
    for (size_t section = 0, start = 0; section < SECTIONS; section++) {
        size_t count = comparison->section_sizes[section];
        if (count)
            print_section(&comparison->differences[start], count, comparison->limit);
        start += count;
    }
    print_verdict(comparison);
}

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *row_json(const struct difference *row)
{
    /* clang-format off */
    if (row->section >= SECTION_ONLY_FIRST)
        return json_pack("{ss sb}", "name", row->name, "beyond_tolerance", row->is_beyond_tolerance);
    if (!holds_figures(row->section))
        return json_pack("{ss sO? sO? sb}", "name", row->name,
                         "a", row->values[FIRST], "b", row->values[SECOND],
                         "beyond_tolerance", row->is_beyond_tolerance);
    return json_pack("{ss sO sO ss so sf sb}", "name", row->name,
                     "a", row->values[FIRST], "b", row->values[SECOND], "units", row->units,
                     "change", real_or_null(row->change), "score", row->score,
                     "beyond_tolerance", row->is_beyond_tolerance);
    /* clang-format on */
}

static json_t *comparison_json(const struct comparison *comparison)
{
    /* clang-format off */
    json_t *root = json_pack("{sb sI so sI}",
                             "same_digest", have_one_digest(comparison),
                             "compared", (json_int_t)comparison->compared,
                             "tolerance", real_or_null(comparison->tolerance),
                             "beyond_tolerance", (json_int_t)comparison->beyond_tolerance);
    /* clang-format on */
    bool done = root != NULL;
    for (size_t section = 0; done && section < SECTIONS; section++)
        done = json_object_set_new(root, sections[section].key, json_array()) == 0;
    for (size_t i = 0; done && i < comparison->count; i++) {
        const struct difference *row = &comparison->differences[i];
        done = json_array_append_new(json_object_get(root, sections[row->section].key),
                                     row_json(row)) == 0;
    }
    if (done)
        return root;
    json_decref(root);
    return NULL;
}

bool write_comparison_json(const struct comparison *comparison, FILE *file,
                           struct rung_error *error)
{
    return write_json_file("comparison", comparison_json(comparison), DBL_DIG, file, error);
}
