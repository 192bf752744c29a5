/* `rung compare`: what differs between two results, largest first. */
#include "compare.h"

#include "common/destination.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LIMIT,
    FILTER,
    TOLERANCE,
    JSON
};

static const struct option_row options[] = {
    [LIMIT] = {"--limit", OPTION_NUMBER, "N", "Print N rows of each section; 0 for all",
               .max = UINT32_MAX, .preset = 20},
    [FILTER] = {"--filter", OPTION_LIST, "PATTERN",
                .doc = "Compare only what matches, such as mem.cache, '*misses' or /cycles"},
    [TOLERANCE] = {"--tolerance", OPTION_TEXT, "PERCENT",
                   .doc = "Exit with status 1 if a figure changed by more"},
    [JSON] = JSON_OPTION("the differences"),
};

static bool read_tolerance(const struct arguments *arguments, double *tolerance,
                           struct rung_error *error)
{
    const char *text = arguments->values[TOLERANCE].text;
    char *end = NULL;
    *tolerance = text ? strtod(text, &end) / 100 : NAN;
    if (!text || (end != text && isfinite(*tolerance) && *tolerance >= 0 &&
                  (!*end || strcmp(end, "%") == 0)))
        return true;
    return usage_error(arguments, error,
                       "--tolerance takes a percentage, such as 3 or 0.5%%, not '%s'", text);
}

static bool read_file(struct result_file *file, const char *path, const struct arguments *arguments,
                      struct rung_error *error)
{
    const char *output = arguments->values[JSON].text;
    if (output && strcmp(path, "-") != 0 && is_same_destination(path, output))
        return usage_error(arguments, error,
                           "'%s' is a result to compare; name another file to write", output);
    return result_file_read(file, path, error);
}

static bool read_files(struct comparison *comparison, const struct arguments *arguments,
                       struct rung_error *error)
{
    const char *const *paths = arguments->operands;
    if (strcmp(paths[FIRST], "-") == 0 && strcmp(paths[SECOND], "-") == 0)
        return usage_error(arguments, error, "only one result can come from standard input");
    return read_file(&comparison->files[FIRST], paths[FIRST], arguments, error) &&
           read_file(&comparison->files[SECOND], paths[SECOND], arguments, error);
}

/* A misspelt filter must not pass for agreement. */
static bool check_filters(const struct comparison *comparison, const struct arguments *arguments,
                          struct rung_error *error)
{
    if (comparison->idle_filter)
        return usage_error(arguments, error,
                           "--filter '%s' matches nothing; it takes whole parts of a name, and * "
                           "for any text",
                           comparison->idle_filter);
    if (!isnan(comparison->tolerance) && !comparison->compared && !comparison->beyond_tolerance)
        return usage_error(arguments, error,
                           "the filters leave no figure for --tolerance to check");
    return true;
}

static bool report(const struct comparison *comparison, const struct arguments *arguments,
                   struct rung_error *error)
{
    const char *path = arguments->values[JSON].text;
    struct destination json = {0};
    bool done =
        !path ||
        (destination_open(&json, path, arguments, error) &&
         destination_complete(&json, write_comparison_json(comparison, json.stream, error), error));
    if (done && json.stream != stdout)
        print_comparison(comparison);
    destination_finish(&json);
    return done && flush_standard_output(error);
}

static enum status compare(const struct arguments *arguments)
{
    const struct option_value *limit = &arguments->values[LIMIT];
    struct comparison comparison = {
        .filters = arguments->values[FILTER].list,
        .limit = limit->number ? limit->number : UINT64_MAX,
    };
    struct rung_error error = {0};
    bool done =
        read_tolerance(arguments, &comparison.tolerance, &error) &&
        read_files(&comparison, arguments, &error) && comparison_find(&comparison, &error) &&
        check_filters(&comparison, arguments, &error) && report(&comparison, arguments, &error);
    enum status status = comparison.beyond_tolerance ? STATUS_FAILED : STATUS_DONE;
    comparison_finish(&comparison);
    return done ? status : report_error(&error);
}

const struct command compare_command = {
    .name = "compare",
    .doc = "Show what differs between two results, largest first",
    .operands = "RESULT RESULT",
    .operands_min = SIDES,
    .operands_max = SIDES,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = compare,
};
