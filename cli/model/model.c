#include "model.h"

#include "common/clashes.h"
#include "common/json_file.h"

#include <elf.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const *list_named(const struct arguments *arguments, const char *name)
{
    return option_named(arguments, name).list;
}

struct rung_topology *apply_mode(struct rung_topology *exact, const struct arguments *arguments,
                                 struct rung_error *error)
{
    const char *mode = option_named(arguments, "--mode").text;
    struct option_value interval = option_named(arguments, "--interval");
    bool is_exact = !mode || strcmp(mode, RUNG_MODE_EXACT) == 0;
    if (exact && is_exact && interval.given) {
        usage_error(arguments, error, "--interval needs --mode bound-weave or --mode bound");
        rung_topology_destroy(exact);
        return NULL;
    }
    return !exact || is_exact
               ? exact
               : rung_topology_in_mode(exact, mode, (uint32_t)interval.number, error);
}

struct rung_registry *load_types(const struct arguments *arguments, struct rung_error *error)
{
    struct rung_registry *registry = rung_registry_create(error);
    bool done = registry && rung_registry_add_shipped(registry, error);
    for (const char *const *path = list_named(arguments, "--plugin"); done && path && *path; path++)
        done = rung_registry_load(registry, *path, error);
    if (done)
        return registry;
    rung_registry_destroy(registry);
    return NULL;
}

/* Only of a regular file: a pipe has been read already, and to open it again would block. */
static bool starts_with(const char *path, const char *magic)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    while (*magic && fgetc(file) == *magic)
        magic++;
    (void)fclose(file);
    return !*magic;
}

struct rung_topology *load_topology(const struct rung_registry *registry,
                                    const struct arguments *arguments, const char *const *overrides,
                                    struct rung_error *error)
{
    static const struct {
        const char *magic, *kind, *command;
    } others[] = {
        {"RUNGCKPT", "checkpoint", "resume"},
        {"RUNGPROG", "recording", "run cpu --workload"},
        {ELFMAG, "program", "run cpu --"},
    };
    const char *path = arguments->operands[0];
    struct rung_topology *topology = rung_topology_load(registry, path, overrides, error);
    for (size_t i = 0; !topology && i < COUNT_OF(others); i++) {
        if (starts_with(path, others[i].magic))
            usage_error(arguments, error, "'%s' is a %s, not a topology; try 'rung %s %s'", path,
                        others[i].kind, others[i].command, path);
    }
    return topology;
}

bool model_open_with(struct model *model, const struct arguments *arguments,
                     const char *const *further, size_t count, struct rung_error *error)
{
    *model = (struct model){0};
    const char *const *given = list_named(arguments, "--set");
    size_t given_count = 0;
    while (given && given[given_count])
        given_count++;
    const char **overrides = calloc(given_count + count + 1, sizeof *overrides);
    if (!overrides)
        return host_error(error, "read the arguments", ENOMEM);
    for (size_t i = 0; i < given_count + count; i++)
        overrides[i] = i < given_count ? given[i] : further[i - given_count];
    model->registry = load_types(arguments, error);
    if (model->registry)
        model->topology = load_topology(model->registry, arguments, overrides, error);
    free(overrides);
    model->topology = apply_mode(model->topology, arguments, error);
    return model->topology != NULL;
}

bool check_command_files(const struct rung_topology *topology, const struct arguments *arguments,
                         struct rung_error *error)
{
    const struct named_output outputs[] = {{"--output", option_named(arguments, "--output").text},
                                           {"--json", option_named(arguments, "--json").text}};
    return check_clashes(topology, outputs, COUNT_OF(outputs), arguments, error);
}

bool model_open(struct model *model, const struct arguments *arguments, struct rung_error *error)
{
    return model_open_with(model, arguments, NULL, 0, error) &&
           check_command_files(model->topology, arguments, error);
}

void model_finish(struct model *model)
{
    rung_topology_destroy(model->topology);
    rung_registry_destroy(model->registry);
}

json_t *model_inputs_json(const struct arguments *arguments)
{
    json_t *overrides = json_array();
    for (const char *const *text = list_named(arguments, "--set"); text && *text; text++) {
        if (json_array_append_new(overrides, text_json(*text)) != 0) {
            json_decref(overrides);
            return NULL;
        }
    }
    const char *mode = option_named(arguments, "--mode").text;
    bool is_exact = !mode || strcmp(mode, RUNG_MODE_EXACT) == 0;
    uint64_t limit = option_named(arguments, "--cycles").number;
    /* clang-format off */
    return json_pack("{so so ss so so so so}",
        "topology", text_json(arguments->operands[0]),
        "overrides", overrides,
        "mode", is_exact ? RUNG_MODE_EXACT : mode,
        "interval", is_exact ? json_null() : whole_json(option_named(arguments, "--interval").number),
        "seed", whole_json(option_named(arguments, "--seed").number),
        "cycle_limit", limit ? whole_json(limit) : json_null(),
        "warmup", whole_json(option_named(arguments, "--warmup").number));
    /* clang-format on */
}

bool check_warmup(const struct arguments *arguments, const struct rung_options *settings,
                  struct rung_error *error)
{
    if (!settings->cycles || settings->warmup < settings->cycles)
        return true;
    return usage_error(arguments, error,
                       "--warmup %" PRIu64 " must be below --cycles %" PRIu64
                       ", which includes the warm-up",
                       settings->warmup, settings->cycles);
}
