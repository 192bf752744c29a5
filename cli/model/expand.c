/* `rung expand`: a topology as a flat list of units and links. */
#include "common/destination.h"
#include "model.h"

enum {
    SET,
    PLUGIN,
    OUTPUT
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [OUTPUT] = OUTPUT_OPTION,
};

static bool write_flat(const struct arguments *arguments, const struct rung_topology *topology,
                       struct rung_error *error)
{
    const char *path = arguments->values[OUTPUT].text;
    struct destination destination;
    if (!destination_open(&destination, path, arguments, error))
        return false;
    bool written = rung_topology_write(topology, destination.stream, error);
    bool done = destination_complete(&destination, written, error);
    destination_finish(&destination);
    return done;
}

static enum status expand(const struct arguments *arguments)
{
    struct model model;
    struct rung_error error = {0};
    bool done =
        model_open(&model, arguments, &error) && write_flat(arguments, model.topology, &error);
    model_finish(&model);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command expand_command = {
    .name = "expand",
    .doc = "Write a topology as flat YAML that loads again",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = expand,
};
