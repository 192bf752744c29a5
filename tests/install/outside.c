/*
 * A program outside the tree, built against each installed library. It loads scaler.so, then runs
 * the topology that it is given three times, two of them at once, and prints their one digest.
 */
#include <pthread.h>
#include <rung/result.h>
#include <rung/token.h>
#include <stdlib.h>
#include <string.h>

struct idler {
    RUNG_IN(token) in;
};

static rung_cycle work(struct idler *idler, rung_cycle now)
{
    (void)idler;
    (void)now;
    return RUNG_IDLE;
}

RUNG_UNIT(idler, "outside.idler", "Takes nothing", work, RUNG_PORT(in, token, "Ignored"));

static void require(bool holds, const char *text)
{
    if (holds)
        return;
    (void)fprintf(stderr, "%s\n", text);
    exit(1);
}

struct job {
    const struct rung_topology *topology;
    uint32_t threads;
    struct rung_outcome outcome;
};

static void *simulate(void *argument)
{
    struct job *job = argument;
    struct rung_error error = {0};
    struct rung_simulation *simulation = rung_simulation_create(
        job->topology, &(struct rung_options){.seed = 1, .threads = job->threads}, &error);
    require(simulation, error.text);
    while (rung_simulation_ending(simulation) == RUNG_RUNNING)
        require(rung_simulation_run(simulation, rung_simulation_now(simulation) + 100, &error),
                error.text);
    struct rung_result *result = rung_simulation_result(simulation, &error);
    require(result, error.text);
    job->outcome = *rung_result_outcome(result);
    rung_result_destroy(result);
    rung_simulation_destroy(simulation);
    return NULL;
}

static void mix_own_shipped_and_loaded_types(const struct rung_registry *registry)
{
    static const char yaml[] = "units: {a: {type: basic.source, count: 1}, "
                               "b: {type: outside.idler}, c: {type: test.scaler}}\n"
                               "links: [a.out -> b.in]\n";
    struct rung_error error = {0};
    const char *const mistake[] = {"a.cont=1", NULL};
    require(!rung_topology_parse(registry, "mix", yaml, mistake, &error) &&
                error.kind == RUNG_ERROR_INPUT && strstr(error.text, "did you mean 'count'?"),
            "a mistake was not returned");
    struct rung_topology *topology = rung_topology_parse(registry, "mix", yaml, NULL, &error);
    require(topology, error.text);
    struct job job = {.topology = topology};
    simulate(&job);
    require(job.outcome.ending == RUNG_ENDED_DEADLOCK, "an untaken message was no deadlock");
    rung_topology_destroy(topology);
}

int main(int argc, char **argv)
{
    require(argc == 2, "usage: outside TOPOLOGY");
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    require(registry && rung_registry_add_shipped(registry, &error) &&
                rung_registry_add_own(registry, &error) &&
                rung_registry_load(registry, "scaler.so", &error),
            error.text);
    mix_own_shipped_and_loaded_types(registry);

    struct rung_topology *topology = rung_topology_load(registry, argv[1], NULL, &error);
    require(topology, error.text);
    struct job jobs[] = {{.topology = topology, .threads = 1},
                         {.topology = topology, .threads = 2},
                         {.topology = topology, .threads = 1}};
    simulate(&jobs[0]);
    pthread_t thread;
    require(pthread_create(&thread, NULL, simulate, &jobs[1]) == 0, "cannot start a thread");
    simulate(&jobs[2]);
    pthread_join(thread, NULL);
    for (int i = 1; i < 3; i++)
        require(strcmp(jobs[i].outcome.digest, jobs[0].outcome.digest) == 0, "the runs differ");
    puts(jobs[0].outcome.digest);
    rung_topology_destroy(topology);
    rung_registry_destroy(registry);
    return 0;
}
