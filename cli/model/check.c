/* `rung check`: everything that `rung run` does before cycle 0. */
#include "common/number.h"
#include "model.h"

#include <rung/simulation.h>
#include <string.h>

enum {
    SET,
    PLUGIN
};

static const struct option_row options[] = {[SET] = SET_OPTION, [PLUGIN] = PLUGIN_OPTION};

/* Units check their parameters against each other and their links in their init steps. */
static bool initialise_units(const struct rung_topology *topology, struct rung_error *error)
{
    struct rung_options settings = {.seed = DEFAULT_SEED, .threads = 1};
    struct rung_simulation *simulation = rung_simulation_create(topology, &settings, error);
    bool done = simulation != NULL;
    rung_simulation_destroy(simulation);
    return done;
}

static uint32_t count_units(const struct rung_topology *topology, const struct rung_type *type)
{
    uint32_t count = 0;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++)
        count += rung_topology_unit_type(topology, unit) == type;
    return count;
}

static void print_counts(const struct model *model, const char *path)
{
    uint32_t units = rung_topology_unit_count(model->topology);
    printf("%s: %s, %s\n", path, format_counted(units, "unit").text,
           format_counted(rung_topology_link_count(model->topology), "link").text);
    int width = (int)strlen(format_count(units).text);
    const struct rung_registry *registry = rung_topology_registry(model->topology);
    for (size_t i = 0; rung_registry_type_at(registry, i); i++) {
        const struct rung_type *type = rung_registry_type_at(registry, i);
        uint32_t count = count_units(model->topology, type);
        if (count)
            printf("  %*s  %s\n", width, format_count(count).text, type->name);
    }
}

static enum status check(const struct arguments *arguments)
{
    struct model model;
    struct rung_error error = {0};
    bool done = model_open(&model, arguments, &error) && initialise_units(model.topology, &error);
    if (done)
        print_counts(&model, arguments->operands[0]);
    model_finish(&model);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command check_command = {
    .name = "check",
    .doc = "Validate a topology, and count its units and links",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = check,
};
