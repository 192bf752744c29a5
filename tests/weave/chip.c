#include "chip.h"

#include <rung/mode.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    OVERRIDES_MAX = 16
};

void write_chip(const char *format, ...)
{
    FILE *file = fopen("chip.yaml", "we");
    ck_assert_ptr_nonnull(file);
    (void)fprintf(file, "include: '%s/topologies/modules/cores.yaml'\n", getenv("RUNG_SOURCE"));
    (void)fputs("units:\n  program: {type: cpu.scheduler}\n", file);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(file, format, arguments);
    va_end(arguments);
    ck_assert_int_eq(fclose(file), 0);
}

struct run start_chip(struct chip chip, const char *mode, uint32_t interval,
                      struct rung_options options)
{
    const char *overrides[OVERRIDES_MAX] = {"program.workload=program.rung"};
    for (size_t i = 0; chip.overrides && chip.overrides[i]; i++)
        overrides[i + 1] = chip.overrides[i];
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/topologies/%s.yaml", getenv("RUNG_SOURCE"),
                   chip.topology);
    struct run run = {0};
    run.registry = rung_registry_create(&run.error);
    ck_assert(run.registry && rung_registry_add_own(run.registry, &run.error));
    run.topology = rung_topology_load(
        run.registry, strchr(chip.topology, '.') ? chip.topology : path, overrides, &run.error);
    if (run.topology)
        run.topology = rung_topology_in_mode(run.topology, mode, interval, &run.error);
    if (run.topology)
        run.simulation = rung_simulation_create(run.topology, &options, &run.error);
    ck_assert_msg(run.simulation, "%s", run.error.text);
    return run;
}

struct run run_in_mode(struct chip chip, const char *mode, uint32_t interval,
                       struct rung_options options)
{
    struct run run = start_chip(chip, mode, interval, options);
    run_until(&run, RUNG_IDLE);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    return run;
}

uint64_t cycles_in_mode(struct chip chip, const char *mode)
{
    struct run run =
        run_in_mode(chip, mode, RUNG_INTERVAL_DEFAULT, (struct rung_options){.threads = 1});
    uint64_t cycles = run_outcome(&run)->cycles;
    run_finish(&run);
    return cycles;
}
