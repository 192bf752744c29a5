#include "sweep.h"

#include "destination.h"
#include "model.h"

#include <rung/bench.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    VARY,
    SET,
    PLUGIN,
    CYCLES,
    WARMUP,
    SEED,
    JOBS,
    SATURATION,
    COLUMN,
    FORMAT,
    OUTPUT
};

static const char *format_name(unsigned format)
{
    static const char *const names[] = {[TABLE_CSV] = "csv", [TABLE_JSON] = "json"};
    return format < COUNT_OF(names) ? names[format] : NULL;
}

static const struct option_row options[] = {
    [VARY] = {"--vary", OPTION_LIST, "PATH=VALUES",
              .doc = "Vary a parameter or the seed: FROM:TO:STEP, FROM:TO:x2 or A,B,C"},
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [CYCLES] = {"--cycles", OPTION_NUMBER, "N", "Run cycles 0 to N - 1 of each point at most",
                .min = 1, .max = RUNG_CYCLE_MAX},
    [WARMUP] = {"--warmup", OPTION_NUMBER, "N", "Clear each point's statistics in cycle N",
                .max = RUNG_CYCLE_MAX},
    [SEED] = {"--seed", OPTION_NUMBER, "N", "Seed each point's random streams", .max = UINT64_MAX,
              .preset = DEFAULT_SEED},
    [JOBS] = {"--jobs", OPTION_NUMBER, "N", "Run N points at a time (default: one for each CPU)",
              .letter = "-j", .min = 1, .max = RUNG_THREADS_MAX},
    [SATURATION] = {"--saturation", OPTION_NUMBER, "N",
                    "Saturated means N times the latency at light load", .min = 2, .max = 1000000,
                    .preset = 3},
    [COLUMN] = {"--column", OPTION_LIST, "PATTERN",
                .doc = "Show only the statistics that match, as in '*.latency.p99'"},
    [FORMAT] = {"--format", OPTION_CHOICE, "FORMAT", "The table's form, unless FILE ends in .json",
                .choice = format_name},
    [OUTPUT] = {"--output", OPTION_FILE, "FILE", "Write to FILE, not to standard output",
                .letter = "-o"},
};

static bool read_settings(struct sweep *sweep, struct rung_error *error)
{
    const struct option_value *values = sweep->arguments->values;
    sweep->overrides = values[SET].list;
    sweep->settings = (struct rung_options){
        .seed = values[SEED].number,
        .cycles = values[CYCLES].number,
        .warmup = values[WARMUP].number,
        .threads = 1,
    };
    if (values[CYCLES].given && values[WARMUP].number >= values[CYCLES].number)
        return usage_error(sweep->arguments, error,
                           "--warmup must be below --cycles, which includes the warm-up");
    sweep->registry = load_types(sweep->arguments, error);
    return sweep->registry != NULL;
}

static bool open_files(struct sweep *sweep, struct destination *destination,
                       struct rung_error *error)
{
    const char *path = sweep->arguments->values[OUTPUT].text;
    if (!destination_open(destination, path ? path : "-", sweep->arguments, error))
        return false;
    struct stat file;
    bool is_regular =
        path && destination->file && (stat(path, &file) != 0 || S_ISREG(file.st_mode));
    return sweep_open_journal(sweep, is_regular ? path : NULL, error);
}

static enum table_format choose_format(const struct option_value *values)
{
    const char *suffix = values[OUTPUT].text ? strrchr(values[OUTPUT].text, '.') : NULL;
    if (!values[FORMAT].given && suffix && strcasecmp(suffix, ".json") == 0)
        return TABLE_JSON;
    return (enum table_format)values[FORMAT].number;
}

static bool write_table(struct sweep *sweep, struct destination *destination,
                        struct rung_error *error)
{
    const struct option_value *values = sweep->arguments->values;
    struct table table = {
        .format = choose_format(values),
        .patterns = values[COLUMN].list,
        .saturation = sweep_find_saturation(sweep, (double)values[SATURATION].number),
    };
    bool written = sweep_write_table(sweep, table, destination->stream, error);
    json_decref(table.saturation);
    return destination_complete(destination, written, error);
}

/* Of the points that ended in this way, or in any way for NULL. */
static size_t count_points(const struct sweep *sweep, const char *ending)
{
    size_t count = 0;
    for (size_t i = 0; i < sweep->point_count; i++) {
        const char *ended = json_string_value(json_object_get(sweep->points[i].figures, "ended"));
        count += ended && (!ending || strcmp(ended, ending) == 0);
    }
    return count;
}

static enum status simulate_and_report(struct sweep *sweep, struct destination *destination)
{
    const struct option_value *jobs = &sweep->arguments->values[JOBS];
    enum status status = sweep_simulate(sweep, jobs->given ? jobs->number : rung_bench_cpus());
    size_t finished = count_points(sweep, NULL);
    struct rung_error error;
    if (status != STATUS_INTERRUPTED && finished > 0 && !write_table(sweep, destination, &error))
        status = report_error(&error);

    if (sweep->journal && (status == STATUS_DONE || ftell(sweep->journal) == 0))
        unlink(sweep->journal_path);
    else if (sweep->journal)
        fprintf(stderr, "%s keeps %zu of %zu points; the same command continues from there\n",
                sweep->journal_path, finished, sweep->point_count);
    return status == STATUS_DONE && count_points(sweep, "deadlock") ? STATUS_DEADLOCK : status;
}

static void finish(struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->point_count; i++)
        json_decref(sweep->points[i].figures);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        free(sweep->axes[i].path);
        json_decref(sweep->axes[i].values);
    }
    free(sweep->points);
    free(sweep->axes);
    if (sweep->journal)
        fclose(sweep->journal);
    free(sweep->journal_path);
    rung_registry_destroy(sweep->registry);
}

static enum status run(const struct arguments *arguments)
{
    struct sweep sweep = {.arguments = arguments};
    struct destination destination = {0};
    struct rung_error error = {0};
    bool is_ready = read_settings(&sweep, &error) &&
                    sweep_plan(&sweep, arguments->values[VARY].list, &error) &&
                    sweep_identify(&sweep, &error) && open_files(&sweep, &destination, &error);
    enum status status =
        is_ready ? simulate_and_report(&sweep, &destination) : report_error(&error);
    destination_finish(&destination);
    finish(&sweep);
    return status;
}

const struct command sweep_command = {
    .name = "sweep",
    .doc = "Simulate a topology over ranges of its parameters, and tabulate the results",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
