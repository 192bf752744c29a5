/* `rung bench scaling`: speed-up against threads, measured and projected. */
#include "bench.h"
#include "common/destination.h"
#include "common/json_file.h"
#include "common/number.h"
#include "program/program.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>

#define COLUMNS "%7s  %10s  %8s  %13s  %10s  %9s  %9s  %10s\n"

enum {
    SET,
    PLUGIN,
    MODE,
    INTERVAL,
    THREADS,
    CYCLES,
    SEED,
    REPEATS,
    JSON
};

enum {
    DEFAULT_THREADS_MAX = 16
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [MODE] = MODE_OPTION,
    [INTERVAL] = INTERVAL_OPTION,
    [THREADS] = {"--threads", OPTION_LIST, "N,...",
                 .doc = "Thread counts beside 1 (default: 2, 4 and so on, to past the CPUs)"},
    [CYCLES] = CYCLES_OPTION,
    [SEED] = SEED_OPTION,
    [REPEATS] = {"--repeats", OPTION_NUMBER, "N", "Real runs of each row", .min = 1,
                 .max = RUNG_BENCH_REPEATS_MAX, .preset = 3},
    [JSON] = JSON_OPTION("the table"),
};

struct table {
    const struct arguments *arguments;
    struct rung_scaling_row *rows;
    size_t count;
    uint32_t repeats, cpus;
};

static bool lay_out(struct table *table, const struct arguments *arguments,
                    struct rung_error *error)
{
    bool counts[RUNG_THREADS_MAX + 1] = {[1] = true};
    if (!read_thread_counts(arguments, THREADS, counts, error))
        return false;
    table->rows = calloc(RUNG_THREADS_MAX, sizeof *table->rows);
    if (!table->rows)
        return host_error(error, "make the table", ENOMEM);
    for (uint32_t threads = 1; threads <= RUNG_THREADS_MAX; threads++) {
        bool is_power_of_two = (threads & (threads - 1)) == 0;
        bool is_near = threads <= DEFAULT_THREADS_MAX || threads <= 2 * table->cpus;
        bool is_default = (is_power_of_two && is_near) || threads == table->cpus;
        if (counts[threads] || (is_default && !arguments->values[THREADS].given))
            table->rows[table->count++].threads = threads;
    }
    return true;
}

static struct figure format_ratio(double ratio)
{
    struct figure figure;
    (void)snprintf(figure.text, sizeof figure.text, "%.2f", ratio);
    return figure;
}

static void print_table(const struct table *table)
{
    printf(COLUMNS, "threads", "measured", "speed-up", "range", "projected", "imbalance",
           "cut links", "windows");
    for (const struct rung_scaling_row *row = table->rows; row < table->rows + table->count;
         row++) {
        bool is_measured = row->threads <= table->cpus;
        struct figure range;
        (void)snprintf(range.text, sizeof range.text, "%.2f-%.2f", row->speedup.min,
                       row->speedup.max);
        printf(COLUMNS, format_count(row->threads).text,
               is_measured ? format_scaled(row->seconds.median, "s").text : "-",
               is_measured ? format_ratio(row->speedup.median).text : "-",
               is_measured ? range.text : "-", format_ratio(row->projected_speedup).text,
               format_ratio(row->imbalance).text, format_count(row->cut_links).text,
               format_count(row->windows).text);
    }
    printf("\nThis host has %s. The projected speed-up is no measurement: it adds each window's\n"
           "slowest worker, timed on one thread, and an estimated meeting.\n",
           format_counted(table->cpus, "CPU").text);
}

static json_t *row_json(const struct rung_scaling_row *row, uint32_t cpus)
{
    json_t *measured = json_null();
    if (row->threads <= cpus)
        measured = json_pack("{so so}", "run_seconds", spread_json(row->seconds), "speedup",
                             spread_json(row->speedup));
    /* clang-format off */
    return json_pack("{si so s{sf sf sf sf sI sI}}",
        "threads", (int)row->threads,
        "measured", measured,
        "projected",
            "run_seconds", row->projected_seconds,
            "speedup", row->projected_speedup,
            "meeting_seconds", row->meeting_seconds,
            "imbalance", row->imbalance,
            "windows", (json_int_t)row->windows,
            "cut_links", (json_int_t)row->cut_links);
    /* clang-format on */
}

static json_t *table_json(const struct table *table)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < table->count; i++) {
        if (json_array_append_new(rows, row_json(&table->rows[i], table->cpus)) != 0) {
            json_decref(rows);
            return NULL;
        }
    }
    return join_json(model_inputs_json(table->arguments),
                     json_pack("{si si so}", "cpus", (int)table->cpus, "repeats",
                               (int)table->repeats, "rows", rows));
}

static bool report(const struct table *table, struct destination *json, struct rung_error *error)
{
    bool saved =
        !json->stream ||
        destination_complete(
            json, write_json_file("scaling", table_json(table), BENCH_DIGITS, json->stream, error),
            error);
    if (json->stream != stdout)
        print_table(table);
    return saved;
}

static enum status run(const struct arguments *arguments)
{
    const struct option_value *values = arguments->values;
    struct table table = {arguments, .repeats = (uint32_t)values[REPEATS].number,
                          .cpus = rung_bench_cpus()};
    struct rung_options settings = {.seed = values[SEED].number, .cycles = values[CYCLES].number};
    struct model model = {0};
    struct destination json = {0};
    struct rung_error error = {0};
    bool done =
        lay_out(&table, arguments, &error) && model_open(&model, arguments, &error) &&
        program_check_live(model.topology, arguments, values[JSON].text, false, &error) &&
        (!values[JSON].text || destination_open(&json, values[JSON].text, arguments, &error)) &&
        rung_bench_scaling(model.topology, &settings, table.rows, table.count, table.repeats,
                           &error) &&
        report(&table, &json, &error);
    destination_finish(&json);
    model_finish(&model);
    free(table.rows);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command bench_scaling_command = {
    .name = "scaling",
    .doc = "Measure a topology's speed-up against the number of threads",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
