#include "readers.h"

#include "support/command.h"
#include "support/suite.h"

#include <inttypes.h>
#include <limits.h>
#include <rung/profile.h>
#include <rung/result.h>
#include <stdlib.h>
#include <string.h>

enum {
    OVERRIDES_MAX = 8
};

#define CHAIN                                                             \
    "clock: 2GHz\n"                                                       \
    "params:\n"                                                           \
    "  size: 32KiB\n"                                                     \
    "  share: 0.5\n"                                                      \
    "  fast: true\n"                                                      \
    "  mode: 'slow'\n"                                                    \
    "units:\n"                                                            \
    "  a: {type: basic.source, count: size * share / 512, every: 2}\n"    \
    "  z: {type: basic.sink, every: 2 if fast and mode == slow else 3}\n" \
    "links:\n"                                                            \
    "  - link: a.out -> z.in\n"                                           \
    "    latency: 1.5 ns\n"

const char *const reader_names[READERS] = {"topology", "include", "--set",    "CSV",    "htsim",
                                           "HPCC",     "sizes",   "requests", "weights"};

const char *const clean_samples[READERS] = {
    [TOPOLOGY] = CHAIN,
    [INCLUDE] = CHAIN,
    [OVERRIDE] = "size=32KiB\nshare=0.5\nfast=true\nmode=slow\na.every=3 - 1\n",
    [CSV] = "cycle,SOURCE,DESTINATION,SIZE\n0,1,2,64\n5,3,0,0.5e3\n",
    [HTSIM] = "Nodes 4\nCONNECTIONS 2\n0->1 ID 1 start 0.5 SIZE 64\n2->3 start 9000 size 640\n",
    [HPCC] = "2\n0 1 3 100 64 0.5e-8\n2 3 3 100 640 0.00000002\n",
    [SIZES] = "0 0\n64 0.5\n900 1\n",
    [REQUESTS] = "0x40 ifetch 30\n0x2000D5C0 write 64\n",
    [WEIGHTS] = "{\"host\": {\"profile\":\n {\"unit_seconds\": {\"a\": 0.5, \"z\": 64}}}}\n",
};

/* A shipped topology, and the param that takes the file. */
static const struct {
    const char *topology, *param, *size;
} uses[READERS] = {
    [CSV] = {"mesh", "replay", "k=2"},    [HTSIM] = {"mesh", "replay", "k=2"},
    [HPCC] = {"mesh", "replay", "k=2"},   [SIZES] = {"mesh", "flow_sizes", "k=2"},
    [REQUESTS] = {"dram", "trace", NULL},
};

static struct rung_topology *load_with_lines(const struct rung_registry *registry, const char *path,
                                             struct rung_error *error)
{
    /* Each of these changes the run, unless the file puts it right again. */
    const char *overrides[2 * OVERRIDES_MAX] = {"size=1KiB", "share=1", "fast=no", "mode=quick"};
    size_t count = 4;
    char *text = read_file(path), *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        overrides[count++] = line;
    struct rung_topology *topology = rung_topology_parse(registry, "t", CHAIN, overrides, error);
    free(text);
    return topology;
}

static struct rung_topology *load(const struct rung_registry *registry, enum reader reader,
                                  const char *path, struct rung_error *error)
{
    char text[PATH_MAX], file[PATH_MAX];
    switch (reader) {
    case TOPOLOGY:
        return rung_topology_load(registry, path, NULL, error);
    case INCLUDE:
        (void)snprintf(text, sizeof text, "include: '%s'", path);
        return rung_topology_parse(registry, "t", text, NULL, error);
    case OVERRIDE:
        return load_with_lines(registry, path, error);
    case WEIGHTS:
        return rung_topology_parse(registry, "t", CHAIN, NULL, error);
    default:
        (void)snprintf(file, sizeof file, "%s/topologies/%s.yaml", getenv("RUNG_SOURCE"),
                       uses[reader].topology);
        (void)snprintf(text, sizeof text, "%s=%s", uses[reader].param, path);
        return rung_topology_load(registry, file, WORDS(text, uses[reader].size), error);
    }
}

static bool tell_weights(const struct rung_topology *topology, const char *path,
                         struct rung_error *said)
{
    double *weights = rung_profile_read_weights(topology, path, said);
    if (!weights)
        return false;
    uint64_t bits[2];
    memcpy(bits, weights, sizeof bits);
    (void)snprintf(said->text, sizeof said->text, "%" PRIx64 " %" PRIx64, bits[0], bits[1]);
    free(weights);
    return true;
}

static bool tell_digest(const struct rung_topology *topology, struct rung_error *said)
{
    struct rung_options options = {.threads = 1, .cycles = 2000};
    struct rung_simulation *simulation = rung_simulation_create(topology, &options, said);
    bool is_run = simulation && rung_simulation_run(simulation, RUNG_IDLE, said);
    struct rung_result *result = is_run ? rung_simulation_result(simulation, said) : NULL;
    if (result)
        (void)snprintf(said->text, sizeof said->text, "%s", rung_result_outcome(result)->digest);
    rung_result_destroy(result);
    rung_simulation_destroy(simulation);
    return is_run;
}

struct reading read_with(enum reader reader, const char *path)
{
    struct reading reading = {0};
    struct rung_registry *registry = rung_registry_create(&reading.said);
    ck_assert(registry && rung_registry_add_shipped(registry, &reading.said));
    struct rung_topology *topology = load(registry, reader, path, &reading.said);
    reading.is_read = topology && (reader == WEIGHTS ? tell_weights(topology, path, &reading.said)
                                                     : tell_digest(topology, &reading.said));
    ck_assert_msg(reading.is_read || reading.said.kind == RUNG_ERROR_INPUT, "%s",
                  reading.said.text);
    rung_topology_destroy(topology);
    rung_registry_destroy(registry);
    return reading;
}
