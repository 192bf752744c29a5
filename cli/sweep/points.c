/* One point of a sweep: its topology, its key and its figures. */
#include "common/number.h"
#include "model/model.h"
#include "program/program.h"
#include "sweep.h"

#include <errno.h>
#include <inttypes.h>
#include <rung/result.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>

static bool apply_axis(const struct sweep *sweep, size_t point, size_t axis, char **override,
                       struct rung_options *settings, struct rung_error *error)
{
    const char *value = sweep_value(sweep, point, axis);
    if (strcmp(sweep->axes[axis].path, "seed") == 0)
        return parse_whole_number(value, &settings->seed) ||
               usage_error(sweep->arguments, error, "a seed is a whole number, not '%s'", value);
    if (asprintf(override, "%s=%s", sweep->axes[axis].path, value) >= 0)
        return true;
    *override = NULL;
    return host_error(error, "load a point", ENOMEM);
}

static struct rung_topology *load_point(const struct sweep *sweep, size_t point,
                                        struct rung_options *settings, struct rung_error *error)
{
    size_t common = 0;
    while (sweep->overrides && sweep->overrides[common])
        common++;
    char **overrides = calloc(common + sweep->axis_count + 1, sizeof *overrides);
    if (!overrides) {
        host_error(error, "load a point", ENOMEM);
        return NULL;
    }
    if (common)
        memcpy(overrides, sweep->overrides, common * sizeof *overrides);
    *settings = sweep->settings;
    size_t count = common;
    bool done = true;
    for (size_t axis = 0; done && axis < sweep->axis_count; axis++) {
        done = apply_axis(sweep, point, axis, &overrides[count], settings, error);
        count += overrides[count] != NULL;
    }
    struct rung_topology *topology = NULL;
    if (done)
        topology = rung_topology_load(sweep->registry, sweep->arguments->operands[0],
                                      (const char *const *)overrides, error);
    while (count > common)
        free(overrides[--count]);
    free(overrides);
    return apply_mode(topology, sweep->arguments, error);
}

/* `outputs` has a member for each file that a point writes. */
static bool claim_outputs(const struct sweep *sweep, const struct rung_topology *topology,
                          uint32_t unit, json_t *outputs, struct rung_error *error)
{
    const struct rung_type *type = rung_topology_unit_type(topology, unit);
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        const char *path = row->is_output ? rung_topology_text(topology, unit, row->name) : NULL;
        if (!path || !*path)
            continue;
        if (json_object_get(outputs, path))
            return usage_error(sweep->arguments, error,
                               "two points would write %s; put what varies in its name, as in "
                               "'%s=run-${load}.csv'",
                               path, row->name);
        json_object_set_new_nocheck(outputs, path, json_true());
    }
    return true;
}

static bool check_files(const struct sweep *sweep, const struct rung_topology *topology,
                        struct rung_error *error)
{
    const char *table = option_named(sweep->arguments, "--output").text;
    if (!table && program_any_is_live(topology))
        return usage_error(
            sweep->arguments, error,
            "a live program keeps standard output; name a file for the table with -o");
    return program_check_live(topology, sweep->arguments, table, false, error) &&
           check_command_files(topology, sweep->arguments, error);
}

struct settings_text {
    char text[64];
};

static struct settings_text describe(const struct rung_options *settings)
{
    struct settings_text described;
    snprintf(described.text, sizeof described.text, "%" PRIu64 " %" PRIu64 " %" PRIu64,
             settings->seed, settings->cycles, settings->warmup);
    return described;
}

static bool identify_point(struct sweep *sweep, size_t point, json_t *outputs,
                           struct rung_error *error)
{
    struct rung_options settings;
    struct rung_topology *topology = load_point(sweep, point, &settings, error);
    if (!topology)
        return false;
    bool done = check_files(sweep, topology, error) &&
                batch_set_key(&sweep->batch, point, topology, describe(&settings).text, error);
    for (uint32_t unit = 0; done && unit < rung_topology_unit_count(topology); unit++)
        done = claim_outputs(sweep, topology, unit, outputs, error);
    rung_topology_destroy(topology);
    return done;
}

bool sweep_identify(struct sweep *sweep, struct rung_error *error)
{
    json_t *outputs = json_object();
    size_t point = 0;
    while (point < sweep->batch.count && identify_point(sweep, point, outputs, error))
        point++;
    json_decref(outputs);
    if (point == sweep->batch.count)
        return true;
    size_t used = strlen(error->text);
    FILE *rest = fmemopen(error->text + used, sizeof error->text - used, "w");
    if (rest) {
        fputs(" (at ", rest);
        sweep_print_label(sweep, point, SWEEP_NO_AXIS, rest);
        fputs(")", rest);
        fclose(rest);
    }
    return false;
}

static void add_figure(json_t *figures, struct rung_tally tally, const struct rung_row *row,
                       const char *part, json_t *figure)
{
    json_t *name = json_sprintf("%s.%s%s", tally.name, row->name, part);
    json_object_set_new(figures, json_string_value(name), figure);
    json_decref(name);
}

static json_t *whole(uint64_t number)
{
    return number <= INT64_MAX ? json_integer((json_int_t)number) : json_real((double)number);
}

static void add_histogram(json_t *figures, struct rung_tally tally, const struct rung_row *row,
                          struct rung_distribution histogram)
{
    const struct {
        const char *part;
        uint64_t value;
    } ranks[] = {{".min", histogram.min},
                 {".p50", histogram.p50},
                 {".p99", histogram.p99},
                 {".max", histogram.max}};
    add_figure(figures, tally, row, ".count", whole(histogram.count));
    add_figure(figures, tally, row, ".mean",
               histogram.count ? json_real(histogram.mean) : json_null());
    for (size_t i = 0; i < COUNT_OF(ranks); i++)
        add_figure(figures, tally, row, ranks[i].part,
                   histogram.count ? whole(ranks[i].value) : json_null());
}

static void add_tally(json_t *figures, struct rung_tally tally)
{
    for (uint32_t i = 0; i < tally.type->row_count; i++) {
        const struct rung_row *row = &tally.type->rows[i];
        struct rung_statistic statistic;
        if (!rung_tally_read_row(tally, row, &statistic))
            continue;
        if (row->kind == RUNG_ROW_HISTOGRAM)
            add_histogram(figures, tally, row, statistic.histogram);
        else
            add_figure(figures, tally, row, "",
                       row->kind == RUNG_ROW_RATIO ? json_real(statistic.ratio)
                                                   : whole(statistic.value));
    }
}

static bool has_load(const struct rung_type *type)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (type->rows[i].kind == RUNG_ROW_PARAM && strcmp(type->rows[i].name, "load") == 0)
            return true;
    }
    return false;
}

/* A network's two headline figures come from the first type that has a load and a latency. */
static void add_headline(json_t *figures, const struct rung_result *result)
{
    struct rung_tally tally;
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++) {
        struct rung_statistic latency;
        if (!has_load(tally.type) || !rung_tally_read(tally, "latency", &latency))
            continue;
        double node_cycles = (double)tally.unit_count * (double)tally.measured_cycles;
        double packets = (double)latency.histogram.count;
        json_object_set_new(figures, "latency",
                            packets > 0 ? json_real(latency.histogram.mean) : json_null());
        json_object_set_new(figures, "throughput",
                            json_real(packets > 0 ? packets / node_cycles : 0));
        return;
    }
}

static json_t *read_figures(struct rung_simulation *simulation, struct rung_error *error)
{
    struct rung_result *result = rung_simulation_result(simulation, error);
    if (!result || !program_check_survival(result, error)) {
        rung_result_destroy(result);
        return NULL;
    }
    const struct rung_outcome *outcome = rung_result_outcome(result);
    json_t *figures =
        json_pack("{s:s, s:o, s:o}", "ended", rung_ending_name(outcome->ending), "cycles",
                  whole(outcome->cycles), "measured_cycles", whole(outcome->measured_cycles));
    add_headline(figures, result);
    struct rung_tally tally;
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++)
        add_tally(figures, tally);
    /* Arrays keep apart the units of one type, such as two levels of cache. */
    for (size_t i = 0; (tally = rung_result_array_at(result, i)).type; i++) {
        if (tally.unit_count != rung_result_type(result, tally.type->name).unit_count)
            add_tally(figures, tally);
    }
    if (json_object_set_new(figures, "digest", json_string(outcome->digest)) != 0) {
        host_error(error, "read a result", ENOMEM);
        json_decref(figures);
        figures = NULL;
    }
    rung_result_destroy(result);
    return figures;
}

static json_t *simulate_point(void *sweep, size_t point, struct batch_worker *worker,
                              struct rung_error *error)
{
    struct rung_options settings;
    struct rung_topology *topology = load_point(sweep, point, &settings, error);
    const struct batch *batch = &((const struct sweep *)sweep)->batch;
    bool is_planned =
        topology && batch_check_key(batch, point, topology, describe(&settings).text, error);
    struct rung_simulation *simulation =
        is_planned ? rung_simulation_create(topology, &settings, error) : NULL;
    batch_follow(worker, simulation);
    bool has_ended = simulation && rung_simulation_run(simulation, RUNG_IDLE, error) &&
                     rung_simulation_ending(simulation) != RUNG_RUNNING;
    json_t *figures = has_ended && batch_check_inputs(batch, topology, error)
                          ? read_figures(simulation, error)
                          : NULL;
    batch_follow(worker, NULL);
    rung_simulation_destroy(simulation);
    rung_topology_destroy(topology);
    return figures;
}

static void print_point(void *sweep, size_t point, FILE *file)
{
    sweep_print_label(sweep, point, SWEEP_NO_AXIS, file);
}

static void print_figures(void *context, size_t point, FILE *file)
{
    const struct sweep *sweep = context;
    const json_t *figures = sweep->batch.tasks[point].outcome;
    json_int_t cycles = json_integer_value(json_object_get(figures, "cycles"));
    const json_t *latency = json_object_get(figures, "latency");
    fprintf(file, "%s%s", sweep_is_listed(sweep, point) ? "" : "for reference, ",
            format_counted((uint64_t)cycles, "cycle").text);
    if (json_is_real(latency))
        fprintf(file, ", mean latency %s", format_real(json_real_value(latency)).text);
    if (strcmp(json_string_value(json_object_get(figures, "ended")), "deadlock") == 0)
        fputs(", deadlock", file);
}

const struct batch_kind sweep_batch_kind = {"sweep", "point", simulate_point, print_point,
                                            print_figures};
