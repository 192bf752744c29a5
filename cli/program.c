#include "program.h"

#include "destination.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define UNIT "program"

bool program_check(const struct arguments *arguments, const struct option_value *values,
                   const char *output, struct rung_error *error)
{
    const char *workload = values[PROGRAM_WORKLOAD].text;
    if (arguments->program && !*arguments->program)
        return usage_error(arguments, error, "missing PROGRAM after '--'");
    if (arguments->program && workload)
        return usage_error(arguments, error, "give '-- PROGRAM' or --workload, not both");
    if (arguments->program && output && is_same_destination(output, "-"))
        return usage_error(arguments, error,
                           "a live program keeps standard output; name a file in place of '%s'",
                           output);
    const char *input = arguments->program ? *arguments->program : workload;
    if (input && output && (workload || strchr(input, '/')) && is_same_destination(input, output))
        return usage_error(arguments, error, "%s is the program, and would be overwritten", output);
    return true;
}

/* The tag keeps the text from being read as anything else. */
static bool add_text(char **overrides, size_t *count, const char *name, const char *prefix,
                     const char *text)
{
    if (asprintf(&overrides[*count], UNIT ".%s=!!str %s%s", name, prefix, text) < 0)
        return false;
    ++*count;
    return true;
}

static bool add_number(char **overrides, size_t *count, const char *name,
                       const struct option_value *value)
{
    if (value->given && asprintf(&overrides[*count], UNIT ".%s=%" PRIu64, name, value->number) < 0)
        return false;
    *count += value->given;
    return true;
}

static bool list_overrides(char **overrides, size_t *count, const struct arguments *arguments,
                           const struct option_value *values)
{
    const char *workload = values[PROGRAM_WORKLOAD].text;
    char *command = arguments->program ? rung_command_join(arguments->program) : NULL;
    struct option_value region = {.given = values[PROGRAM_REGION].given, .number = 1};
    bool done =
        (!arguments->program || (command && add_text(overrides, count, "command", "", command))) &&
        (!workload ||
         add_text(overrides, count, "workload", strchr("'\"", *workload) ? "./" : "", workload)) &&
        add_number(overrides, count, "region", &region) &&
        add_number(overrides, count, "fast_forward", &values[PROGRAM_FAST_FORWARD]) &&
        add_number(overrides, count, "limit", &values[PROGRAM_INSTRUCTIONS]);
    free(command);
    return done;
}

/* The loader's own error would speak of a --set that the user never gave. */
static void explain(const struct arguments *arguments, struct rung_error *error)
{
    struct model plain;
    if (model_open(&plain, arguments, error) &&
        rung_topology_find(plain.topology, UNIT) == RUNG_NONE)
        usage_error(arguments, error,
                    "%s runs no programs: it has no cpu.scheduler named '" UNIT "'",
                    arguments->operands[0]);
    model_finish(&plain);
}

bool program_open_model(struct model *model, const struct arguments *arguments,
                        const struct option_value *values, struct rung_error *error)
{
    char *overrides[1 + PROGRAM_OPTION_COUNT];
    size_t count = 0;
    bool done =
        list_overrides(overrides, &count, arguments, values)
            ? model_open_with(model, arguments, (const char *const *)overrides, count, error)
            : host_error(error, "read the arguments", ENOMEM);
    if (!done && count)
        explain(arguments, error);
    while (count)
        free(overrides[--count]);
    return done;
}

bool program_tell_fate(struct rung_fate fate)
{
    if (fate.escapes)
        (void)fputs("rung: the program called fork or exec; what those ran is left out\n", stderr);
    if (fate.exit_status)
        (void)fprintf(stderr, "rung: the program exited with status %u\n", fate.exit_status);
    if (fate.signal)
        (void)fprintf(stderr, "rung: the program was killed by signal %u (%s)\n", fate.signal,
                      strsignal((int)fate.signal));
    return !fate.signal;
}

static uint32_t figure_of(const struct rung_result *result, const char *name)
{
    struct rung_statistic statistic;
    bool is_there = rung_tally_read(rung_result_type(result, "cpu.scheduler"), name, &statistic);
    return is_there ? (uint32_t)statistic.value : 0;
}

bool program_tell_result(const struct rung_result *result)
{
    return program_tell_fate((struct rung_fate){.exit_status = figure_of(result, "exit_status"),
                                                .signal = figure_of(result, "signal"),
                                                .escapes = figure_of(result, "escapes")});
}
