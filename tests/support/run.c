#include "support/run.h"

#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>

static struct run with_registry(void)
{
    struct run run = {0};
    run.registry = rung_registry_create(&run.error);
    ck_assert_msg(run.registry && rung_registry_add_own(run.registry, &run.error), "%s",
                  run.error.text);
    return run;
}

struct run run_load(const char *yaml)
{
    struct run run = with_registry();
    run.topology = rung_topology_parse(run.registry, "test.yaml", yaml, NULL, &run.error);
    ck_assert_msg(run.topology, "%s", run.error.text);
    return run;
}

static void create(struct run *run, const struct rung_options *options)
{
    run->simulation = rung_simulation_create(run->topology, options, &run->error);
    ck_assert_msg(run->simulation, "%s", run->error.text);
}

struct run run_start(const char *yaml, struct rung_options options)
{
    struct run run = run_load(yaml);
    create(&run, &options);
    return run;
}

void run_until(struct run *run, rung_cycle until)
{
    rung_result_destroy(run->result);
    ck_assert_msg(rung_simulation_run(run->simulation, until, &run->error), "%s", run->error.text);
    run->result = rung_simulation_result(run->simulation, &run->error);
    ck_assert_msg(run->result, "%s", run->error.text);
}

struct run run_whole(const char *yaml, struct rung_options options)
{
    struct run run = run_start(yaml, options);
    run_until(&run, RUNG_IDLE);
    return run;
}

struct run run_shipped(const char *name, const char *const *overrides, struct rung_options options)
{
    struct run run = with_registry();
    const char *source = getenv("RUNG_SOURCE");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/topologies/%s", source ? source : ".", name);
    run.topology = rung_topology_load(run.registry, path, overrides, &run.error);
    ck_assert_msg(run.topology, "%s", run.error.text);
    create(&run, &options);
    run_until(&run, RUNG_IDLE);
    return run;
}

void run_finish(struct run *run)
{
    rung_result_destroy(run->result);
    rung_simulation_destroy(run->simulation);
    rung_topology_destroy(run->topology);
    rung_registry_destroy(run->registry);
}

struct rung_error run_to_failure(const char *yaml, struct rung_options options)
{
    struct run run = run_load(yaml);
    run.simulation = rung_simulation_create(run.topology, &options, &run.error);
    ck_assert_msg(!run.simulation || !rung_simulation_run(run.simulation, RUNG_IDLE, &run.error),
                  "the run did not fail");
    run_finish(&run);
    return run.error;
}

const struct rung_outcome *run_outcome(const struct run *run)
{
    return rung_result_outcome(run->result);
}

struct rung_statistic run_statistic(const struct run *run, const char *scope, const char *name)
{
    struct rung_tally found = rung_result_type(run->result, scope);
    if (!found.type)
        found = rung_result_unit(run->result, scope);
    struct rung_statistic statistic = {0};
    ck_assert_msg(rung_tally_read(found, name, &statistic), "%s has no %s", scope, name);
    return statistic;
}

uint64_t run_counter(const struct run *run, const char *scope, const char *name)
{
    return run_statistic(run, scope, name).value;
}

struct rung_distribution run_histogram(const struct run *run, const char *scope, const char *name)
{
    return run_statistic(run, scope, name).histogram;
}
