/* Puts a checkpoint together. open.c reads the same parts in the same order. */
#include "checkpoint/save.h"

#include "checkpoint/annex.h"
#include "checkpoint/container.h"
#include "checkpoint/identity.h"
#include "checkpoint/inputs.h"
#include "checkpoint/links.h"
#include "checkpoint/netlist.h"
#include "checkpoint/schedule.h"
#include "checkpoint/units.h"
#include "checkpoint/waits.h"

#include <errno.h>
#include <rung/checkpoint.h>
#include <rung/output.h>
#include <stdlib.h>
#include <string.h>

/* Appends `part` with its size, and empties it. */
static void move_piece(struct rung_buffer *buffer, struct rung_buffer *part)
{
    rung_put_piece(buffer, part->bytes, part->size);
    buffer->has_failed |= part->has_failed;
    free(part->bytes);
    *part = (struct rung_buffer){0};
}

static bool write_origin(struct rung_buffer *origin, const struct rung_simulation *simulation,
                         struct rung_error *error)
{
    const struct rung_topology *topology = simulation->crew->plan.topology;
    struct rung_buffer part = {0};
    rung_put_number(origin, simulation->options.seed);
    rung_put_number(origin, simulation->options.cycles);
    rung_put_number(origin, simulation->options.warmup);
    const struct rung_registry *registry = rung_topology_registry(topology);
    for (size_t i = 0; rung_registry_plugin_at(registry, i); i++)
        rung_put_text(&part, rung_registry_plugin_at(registry, i));
    move_piece(origin, &part);
    rung_identity_write(&part, topology);
    move_piece(origin, &part);
    bool done = rung_inputs_write(&part, topology, error);
    move_piece(origin, &part);
    rung_netlist_write(origin, topology);
    return done;
}

/* Once for a run, since it reads every input file, and only on the rank that writes. */
static bool keep_origin(struct rung_simulation *simulation, struct rung_error *error)
{
    if (simulation->origin || rung_ranks_self(simulation->options.ranks) != 0)
        return true;
    struct rung_buffer origin = {0};
    struct rung_buffer frame = {0};
    bool done = write_origin(&origin, simulation, error);
    rung_netlist_let_go(simulation->crew->plan.topology);
    rung_container_compress(&frame, rung_slice_of(&origin));
    free(origin.bytes);
    if (!done || frame.has_failed) {
        free(frame.bytes);
        return done && rung_error_no_memory(error);
    }
    simulation->origin = frame.bytes;
    simulation->origin_size = frame.size;
    return true;
}

bool rung_checkpoint_begin(struct rung_simulation *simulation, struct rung_buffer *annex,
                           struct rung_error *error)
{
    if (!rung_simulation_is_sound(simulation, error))
        return false;
    if (simulation->ending != RUNG_RUNNING)
        return rung_error_set(error, RUNG_ERROR_INPUT, "a run that has ended cannot be saved");
    return rung_simulation_conclude(simulation, rung_annex_collect(annex, simulation, error),
                                    error);
}

static bool prepare(struct rung_simulation *simulation, struct rung_buffer *annex,
                    struct rung_error *error)
{
    return rung_checkpoint_begin(simulation, annex, error) &&
           rung_ranks_agree(simulation->options.ranks, keep_origin(simulation, error), error);
}

bool rung_checkpoint_prepare(struct rung_simulation *simulation, struct rung_error *error)
{
    struct rung_buffer annex = {0};
    bool done = prepare(simulation, &annex, error);
    free(annex.bytes);
    return done;
}

static bool write_state(struct rung_buffer *file, struct rung_simulation *simulation,
                        struct rung_slice annex)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_buffer schedule = {0};
    rung_schedule_write(&schedule, simulation);
    struct rung_packer packer;
    rung_packer_open(&packer, plan->ranks, simulation->now, file);
    packer.item = schedule;
    if (rung_ranks_self(plan->ranks) != 0)
        packer.item.size = 0;
    rung_packer_add(&packer, RUNG_PART_SCHEDULE, 0);
    rung_units_write(&packer, plan);
    rung_links_write(&packer, plan, simulation->now);
    rung_waits_write(&packer, simulation);
    rung_annex_write(&packer, annex);
    rung_netlist_let_go(plan->topology);
    return rung_packer_close(&packer);
}

void *rung_checkpoint_to_memory(struct rung_simulation *simulation, size_t *size,
                                struct rung_error *error)
{
    struct rung_ranks *ranks = simulation->options.ranks;
    struct rung_buffer annex = {0};
    struct rung_buffer file = {0};
    bool done = prepare(simulation, &annex, error);
    if (done) {
        struct rung_slice origin = {simulation->origin, simulation->origin_size, false};
        rung_container_begin(&file, origin);
        done = write_state(&file, simulation, rung_slice_of(&annex));
        rung_container_seal(&file);
        done = (done && !file.has_failed) || rung_error_no_memory(error);
        done = rung_ranks_agree(ranks, done, error);
    }
    free(annex.bytes);
    *size = rung_ranks_self(ranks) == 0 ? file.size : 0;
    if (done)
        return file.bytes;
    free(file.bytes);
    return NULL;
}

static bool write_file(const char *path, const void *bytes, size_t size, struct rung_error *error)
{
    struct rung_output *output = rung_output_open(path, error);
    bool done = output != NULL;
    if (done && fwrite(bytes, 1, size, rung_output_stream(output)) != size)
        done =
            rung_error_set(error, RUNG_ERROR_FAILED, "%s: cannot write: %s", path, strerror(errno));
    done = done && rung_output_commit(output, error);
    rung_output_destroy(output);
    return done;
}

bool rung_checkpoint_save(struct rung_simulation *simulation, const char *path,
                          struct rung_error *error)
{
    size_t size = 0;
    void *bytes = rung_checkpoint_to_memory(simulation, &size, error);
    if (!bytes)
        return false;
    struct rung_ranks *ranks = simulation->options.ranks;
    bool done = rung_ranks_self(ranks) != 0 || write_file(path, bytes, size, error);
    free(bytes);
    return rung_ranks_agree(ranks, done, error);
}
