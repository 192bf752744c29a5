/* One point of a sweep: its topology, its key and its run. */
#include "common/number.h"
#include "model/model.h"
#include "program/program.h"
#include "sweep.h"

#include <errno.h>
#include <inttypes.h>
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
        topology =
            load_topology(sweep->registry, sweep->arguments, (const char *const *)overrides, error);
    while (count > common)
        free(overrides[--count]);
    free(overrides);
    return apply_mode(topology, sweep->arguments, error);
}

bool sweep_has_network(const struct sweep *sweep)
{
    struct rung_options settings;
    struct rung_error ignored = {0}; /* sweep_identify() meets it again */
    struct rung_topology *topology = load_point(sweep, 0, &settings, &ignored);
    bool found = false;
    for (uint32_t unit = 0; topology && !found && unit < rung_topology_unit_count(topology); unit++)
        found = sweep_is_endpoint(rung_topology_unit_type(topology, unit));
    rung_topology_destroy(topology);
    return found;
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
                          ? sweep_read_figures(simulation, error)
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
