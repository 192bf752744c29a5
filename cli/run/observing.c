#include "observing.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum {
    TRACE,
    TRACE_FORMAT,
    LOG,
    TRACE_UNITS,
    TRACE_FROM,
    TRACE_TO,
    SAMPLE,
    SAMPLE_PATH,
    SAMPLE_UNITS,
    WATCHDOG,
    WATCHDOG_FAILS
};

static const struct option_row options[] = {OBSERVING_OPTIONS};

_Static_assert(COUNT_OF(options) == WATCHDOG_FAILS + 1, "each option has its name above");

static const char *const file_options[] = {"--trace", "--log", "--sample-file"};

const char *trace_format_name(unsigned format)
{
    static const char *const names[] = {[RUNG_TRACE_VCD] = "vcd", [RUNG_TRACE_CHROME] = "chrome"};
    return format < COUNT_OF(names) ? names[format] : NULL;
}

const char *observing_path(const struct observing *observing, size_t file)
{
    const struct option_value *values = observing->values;
    if (file != SAMPLE_FILE)
        return values[file == TRACE_FILE ? TRACE : LOG].text;
    if (!values[SAMPLE].given)
        return NULL;
    return values[SAMPLE_PATH].given ? values[SAMPLE_PATH].text : "samples.csv";
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static enum rung_trace_format trace_format(const struct option_value *values)
{
    if (values[TRACE_FORMAT].given)
        return (enum rung_trace_format)values[TRACE_FORMAT].number;
    const char *path = values[TRACE].text;
    return path && has_extension(path, ".json") ? RUNG_TRACE_CHROME : RUNG_TRACE_VCD;
}

static bool check_needs(const struct option_value *values, const struct arguments *arguments,
                        struct rung_error *error)
{
    for (size_t option = TRACE_UNITS; option <= TRACE_TO; option++) {
        if (values[option].given && !values[TRACE].given && !values[LOG].given)
            return usage_error(arguments, error, "%s needs --trace or --log", options[option].name);
    }
    for (size_t option = SAMPLE_PATH; option <= SAMPLE_UNITS; option++) {
        if (values[option].given && !values[SAMPLE].given)
            return usage_error(arguments, error, "%s needs --sample", options[option].name);
    }
    if (values[TRACE_FORMAT].given && !values[TRACE].given)
        return usage_error(arguments, error, "--trace-format needs --trace");
    if (values[WATCHDOG_FAILS].given && values[WATCHDOG].given && !values[WATCHDOG].number)
        return usage_error(arguments, error, "--watchdog-fails needs a --watchdog above 0");
    const char *trace = values[TRACE].text;
    if (trace && !values[TRACE_FORMAT].given && !has_extension(trace, ".vcd") &&
        !has_extension(trace, ".json"))
        return usage_error(arguments, error,
                           "'%s' ends in neither .vcd nor .json; rename it or give --trace-format",
                           trace);
    return true;
}

static bool check_files(const struct observing *observing, const struct arguments *arguments,
                        const char *json_path, struct rung_error *error)
{
    for (size_t file = 0; file < OBSERVING_FILES; file++) {
        const char *path = observing_path(observing, file);
        if (!path)
            continue;
        if (file != LOG_FILE && is_same_destination(path, "-"))
            return usage_error(arguments, error, "%s cannot share standard output with the result",
                               file_options[file]);
        const char *rival = json_path && is_same_destination(path, json_path) ? "--json" : NULL;
        for (size_t other = 0; other < file; other++) {
            const char *other_path = observing_path(observing, other);
            if (other_path && is_same_destination(path, other_path))
                rival = file_options[other];
        }
        if (rival)
            return usage_error(arguments, error, "%s and %s both write to '%s'", rival,
                               file_options[file], path);
    }
    return true;
}

bool observing_check(const struct observing *observing, const struct arguments *arguments,
                     const char *json_path, rung_cycle cycle_limit, struct rung_error *error)
{
    const struct option_value *values = observing->values;
    if (values[TRACE_TO].given && values[TRACE_FROM].number >= values[TRACE_TO].number)
        return usage_error(arguments, error, "--trace-from must be below --trace-to");
    if (cycle_limit && values[TRACE_FROM].number >= cycle_limit)
        return usage_error(arguments, error, "--trace-from must be below --cycles");
    return check_needs(values, arguments, error) &&
           check_files(observing, arguments, json_path, error);
}

static void warn(void *context, const char *text)
{
    (void)context;
    (void)fprintf(stderr, "%srung: warning: %s (see --watchdog)\n",
                  isatty(STDERR_FILENO) ? "\r" : "", text);
}

bool observing_open(struct observing *observing, const struct arguments *arguments,
                    rung_cycle first_cycle, struct rung_error *error)
{
    const struct option_value *values = observing->values;
    if (values[TRACE_TO].given && values[TRACE_TO].number <= first_cycle)
        return usage_error(arguments, error,
                           "--trace-to %" PRIu64 " has passed: the run resumes in cycle %" PRIu64,
                           values[TRACE_TO].number, first_cycle);
    for (size_t file = 0; file < OBSERVING_FILES && rung_ranks_self(observing->ranks) == 0;
         file++) {
        const char *path = observing_path(observing, file);
        if (path && !destination_open(&observing->files[file], path, arguments, error))
            return false;
    }
    return true;
}

struct rung_observer *observing_start(struct observing *observing,
                                      const struct rung_topology *topology, rung_cycle first_cycle,
                                      struct rung_error *error)
{
    const struct option_value *values = observing->values;
    const struct destination *files = observing->files;
    struct rung_observer_options settings = {
        .trace.file = files[TRACE_FILE].stream,
        .trace.format = trace_format(values),
        .trace.log = files[LOG_FILE].stream,
        .trace.units = values[TRACE_UNITS].list,
        .trace.from = rung_later(values[TRACE_FROM].number, first_cycle),
        .trace.to = values[TRACE_TO].number,
        .sample.file = files[SAMPLE_FILE].stream,
        .sample.every = values[SAMPLE].number,
        .sample.from = first_cycle,
        .sample.units = values[SAMPLE_UNITS].list,
        .watchdog.limit = values[WATCHDOG].given ? values[WATCHDOG].number
                                                 : rung_watchdog_default_limit(topology),
        .watchdog.warn = values[WATCHDOG_FAILS].given ? NULL : warn,
        .ranks = observing->ranks,
    };
    observing->observer = rung_observer_create(topology, &settings, error);
    return observing->observer;
}

bool observing_complete(struct observing *observing, struct rung_simulation *simulation,
                        struct rung_error *error)
{
    bool done = rung_observer_finish(observing->observer, simulation, error);
    for (size_t file = 0; done && file < OBSERVING_FILES; file++)
        done = destination_complete(&observing->files[file], true, error);
    return rung_ranks_agree(observing->ranks, done, error);
}

void observing_finish(struct observing *observing)
{
    rung_observer_destroy(observing->observer);
    for (size_t file = 0; file < OBSERVING_FILES; file++)
        destination_finish(&observing->files[file]);
}
