/* Calls between a unit and its run, other than `work` and ports: hooks, requests and failures. */
#include "base/format.h"
#include "engine/cluster.h"
#include "engine/commons.h"
#include "engine/head_start.h"
#include "stats/collect.h"

#include <inttypes.h>
#include <rung/control.h>
#include <rung/internal/host.h>
#include <rung/port.h>
#include <rung/random.h>
#include <stdio.h>
#include <string.h>

uint32_t rung_cluster_unit_at(const struct rung_cluster *cluster, const void *address)
{
    const struct rung_group *group = cluster->groups;
    for (uint32_t count = cluster->group_count; count > 1; count -= count / 2) {
        if (group[count / 2].states <= (const char *)address)
            group += count / 2;
    }
    size_t member = (size_t)((const char *)address - group->states) / group->stride;
    return cluster->unit_of_local[group->first_local + member];
}

const struct rung_row *rung_type_hook(const struct rung_type *type, enum rung_hook hook)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (type->rows[i].kind == RUNG_ROW_HOOK && type->rows[i].hook == hook)
            return &type->rows[i];
    }
    return NULL;
}

/* Changes with each send or take on one of the unit's rings. */
static uint64_t ring_fingerprint(const struct rung_type *type, const char *state)
{
    uint64_t fingerprint = 0;
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (!row->message)
            continue;
        const void *member = state + row->offset;
        for (uint32_t i = 0; row->is_array ? rung_ports_has_single(member, i) : i == 0; i++) {
            const struct rung_port *port = row->is_array ? rung_ports_single(member, i) : member;
            if (port->slot)
                fingerprint = rung_mix(fingerprint + port->slot) + rung_port_slot(port)->stamp;
        }
    }
    return fingerprint;
}

/* No transfer follows a send between windows, so its arrival would depend on the partition. */
void rung_unit_call_hook(const struct rung_type *type, const struct rung_row *hook, void *state)
{
    struct rung_cluster *cluster = rung_cluster_of(state);
    rung_cycle active_until = cluster->active_until;
    cluster->active_until = 0;
    uint64_t fingerprint = ring_fingerprint(type, state);
    type->call(hook->function, state);
    if (cluster->active_until || fingerprint != ring_fingerprint(type, state))
        rung_fail(state, "its hook %s sent, took or made progress, which only work may",
                  hook->name);
    cluster->active_until = active_until;
}

void rung_cluster_call_hook(struct rung_cluster *cluster, enum rung_hook hook)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        const struct rung_group *group = &cluster->groups[i];
        const struct rung_row *row = rung_type_hook(group->type, hook);
        for (uint32_t member = 0; row && member < group->count; member++)
            rung_unit_call_hook(group->type, row, group->states + member * group->stride);
    }
}

void rung_cluster_clear_statistics(struct rung_cluster *cluster)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        const struct rung_group *group = &cluster->groups[i];
        for (uint32_t member = 0; member < group->count; member++)
            rung_stats_clear(group->type, group->states + member * group->stride);
    }
}

bool rung_failure_precedes(const struct rung_failure *one, const struct rung_failure *other)
{
    if (one->error.kind == RUNG_ERROR_NONE || other->error.kind == RUNG_ERROR_NONE)
        return one->error.kind != RUNG_ERROR_NONE;
    if (one->cycle != other->cycle)
        return one->cycle < other->cycle;
    return strcmp(one->path, other->path) < 0;
}

void rung_cluster_note_failure(struct rung_cluster *cluster, uint32_t unit,
                               const struct rung_error *error)
{
    const char *path = unit == RUNG_NONE ? "" : cluster->plan->topology->units[unit].path;
    struct rung_failure failure = {*error, cluster->core.now, path};
    struct rung_way_out *way_out = rung_head_starts_way_out(cluster->head_starts);
    struct rung_failure *first = way_out ? &way_out->failure : &cluster->failure;
    if (rung_failure_precedes(&failure, first))
        *first = failure;
    if (!way_out)
        cluster->has_news = true;
}

RUNG_PRINTF(3, 0)
static void fail(struct rung_cluster *cluster, const void *address, const char *format,
                 va_list arguments)
{
    uint32_t unit = rung_cluster_unit_at(cluster, address);
    struct rung_error error;
    rung_error_set(&error, RUNG_ERROR_FAILED, "%s, in cycle %" PRIu64 ": ",
                   cluster->plan->topology->units[unit].path, cluster->core.now);
    rung_error_append_list(&error, format, arguments);
    rung_cluster_note_failure(cluster, unit, &error);
}

void rung_cluster_fail(struct rung_cluster *cluster, const void *address, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail(cluster, address, format, arguments);
    va_end(arguments);
}

void rung_fail(void *unit, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail(rung_cluster_of(unit), unit, format, arguments);
    va_end(arguments);
}

void rung_fail_with(void *unit, const struct rung_error *error)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    if (error->kind == RUNG_ERROR_INPUT)
        rung_cluster_note_failure(cluster, rung_cluster_unit_at(cluster, unit), error);
    else
        rung_fail(unit, "%s", error->text);
}

bool rung_is_pausing(const void *unit)
{
    return atomic_load(rung_cluster_of(unit)->commons->pause_wanted);
}

void rung_outstanding(void *unit, const char *format, ...)
{
    char *text = rung_cluster_of(unit)->outstanding;
    if (!text) {
        rung_fail(unit, "rung_outstanding() belongs in the RUNG_OUTSTANDING hook");
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    (void)rung_format_list(text, RUNG_OUTSTANDING_TEXT, format, arguments);
    va_end(arguments);
}

rung_cycle rung_now(const void *unit)
{
    return rung_cluster_of(unit)->core.now;
}

void rung_progress(void *unit)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    cluster->active_until = cluster->core.now + 1;
}

/* No window is longer than the delay, so no cluster has passed this cycle when it is told. */
static rung_cycle request(struct rung_cluster *cluster)
{
    cluster->has_news = true;
    return cluster->core.now + cluster->plan->topology->stop_delay;
}

void rung_stop(void *unit)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    rung_cycle cycle = request(cluster);
    if (cycle < cluster->requests.stop_at)
        cluster->requests.stop_at = cycle;
}

void rung_reset_statistics(void *unit)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    struct rung_requests *requests = &cluster->requests;
    rung_cycle cycle = request(cluster);
    if (requests->reset_count && requests->resets[requests->reset_count - 1] == cycle)
        return;
    requests->resets = rung_cluster_reserve(cluster, requests->resets, &requests->reset_capacity,
                                            requests->reset_count + 1, sizeof cycle);
    requests->resets[requests->reset_count++] = cycle;
}
