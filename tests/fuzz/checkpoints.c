/*
 * The target for checkpoints. An input is the origin as a sized piece and then the state, both
 * unpacked. The target adds the header, the frames and the checksum. An input that starts as a
 * checkpoint does is taken as it is, but for its checksum.
 */
#include "base/error.h"
#include "checkpoint/container.h"
#include "sandbox.h"
#include "target.h"

#include <rung/checkpoint.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum {
    SAVED_CYCLE = 40
};

static const char flows[] = "0,0,1,200\n30,1,0,64\n90,0,1,8\n";

static struct rung_checkpoint *open_packed(struct bytes input, struct rung_error *error)
{
    struct rung_buffer file = {0};
    uint64_t checksum = XXH3_64bits(input.start, input.size);
    rung_put_bytes(&file, input.start, input.size);
    rung_put_bytes(&file, &checksum, sizeof checksum);
    struct rung_checkpoint *checkpoint =
        rung_checkpoint_from_memory("checkpoint", file.bytes, file.size, error);
    free(file.bytes);
    return checkpoint;
}

static struct rung_checkpoint *open_input(struct bytes input, struct rung_error *error)
{
    if (input.size >= strlen("RUNG") && memcmp(input.start, "RUNG", strlen("RUNG")) == 0)
        return open_packed(input, error);
    struct rung_slice state = {(const unsigned char *)input.start, input.size, false};
    struct rung_slice origin = rung_get_piece(&state);
    struct rung_buffer frame = {0}, file = {0};
    origin.has_failed = state.has_failed = false;
    rung_container_compress(&frame, origin);
    rung_container_begin(&file, rung_slice_of(&frame));
    rung_container_compress(&file, state);
    rung_container_seal(&file);
    struct rung_checkpoint *checkpoint =
        rung_checkpoint_from_memory("checkpoint", file.bytes, file.size, error);
    free(frame.bytes);
    free(file.bytes);
    return checkpoint;
}

/*
 * A unit's saved memory has only the checksum to guard it, and a model that indexes by it would
 * trip. The basic units do not, so with them the engine runs on any state that it has accepted.
 */
static bool runs_on_any_state(const struct rung_topology *topology)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        if (strncmp(rung_topology_unit_type(topology, unit)->name, "basic.", strlen("basic.")) != 0)
            return false;
    }
    return true;
}

static bool resume(struct rung_checkpoint *checkpoint, const struct rung_topology *topology,
                   struct rung_error *error)
{
    struct rung_options options = {.threads = 1};
    struct rung_simulation *simulation =
        rung_checkpoint_restore(checkpoint, topology, &options, error);
    const char *reason = rung_checkpoint_replay_reason(checkpoint);
    if (simulation && !reason && !runs_on_any_state(topology)) {
        rung_simulation_destroy(simulation);
        return true;
    }
    if (!run_on(simulation, error))
        return false;
    /* A replay counts as a refusal of the state, so that no seed can pass by one. */
    return !reason || rung_error_set(error, RUNG_ERROR_INPUT, "replayed: %s", reason);
}

static bool accepts_checkpoint(struct bytes input, struct rung_error *error)
{
    write_input((struct bytes)LITERAL(flows));
    struct rung_checkpoint *checkpoint = open_input(input, error);
    struct rung_topology *topology =
        checkpoint ? rung_checkpoint_topology(checkpoint, known_types(), error) : NULL;
    bool done = topology && sandbox_allows(topology, error) && resume(checkpoint, topology, error);
    rung_topology_destroy(topology);
    rung_checkpoint_destroy(checkpoint);
    return done;
}

static void take_saved(seed_taker *take, struct rung_simulation *simulation)
{
    struct rung_error error = {0};
    struct rung_slice file = {0};
    struct rung_sections sections = {0};
    void *bytes = rung_checkpoint_to_memory(simulation, &file.size, &error);
    file.bytes = bytes;
    require(bytes && rung_container_unpack(&sections, file, "seed", &error), error.text);
    struct rung_buffer seed = {0};
    rung_put_piece(&seed, sections.origin.bytes, sections.origin.size);
    for (struct rung_slice frames = rung_slice_of(&sections.state); frames.size;)
        require(rung_container_decompress(&seed, &frames, "seed", &error), error.text);
    take(&(struct bytes){(const char *)seed.bytes, seed.size});
    take(&(struct bytes){bytes, file.size - sizeof sections.checksum});
    free(seed.bytes);
    free(sections.origin.bytes);
    free(sections.state.bytes);
    free(bytes);
}

static void make_checkpoints(seed_taker *take)
{
    static const char *const models[] = {
        "include: three-units.yaml",
        "params: {n: 2, share: 0.5, name: a, flag: true}\n"
        "units: {'a[i < n]': {type: basic.source, count: 99, period: 1 + i},\n"
        "        'b[i < n]': {type: basic.sink, every: 1 + 500 * i}}\n"
        "links: [{link: 'a[i].out -> b[i].in', latency: 30 - 27 * i, width: 2 - i}]",
        "include: leaf-spine.yaml\n"
        "params: {leaves: 1, spines: 1, hosts: 2, replay: " INPUT_FILE ", flow_log: " HERE "log}",
    };
    write_input((struct bytes)LITERAL(flows));
    for (size_t i = 0; i < LENGTH(models); i++) {
        struct rung_error error = {0};
        struct rung_options options = {.threads = 1, .warmup = 50 * i};
        struct rung_topology *topology = parse_topology(models[i], NULL, &error);
        struct rung_simulation *simulation =
            topology ? rung_simulation_create(topology, &options, &error) : NULL;
        require(simulation && rung_simulation_run(simulation, SAVED_CYCLE, &error), error.text);
        take_saved(take, simulation);
        rung_simulation_destroy(simulation);
        rung_topology_destroy(topology);
    }
}

const struct target checkpoint_target = {"checkpoint", accepts_checkpoint, make_checkpoints, NULL};
