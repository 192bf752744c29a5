/* Takes a checkpoint apart, and makes a simulation of it. */
#include "base/stopwatch.h"
#include "checkpoint/annex.h"
#include "checkpoint/container.h"
#include "checkpoint/identity.h"
#include "checkpoint/inputs.h"
#include "checkpoint/links.h"
#include "checkpoint/netlist.h"
#include "checkpoint/schedule.h"
#include "checkpoint/units.h"
#include "checkpoint/waits.h"
#include "topology/registry.h"

#include <rung/checkpoint.h>
#include <stdlib.h>
#include <string.h>

struct rung_checkpoint {
    struct rung_sections sections;
    struct rung_options options;
    rung_cycle cycle;
    struct rung_slice plugins, identity, inputs, netlist;
    struct rung_error replay_reason;
    char name[];
};

static bool find_parts(struct rung_checkpoint *checkpoint, struct rung_error *error)
{
    struct rung_slice origin = rung_slice_of(&checkpoint->sections.origin);
    checkpoint->options.seed = rung_get_number(&origin);
    checkpoint->options.cycles = rung_get_number(&origin);
    checkpoint->options.warmup = rung_get_number(&origin);
    checkpoint->plugins = rung_get_piece(&origin);
    checkpoint->identity = rung_get_piece(&origin);
    checkpoint->inputs = rung_get_piece(&origin);
    checkpoint->netlist = origin;
    struct rung_unpacker state;
    rung_unpacker_init(&state, rung_slice_of(&checkpoint->sections.state));
    rung_unpacker_finish(&state);
    checkpoint->cycle = state.cycle;
    return (!origin.has_failed && !state.has_failed) ||
           rung_container_corrupt(checkpoint->name, "a part is missing", error);
}

struct rung_checkpoint *rung_checkpoint_from_memory(const char *name, const void *bytes,
                                                    size_t size, struct rung_error *error)
{
    size_t name_size = strlen(name) + 1;
    struct rung_checkpoint *checkpoint = calloc(1, sizeof *checkpoint + name_size);
    if (!checkpoint) {
        rung_error_no_memory(error);
        return NULL;
    }
    memcpy(checkpoint->name, name, name_size);
    struct rung_slice file = {bytes, size, false};
    if (rung_container_unpack(&checkpoint->sections, file, name, error) &&
        find_parts(checkpoint, error))
        return checkpoint;
    rung_checkpoint_destroy(checkpoint);
    return NULL;
}

struct rung_checkpoint *rung_checkpoint_open(const char *path, struct rung_error *error)
{
    struct rung_buffer file = {0};
    struct rung_checkpoint *checkpoint = NULL;
    if (rung_container_read(&file, path, error))
        checkpoint = rung_checkpoint_from_memory(path, file.bytes, file.size, error);
    free(file.bytes);
    return checkpoint;
}

void rung_checkpoint_destroy(struct rung_checkpoint *checkpoint)
{
    if (!checkpoint)
        return;
    free(checkpoint->sections.origin.bytes);
    free(checkpoint->sections.state.bytes);
    free(checkpoint);
}

rung_cycle rung_checkpoint_cycle(const struct rung_checkpoint *checkpoint)
{
    return checkpoint->cycle;
}

struct rung_options rung_checkpoint_options(const struct rung_checkpoint *checkpoint)
{
    return checkpoint->options;
}

const char *rung_checkpoint_replay_reason(const struct rung_checkpoint *checkpoint)
{
    const struct rung_error *reason = &checkpoint->replay_reason;
    return reason->kind == RUNG_ERROR_NONE ? NULL : reason->text;
}

static const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool has_namesake(const struct rung_registry *registry, const char *path)
{
    for (size_t i = 0; rung_registry_plugin_at(registry, i); i++) {
        if (strcmp(file_name(rung_registry_plugin_at(registry, i)), file_name(path)) == 0)
            return true;
    }
    return false;
}

static bool load_plugins(const struct rung_checkpoint *checkpoint,
                         const struct rung_registry *given, struct rung_registry *own,
                         struct rung_error *error)
{
    for (struct rung_slice plugins = checkpoint->plugins; plugins.size;) {
        const char *path = rung_get_text(&plugins);
        struct rung_error cause = {0};
        if (!has_namesake(given, path) && !rung_registry_load(own, path, &cause))
            return rung_error_set(error, cause.kind, "%s: %s", checkpoint->name, cause.text);
    }
    return true;
}

struct rung_topology *rung_checkpoint_topology(const struct rung_checkpoint *checkpoint,
                                               const struct rung_registry *registry,
                                               struct rung_error *error)
{
    struct rung_registry *own = rung_registry_extend(registry);
    if (own ? load_plugins(checkpoint, registry, own, error) : rung_error_no_memory(error))
        return rung_netlist_read(checkpoint->netlist, own, checkpoint->name, error);
    rung_registry_destroy(own);
    return NULL;
}

static bool has_topology(struct rung_checkpoint *checkpoint, const struct rung_topology *topology)
{
    struct rung_buffer netlist = {0};
    rung_netlist_write(&netlist, topology);
    bool is_same = netlist.size == checkpoint->netlist.size &&
                   memcmp(netlist.bytes, checkpoint->netlist.bytes, netlist.size) == 0;
    free(netlist.bytes);
    rung_netlist_let_go(topology);
    return is_same ||
           rung_error_set(&checkpoint->replay_reason, RUNG_ERROR_INPUT, "the topology differs");
}

/* Collective: whether every rank can use the saved state. If not, all have a reason to replay. */
static bool all_can_use(struct rung_checkpoint *checkpoint, struct rung_ranks *ranks, bool can_use)
{
    return rung_ranks_agree(ranks, can_use, &checkpoint->replay_reason);
}

static bool fits(struct rung_checkpoint *checkpoint, const struct rung_unpacker *state,
                 const struct rung_plan *plan)
{
    if (state->has_failed)
        rung_error_set(&checkpoint->replay_reason, RUNG_ERROR_INPUT,
                       "its state does not fit the memory that the units set up in init");
    return all_can_use(checkpoint, plan->ranks, !state->has_failed);
}

/* Fails with an error, or with a reason to replay. */
static bool read_state(struct rung_checkpoint *checkpoint, struct rung_simulation *simulation,
                       uint32_t threads, struct rung_error *error)
{
    struct rung_unpacker state;
    rung_unpacker_init(&state, rung_slice_of(&checkpoint->sections.state));
    struct rung_slice schedule = rung_unpacker_find(&state, RUNG_PART_SCHEDULE, 0);
    rung_schedule_read(&schedule, simulation, state.cycle);
    rung_unpacker_check(&state, schedule);
    rung_units_read(&state, &simulation->crew->plan);
    struct rung_link_traffic traffic;
    rung_links_read(&state, &simulation->crew->plan, &traffic);
    bool done = fits(checkpoint, &state, &simulation->crew->plan) &&
                (rung_simulation_take_up(simulation, threads, &traffic) ||
                 rung_simulation_is_sound(simulation, error));
    rung_link_traffic_finish(&traffic);
    if (done) {
        done = rung_waits_read(&state, simulation, error) &&
               rung_annex_read(&state, simulation, error);
        done = rung_simulation_conclude(simulation, done, error) &&
               fits(checkpoint, &state, &simulation->crew->plan);
    }
    rung_unpacker_finish(&state);
    return done;
}

/* Init runs on one thread, which needs no partition; the units then move to their workers. */
static struct rung_simulation *take_up(struct rung_checkpoint *checkpoint,
                                       const struct rung_topology *topology,
                                       struct rung_options options, struct rung_error *error)
{
    double start = rung_seconds();
    uint32_t threads = options.threads;
    options.threads = 1;
    struct rung_simulation *simulation = rung_simulation_create(topology, &options, error);
    if (!simulation || !read_state(checkpoint, simulation, threads, error)) {
        rung_simulation_destroy(simulation);
        return NULL;
    }
    simulation->build_seconds = rung_seconds() - start;
    simulation->governor.move_seconds = simulation->build_seconds;
    return simulation;
}

struct rung_simulation *rung_checkpoint_restore(struct rung_checkpoint *checkpoint,
                                                const struct rung_topology *topology,
                                                const struct rung_options *options,
                                                struct rung_error *error)
{
    struct rung_options merged = options ? *options : (struct rung_options){0};
    merged.seed = checkpoint->options.seed;
    merged.cycles = checkpoint->options.cycles;
    merged.warmup = checkpoint->options.warmup;
    checkpoint->replay_reason.kind = RUNG_ERROR_NONE;
    struct rung_ranks *ranks = merged.ranks;
    const uint64_t *checksum = &checkpoint->sections.checksum;
    if (!rung_ranks_compare(ranks, checksum, sizeof *checksum, "checkpoints", error) ||
        !rung_ranks_agree(ranks, rung_inputs_check(checkpoint->inputs, checkpoint->name, error),
                          error))
        return NULL;
    bool is_same_model =
        rung_identity_matches(checkpoint->identity, topology, &checkpoint->replay_reason) &&
        has_topology(checkpoint, topology);
    if (all_can_use(checkpoint, ranks, is_same_model)) {
        struct rung_simulation *simulation = take_up(checkpoint, topology, merged, error);
        if (!rung_checkpoint_replay_reason(checkpoint))
            return simulation;
    }
    return rung_simulation_create(topology, &merged, error);
}
