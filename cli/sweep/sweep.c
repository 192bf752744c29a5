#include "sweep.h"

#include "common/destination.h"
#include "model/model.h"

#include <stdlib.h>
#include <string.h>

enum {
    VARY,
    SET,
    PLUGIN,
    MODE,
    INTERVAL,
    CYCLES,
    WARMUP,
    SEED,
    JOBS,
    SATURATION,
    FILTER,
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
    [MODE] = MODE_OPTION,
    [INTERVAL] = INTERVAL_OPTION,
    [CYCLES] = CYCLES_OPTION,
    [WARMUP] = WARMUP_OPTION,
    [SEED] = SEED_OPTION,
    [JOBS] = {"--jobs", OPTION_NUMBER, "N", "Run N points at a time (default: one for each CPU)",
              .letter = "-j", .min = 1, .max = RUNG_THREADS_MAX},
    [SATURATION] = {"--saturation", OPTION_NUMBER, "N",
                    "Saturated means N times the latency at light load", .min = 2, .max = 1000000,
                    .preset = 3},
    [FILTER] = {"--filter", OPTION_LIST, "PATTERN",
                .doc = "Tabulate only what matches, such as mem.cache or latency.p99"},
    [FORMAT] = {"--format", OPTION_CHOICE, "FORMAT",
                "The table's form (default: json if FILE ends in .json, else csv)",
                .choice = format_name, .preset = NO_PRESET},
    [OUTPUT] = OUTPUT_OPTION,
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
    if (!check_warmup(sweep->arguments, &sweep->settings, error))
        return false;
    sweep->registry = load_types(sweep->arguments, error);
    return sweep->registry != NULL;
}

static bool open_files(struct sweep *sweep, struct destination *destination,
                       struct rung_error *error)
{
    const char *path = sweep->arguments->values[OUTPUT].text;
    if (rung_ranks_self(sweep->batch.ranks) != 0)
        return true;
    if (!destination_open(destination, path, sweep->arguments, error))
        return false;
    return batch_open_journal(&sweep->batch, destination->file ? path : NULL, error);
}

static enum table_format choose_format(const struct option_value *values)
{
    const char *suffix = values[OUTPUT].text ? strrchr(values[OUTPUT].text, '.') : NULL;
    if (values[FORMAT].given)
        return (enum table_format)values[FORMAT].number;
    return suffix && strcasecmp(suffix, ".json") == 0 ? TABLE_JSON : TABLE_CSV;
}

static bool write_table(struct sweep *sweep, struct destination *destination,
                        struct rung_error *error)
{
    const struct option_value *values = sweep->arguments->values;
    struct table table = {
        .format = choose_format(values),
        .patterns = values[FILTER].list,
        .saturation = sweep_find_saturation(sweep, (double)values[SATURATION].number),
    };
    bool written = sweep_write_table(sweep, table, destination->stream, error);
    json_decref(table.saturation);
    return destination_complete(destination, written, error);
}

static bool has_deadlock(const struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->batch.count; i++) {
        const json_t *ended = json_object_get(sweep->batch.tasks[i].outcome, "ended");
        if (json_is_string(ended) && strcmp(json_string_value(ended), "deadlock") == 0)
            return true;
    }
    return false;
}

static enum status simulate_and_report(struct sweep *sweep, struct destination *destination)
{
    struct batch *batch = &sweep->batch;
    enum status status =
        batch_run(batch, batch_worker_count(batch, &sweep->arguments->values[JOBS]));
    struct rung_error error;
    if (status != STATUS_INTERRUPTED && batch_count_finished(batch) > 0 &&
        !write_table(sweep, destination, &error))
        status = report_error(&error);
    batch_leave_journal(batch, status != STATUS_DONE);
    return status == STATUS_DONE && has_deadlock(sweep) ? STATUS_DEADLOCK : status;
}

static void finish(struct sweep *sweep)
{
    batch_finish(&sweep->batch);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        free(sweep->axes[i].path);
        json_decref(sweep->axes[i].values);
    }
    free(sweep->is_saturated);
    free(sweep->axes);
    rung_registry_destroy(sweep->registry);
}

static enum status run(const struct arguments *arguments)
{
    struct sweep sweep = {
        .arguments = arguments,
        .batch = {.kind = &sweep_batch_kind, .context = &sweep, .ranks = arguments->ranks},
    };
    struct destination destination = {0};
    struct rung_error error = {0};
    bool is_ready = read_settings(&sweep, &error) &&
                    sweep_plan(&sweep, arguments->values[VARY].list, &error) &&
                    sweep_identify(&sweep, &error);
    is_ready = batch_agree(&sweep.batch, is_ready, &error) &&
               rung_ranks_agree(arguments->ranks, open_files(&sweep, &destination, &error), &error);
    enum status status = is_ready ? simulate_and_report(&sweep, &destination)
                                  : report_error_once(arguments->ranks, &error);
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
    .spans_ranks = true,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
