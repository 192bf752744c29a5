/* What a test does with a rig. */
#include "harness/rig.h"

#include "base/suggest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct rung_rig *rung_rig_create(const struct rung_manifest *manifest,
                                 const struct rung_rig_setup *setup)
{
    struct rung_rig *rig = calloc(1, sizeof *rig);
    if (!rig)
        return NULL;
    rig->patience = setup->patience ? setup->patience : RUNG_RIG_PATIENCE;
    rung_rig_assemble(rig, manifest, setup);
    return rig;
}

void rung_rig_destroy(struct rung_rig *rig)
{
    if (!rig)
        return;
    rung_simulation_destroy(rig->simulation);
    rung_topology_destroy(rig->topology);
    rung_registry_destroy(rig->registry);
    for (uint32_t i = 0; i < rig->probe_count; i++) {
        free(rig->probes[i].fed.records);
        free(rig->probes[i].taken.records);
    }
    free(rig->probes);
    free(rig);
}

static bool is_sound(const struct rung_rig *rig)
{
    return rig && rig->error.kind == RUNG_ERROR_NONE;
}

const char *rung_rig_error(const struct rung_rig *rig)
{
    if (!rig)
        return "out of memory";
    return is_sound(rig) ? NULL : rig->error.text;
}

rung_cycle rung_rig_now(const struct rung_rig *rig)
{
    return rig && rig->simulation ? rung_simulation_now(rig->simulation) : 0;
}

static rung_cycle from_now(const struct rung_rig *rig, rung_cycle cycles)
{
    return rung_earlier(rung_rig_now(rig) + rung_earlier(cycles, RUNG_CYCLE_MAX), RUNG_CYCLE_MAX);
}

static bool run(struct rung_rig *rig, rung_cycle cycles, const struct rung_probe *awaited)
{
    rig->pause_at = from_now(rig, cycles);
    rig->awaited = awaited;
    return rung_simulation_run(rig->simulation, RUNG_IDLE, &rig->error);
}

rung_cycle rung_rig_step(struct rung_rig *rig, rung_cycle cycles)
{
    if (is_sound(rig) && cycles)
        run(rig, cycles, NULL);
    return rung_rig_now(rig);
}

enum rung_ending rung_rig_end(struct rung_rig *rig)
{
    if (!is_sound(rig))
        return RUNG_RUNNING;
    rig->is_ending = true;
    if (rung_simulation_run(rig->simulation, from_now(rig, rig->patience), &rig->error) &&
        rung_simulation_ending(rig->simulation) == RUNG_RUNNING)
        rung_error_set(&rig->error, RUNG_ERROR_FAILED,
                       "the unit is still at work after %" PRIu64 " more cycles", rig->patience);
    return rung_simulation_ending(rig->simulation);
}

static struct rung_probe *find_probe(struct rung_rig *rig, const char *port, uint32_t index,
                                     bool is_input)
{
    if (!is_sound(rig))
        return NULL;
    struct rung_suggestion suggestion = rung_suggest_begin(port);
    uint32_t count = 0;
    for (struct rung_probe *probe = rig->probes; probe < rig->probes + rig->probe_count; probe++) {
        if (!(is_input ? probe->input : probe->output))
            continue;
        bool is_named = strcmp(probe->port, port) == 0;
        if (is_named && probe->index == index)
            return probe;
        count += is_named;
        if (probe->index == 0)
            rung_suggest_offer(&suggestion, probe->port);
    }
    if (count) {
        rung_error_set(&rig->error, RUNG_ERROR_INPUT,
                       "index %u is out of range: '%s' is wired with a count of %u", index, port,
                       count);
        return NULL;
    }
    rung_error_set(&rig->error, RUNG_ERROR_INPUT, "%s has no wired %s '%s'", rig->type->name,
                   is_input ? "input" : "output", port);
    rung_suggest_append(&suggestion, &rig->error);
    return NULL;
}

static bool fits(const struct rung_probe *probe, const struct rung_lane *lane, size_t size)
{
    return (size >= lane->least_size && size <= lane->size) ||
           rung_error_set(&probe->rig->error, RUNG_ERROR_INPUT,
                          "the messages of '%s' have %u bytes, not %zu", probe->port, lane->size,
                          size);
}

bool rung_rig_feed(struct rung_rig *rig, const char *port, uint32_t index, const void *message,
                   size_t size)
{
    struct rung_probe *probe = find_probe(rig, port, index, true);
    if (probe && rung_simulation_ending(rig->simulation) != RUNG_RUNNING)
        return rung_error_set(&rig->error, RUNG_ERROR_INPUT,
                              "cannot feed '%s': the run has ended as '%s'", port,
                              rung_ending_name(rung_simulation_ending(rig->simulation)));
    return probe && fits(probe, &probe->fed, size) &&
           (rung_lane_add(&probe->fed, rung_rig_now(rig), message, size) ||
            rung_error_no_memory(&rig->error));
}

uint64_t rung_rig_unsent(struct rung_rig *rig, const char *port, uint32_t index)
{
    const struct rung_probe *probe = find_probe(rig, port, index, true);
    return probe ? rung_lane_count(&probe->fed) : 0;
}

bool rung_rig_stall(struct rung_rig *rig, const char *port, uint32_t index, bool stalled)
{
    struct rung_probe *probe = find_probe(rig, port, index, false);
    if (probe)
        probe->is_stalled = stalled;
    return probe != NULL;
}

uint64_t rung_rig_unread(struct rung_rig *rig, const char *port, uint32_t index)
{
    const struct rung_probe *probe = find_probe(rig, port, index, false);
    return probe ? rung_lane_count(&probe->taken) : 0;
}

rung_cycle rung_rig_read(struct rung_rig *rig, const char *port, uint32_t index, void *message,
                         size_t size)
{
    struct rung_probe *probe = find_probe(rig, port, index, false);
    if (!probe || !fits(probe, &probe->taken, size))
        return RUNG_IDLE;
    rung_cycle start = rung_rig_now(rig);
    if (!rung_lane_count(&probe->taken) && !run(rig, rig->patience, probe))
        return RUNG_IDLE;
    if (rung_lane_count(&probe->taken))
        return rung_lane_remove(&probe->taken, message, size);
    rung_error_set(&rig->error, RUNG_ERROR_FAILED,
                   "nothing came from '%s' between cycles %" PRIu64 " and %" PRIu64 "%s", port,
                   start, rung_rig_now(rig), probe->is_stalled ? "; it is stalled" : "");
    return RUNG_IDLE;
}

void *rung_rig_unit(struct rung_rig *rig)
{
    return is_sound(rig) ? rung_simulation_unit(rig->simulation, 0) : NULL;
}

struct rung_statistic rung_rig_statistic(struct rung_rig *rig, const char *name)
{
    struct rung_statistic statistic = {0};
    struct rung_result *result =
        is_sound(rig) ? rung_simulation_result(rig->simulation, &rig->error) : NULL;
    if (result && !rung_tally_read(rung_result_unit_at(result, 0), name, &statistic))
        rung_error_set(&rig->error, RUNG_ERROR_INPUT, "%s has no statistic '%s'", rig->type->name,
                       name);
    rung_result_destroy(result);
    return statistic;
}
