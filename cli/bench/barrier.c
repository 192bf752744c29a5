/* `rung bench barrier`: choose the rows, measure, report. */
#include "bench.h"
#include "common/destination.h"
#include "common/number.h"

#include <errno.h>
#include <rung/internal/hint.h>
#include <rung/result.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORKERS,
    SYNC,
    SCHEDULER,
    SECONDS,
    REPEATS,
    JSON
};

enum {
    METHODS = RUNG_SYNC_MUTEX + 1,
    SCHEDULERS = RUNG_SCHEDULER_DEDICATED + 1
};

#define DEFAULT_SECONDS "0.05"

static const struct option_row options[] = {
    [WORKERS] = {"--workers", OPTION_LIST, "N,...",
                 .doc = "Worker counts (default: 1, 2, 4 and so on, to past the CPUs)"},
    [SYNC] = {"--sync", OPTION_LIST, "METHOD,...",
              .doc = "Of common-atomic, atomic, spinlock and mutex (default: all)"},
    [SCHEDULER] = {"--scheduler", OPTION_CHOICE, "FORM", "Only this form of scheduler",
                   .choice = rung_scheduler_name, .preset = NO_PRESET},
    [SECONDS] = {"--seconds", OPTION_TEXT, "S",
                 .doc = "Length of each run (default: " DEFAULT_SECONDS ")"},
    [REPEATS] = {"--repeats", OPTION_NUMBER, "N", "Runs of each row", .min = 1,
                 .max = RUNG_BENCH_REPEATS_MAX, .preset = 5},
    [JSON] = JSON_OPTION("the table"),
};

/* Which rows to measure. */
struct selection {
    bool workers[RUNG_THREADS_MAX + 1];
    bool methods[METHODS];
    bool schedulers[SCHEDULERS];
};

static const char *method_at(const void *names, size_t position)
{
    (void)names;
    return rung_sync_name((unsigned)position);
}

static bool read_method(const struct arguments *arguments, int option, const char *item,
                        bool *methods, struct rung_error *error)
{
    for (unsigned method = 0; method < METHODS; method++) {
        if (strcmp(item, rung_sync_name(method)) == 0) {
            methods[method] = true;
            return true;
        }
    }
    usage_error(arguments, error, "unknown value '%s' for %s", item, options[option].name);
    return rung_hint(error, item, method_at, NULL);
}

/* The powers of two up to the first that oversubscribes the host, and the CPUs themselves. */
static void select_default_workers(struct selection *selection, uint32_t cpus)
{
    for (uint32_t count = 1; count <= 2 * cpus && count <= RUNG_THREADS_MAX; count *= 2)
        selection->workers[count] = true;
    if (cpus <= RUNG_THREADS_MAX)
        selection->workers[cpus] = true;
}

static bool read_selection(const struct arguments *arguments, uint32_t cpus,
                           struct selection *selection, struct rung_error *error)
{
    const struct option_value *values = arguments->values;
    if (!values[WORKERS].given)
        select_default_workers(selection, cpus);
    for (unsigned method = 0; method < METHODS; method++)
        selection->methods[method] = !values[SYNC].given;
    for (unsigned form = 0; form < SCHEDULERS; form++)
        selection->schedulers[form] = !values[SCHEDULER].given || values[SCHEDULER].number == form;
    return read_thread_counts(arguments, WORKERS, selection->workers, error) &&
           read_items(arguments, SYNC, read_method, selection->methods, error);
}

static bool read_seconds(const struct arguments *arguments, double *seconds,
                         struct rung_error *error)
{
    const struct option_value *value = &arguments->values[SECONDS];
    const char *text = value->given ? value->text : DEFAULT_SECONDS;
    char *end = NULL;
    *seconds = strtod(text, &end);
    if (*end == '\0' && *seconds > 0 && *seconds <= RUNG_BENCH_SECONDS_MAX)
        return true;
    return usage_error(arguments, error, "--seconds takes a number above 0 and up to %d, not '%s'",
                       RUNG_BENCH_SECONDS_MAX, text);
}

static void add_rows(struct barrier_table *table, const struct selection *selection,
                     uint32_t workers)
{
    for (unsigned form = 0; form < SCHEDULERS; form++) {
        for (unsigned method = 0; method < METHODS; method++) {
            if (selection->schedulers[form] && selection->methods[method])
                table->rows[table->count++] =
                    (struct rung_barrier_row){.kind = RUNG_BARRIER_LADDER,
                                              .sync = (enum rung_sync)method,
                                              .scheduler = (enum rung_scheduler)form,
                                              .workers = workers};
        }
    }
    table->rows[table->count++] =
        (struct rung_barrier_row){.kind = RUNG_BARRIER_PTHREAD, .workers = workers};
}

/* The bare exchange runs just before the row that matters most, so both meet the same host. */
static bool lay_out(struct barrier_table *table, const struct selection *selection,
                    struct rung_error *error)
{
    table->rows = calloc(RUNG_THREADS_MAX * (METHODS * SCHEDULERS + 1) + 1, sizeof *table->rows);
    if (!table->rows)
        return host_error(error, "make the table", ENOMEM);
    for (uint32_t workers = 1; workers <= RUNG_THREADS_MAX; workers++) {
        if (workers == 2)
            table->rows[table->count++] =
                (struct rung_barrier_row){.kind = RUNG_BARRIER_BARE, .workers = 2};
        if (selection->workers[workers])
            add_rows(table, selection, workers);
    }
    return true;
}

static bool measure(struct barrier_table *table, struct destination *json, struct rung_error *error)
{
    if (json->stream != stdout) {
        printf("%s of %g s for each of %s, on %s\n\n", format_counted(table->repeats, "run").text,
               table->seconds, format_counted(table->count, "row").text,
               format_counted(table->cpus, "CPU").text);
        if (!flush_standard_output(error))
            return false;
    }
    if (!rung_bench_barriers(table->rows, table->count, table->seconds, table->repeats, error))
        return false;
    bool saved = !json->stream ||
                 destination_complete(json, write_barrier_json(table, json->stream, error), error);
    if (json->stream != stdout)
        print_barrier_table(table);
    return saved;
}

static enum status run(const struct arguments *arguments)
{
    struct barrier_table table = {.repeats = (uint32_t)arguments->values[REPEATS].number,
                                  .cpus = rung_bench_cpus()};
    struct selection selection = {0};
    struct destination json = {0};
    const char *path = arguments->values[JSON].text;
    struct rung_error error = {0};
    bool done = read_selection(arguments, table.cpus, &selection, &error) &&
                read_seconds(arguments, &table.seconds, &error) &&
                lay_out(&table, &selection, &error) &&
                (!path || destination_open(&json, path, arguments, &error)) &&
                measure(&table, &json, &error);
    destination_finish(&json);
    free(table.rows);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command bench_barrier_command = {
    .name = "barrier",
    .doc = "Measure empty phases a second against the number of workers",
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
