#include "target.h"

#include "sandbox.h"

#include <limits.h>
#include <rung/result.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CYCLES = 300,
    RUN_UNITS_MAX = 200
};

const struct target *const targets[] = {
    &topology_target, &expression_target, &flows_target,      &sizes_target, &memory_target,
    &champsim_target, &recording_target,  &checkpoint_target, NULL,
};

const struct target *target_named(const char *name)
{
    const struct target *const *target = targets;
    while (*target && strcmp((*target)->name, name) != 0)
        target++;
    return *target;
}

void require(bool holds, const char *what)
{
    if (holds)
        return;
    (void)fprintf(stderr, "a fuzz target failed: %s\n", what);
    abort();
}

bool target_try(const struct target *target, struct bytes input, struct rung_error *error)
{
    *error = (struct rung_error){0};
    sandbox_enter();
    bool is_accepted = target->accepts(input, error);
    sandbox_leave();
    require(is_accepted || (error->kind != RUNG_ERROR_NONE && error->text[0]),
            "a refusal has no message");
    return is_accepted;
}

const struct rung_registry *known_types(void)
{
    static struct rung_registry *registry;
    struct rung_error error = {0};
    if (!registry) {
        registry = rung_registry_create(&error);
        require(registry && rung_registry_add_shipped(registry, &error) &&
                    rung_registry_add_own(registry, &error),
                error.text);
    }
    return registry;
}

void write_input(struct bytes input)
{
    /* Some file systems flush a file that is written over. */
    (void)unlink(INPUT_FILE);
    FILE *file = fopen(INPUT_FILE, "we");
    require(file && fwrite(input.start, 1, input.size, file) == input.size && fclose(file) == 0,
            "cannot write the input");
}

struct bytes read_whole(const char *path)
{
    FILE *file = fopen(path, "re");
    require(file && fseek(file, 0, SEEK_END) == 0, path);
    size_t size = (size_t)ftell(file);
    char *bytes = calloc(size + 1, 1);
    rewind(file);
    require(bytes && fread(bytes, 1, size, file) == size && fclose(file) == 0, path);
    return (struct bytes){bytes, size};
}

void take_file(seed_taker *take, const char *path)
{
    struct bytes seed = read_whole(path);
    take(&seed);
    free((char *)seed.start);
}

struct rung_topology *parse_topology(const char *yaml, const char *const *overrides,
                                     struct rung_error *error)
{
    char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "%s/fuzzed.yaml", sandbox_topologies());
    return rung_topology_parse(known_types(), name, yaml, overrides, error);
}

static ssize_t discard(void *context, const char *bytes, size_t size)
{
    (void)context;
    (void)bytes;
    return (ssize_t)size;
}

static bool write_result(struct rung_simulation *simulation, struct rung_error *error)
{
    FILE *nowhere = fopencookie(NULL, "w", (cookie_io_functions_t){.write = discard});
    require(nowhere, "out of memory");
    struct rung_result *result = rung_simulation_result(simulation, error);
    bool done =
        result && rung_result_write_json(result, (struct rung_json_options){0}, nowhere, error);
    rung_result_destroy(result);
    (void)fclose(nowhere);
    return done;
}

bool run_on(struct rung_simulation *simulation, struct rung_error *error)
{
    bool done = simulation &&
                rung_simulation_run(simulation, rung_simulation_now(simulation) + CYCLES, error) &&
                write_result(simulation, error);
    rung_simulation_destroy(simulation);
    return done;
}

bool run_briefly(const struct rung_topology *topology, struct rung_error *error)
{
    if (!sandbox_allows(topology, error))
        return false;
    struct rung_options options = {.threads = 1, .cycles = CYCLES};
    /* At 64 Hz these cycles are seconds, in which a DRAM rightly logs a million refreshes. */
    bool is_long = rung_topology_clock_hz(topology) < 1e6;
    return is_long || rung_topology_unit_count(topology) > RUN_UNITS_MAX ||
           run_on(rung_simulation_create(topology, &options, error), error);
}

bool run_on_input(struct rung_topology **topology, const char *yaml, struct rung_error *error)
{
    if (!*topology)
        *topology = parse_topology(yaml, NULL, error);
    require(*topology, error->text);
    return run_briefly(*topology, error);
}
