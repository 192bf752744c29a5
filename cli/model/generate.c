/* `rung generate`: a topology's synthetic traffic as a CSV file that `replay` takes. */
#include "common/clashes.h"
#include "common/destination.h"
#include "model.h"

#include <errno.h>
#include <rung/setup.h>
#include <rung/simulation.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    SET,
    PLUGIN,
    CYCLES,
    SEED,
    OUTPUT
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [CYCLES] = {"--cycles", OPTION_NUMBER, "N", "Write only what cycles 0 to N - 1 create",
                .min = 1, .max = RUNG_CYCLE_MAX / 2},
    [SEED] = {"--seed", OPTION_NUMBER, "N", "The seed of the run to imitate", .max = UINT64_MAX,
              .preset = DEFAULT_SEED},
    [OUTPUT] = OUTPUT_OPTION,
};

/* The coordinator writes the file, but this refuses a bad path in the way of other commands. */
static bool check_path(const struct arguments *arguments, const char *path,
                       struct rung_error *error)
{
    struct stat file;
    if (stat(path, &file) == 0 && S_ISFIFO(file.st_mode))
        return true;
    struct destination destination;
    bool is_open = destination_open(&destination, path, arguments, error);
    destination_finish(&destination);
    return is_open;
}

static bool load(struct model *model, const struct arguments *arguments, struct rung_error *error)
{
    const char *path = arguments->values[OUTPUT].text;
    if (!path || strcmp(path, "-") == 0)
        path = "/dev/stdout";
    else if (!check_path(arguments, path, error))
        return false;
    char *own = NULL;
    if (asprintf(&own, "generate=!!str %s%s", *path == '/' ? "" : "./", path) < 0)
        return host_error(error, "load the topology", ENOMEM);
    bool done = model_open_with(model, arguments, &(const char *){own}, 1, error) &&
                check_clashes(model->topology, NULL, 0, arguments, error);
    free(own);
    return done;
}

static bool fail_without_traffic(const struct arguments *arguments, struct rung_error *error)
{
    return usage_error(arguments, error,
                       "%s has no packet traffic; that comes from including modules/traffic.yaml",
                       arguments->operands[0]);
}

/* The cycles that news of a packet takes to the coordinator, or 0 if there is none. */
static rung_cycle find_lead(const struct rung_topology *topology)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        if (strcmp(rung_topology_unit_type(topology, unit)->name, "traffic.coordinator") == 0)
            return rung_topology_sender(topology, unit, "bank0", 0).latency;
    }
    return 0;
}

static bool simulate(const struct arguments *arguments, const struct rung_topology *topology,
                     struct rung_error *error)
{
    const struct option_value *values = arguments->values;
    rung_cycle lead = find_lead(topology);
    if (lead == 0)
        return fail_without_traffic(arguments, error);
    struct rung_options settings = {
        .seed = values[SEED].number,
        .cycles = values[CYCLES].given ? values[CYCLES].number + lead : 0,
        .threads = 1,
    };
    struct rung_simulation *simulation = rung_simulation_create(topology, &settings, error);
    bool done = simulation && rung_simulation_run(simulation, RUNG_IDLE, error);
    rung_simulation_destroy(simulation);
    return done;
}

static enum status generate(const struct arguments *arguments)
{
    struct model model = {0};
    struct rung_error error = {0};
    bool done = load(&model, arguments, &error) && simulate(arguments, model.topology, &error);
    /* The user did not write this override, so an error in it would only puzzle. */
    if (!model.topology && strstr(error.text, "--set:") == error.text &&
        strstr(error.text, "'generate'"))
        fail_without_traffic(arguments, &error);
    model_finish(&model);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command generate_command = {
    .name = "generate",
    .doc = "Write a network's synthetic traffic as CSV, to edit or replay",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = generate,
};
