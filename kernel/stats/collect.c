/* Sums the units into totals and a digest, in one pass over their structs. */
#include "stats/collect.h"

#include "stats/join.h"
#include "stats/state.h"
#include "stats/totals.h"
#include "topology/netlist.h"

#include <rung/internal/ranks.h>
#include <rung/mode.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    PREFETCH_DISTANCE = 8,
    CACHE_LINE = 64,
    PREFETCH_BYTES_MAX = 8 * CACHE_LINE
};

static void add_types(struct rung_result *result)
{
    const struct rung_topology *topology = result->facts.topology;
    for (uint32_t i = 0; i < topology->type_count - topology->namesake_count; i++) {
        const struct rung_type *type = topology->types[i].type;
        result->totals[result->type_count++] =
            (struct rung_total){.name = type->name, .type = type, .type_number = i};
    }
}

/* Decides which total each group's units go to: their array's, or straight to their type's. */
static void add_arrays(struct rung_result *result, uint32_t *total_of_group)
{
    const struct rung_topology *topology = result->facts.topology;
    for (uint32_t i = 0; i < topology->group_count; i++)
        result->totals[topology->groups[i].type].group_count++;
    for (uint32_t i = 0; i < topology->group_count; i++) {
        const struct rung_netlist_group *group = &topology->groups[i];
        const struct rung_total *type = &result->totals[group->type];
        total_of_group[i] = group->type;
        if (type->group_count > RUNG_ARRAYS_PER_TYPE_MAX)
            continue;
        total_of_group[i] = result->type_count + result->array_count++;
        result->totals[total_of_group[i]] = (struct rung_total){
            .name = group->name, .type = type->type, .type_number = group->type};
    }
}

static bool allocate_totals(struct rung_result *result, uint32_t *total_of_group)
{
    const struct rung_topology *topology = result->facts.topology;
    size_t most = (size_t)topology->type_count * (RUNG_ARRAYS_PER_TYPE_MAX + 1);
    result->totals = calloc(most + 1, sizeof *result->totals);
    if (!result->totals)
        return false;
    add_types(result);
    add_arrays(result, total_of_group);
    for (uint32_t i = 0; i < result->type_count + result->array_count; i++) {
        struct rung_total *total = &result->totals[i];
        total->state = calloc(1, topology->types[total->type_number].type->size);
        if (!total->state)
            return false;
    }
    return true;
}

static void prefetch_unit(const struct rung_result *result, uint32_t unit)
{
    struct rung_tally tally = rung_result_unit_at(result, unit);
    uint32_t size = tally.state_ ? tally.type->size : 0;
    for (uint32_t offset = 0; offset < size && offset < PREFETCH_BYTES_MAX; offset += CACHE_LINE)
        __builtin_prefetch((const char *)tally.state_ + offset);
}

static bool add_units(struct rung_result *result, const uint32_t *total_of_group,
                      rung_digest *digest, struct rung_error *error)
{
    const struct rung_topology *topology = result->facts.topology;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        rung_netlist_pass(topology, unit);
        if (!result->facts.states[unit])
            continue;
        prefetch_unit(result, unit + PREFETCH_DISTANCE);
        struct rung_tally tally = rung_result_unit_at(result, unit);
        struct rung_total *total = &result->totals[total_of_group[topology->units[unit].group]];
        if (!rung_total_add(total, tally, error))
            return false;
        *digest += rung_digest_unit(tally);
    }
    return true;
}

static bool complete_types(struct rung_result *result, struct rung_error *error)
{
    for (uint32_t i = 0; i < result->array_count; i++) {
        uint32_t type = result->totals[result->type_count + i].type_number;
        if (!rung_total_add(&result->totals[type], rung_result_array_at(result, i), error))
            return false;
    }
    for (uint32_t i = 0; i < result->type_count; i++) {
        if (!rung_tally_check(rung_result_type_at(result, i), error))
            return false;
    }
    return true;
}

static bool collect(struct rung_result *result, struct rung_error *error)
{
    uint32_t *total_of_group = calloc(result->facts.topology->group_count + 1, sizeof(uint32_t));
    rung_digest digest = 0;
    bool done = total_of_group && allocate_totals(result, total_of_group)
                    ? add_units(result, total_of_group, &digest, error)
                    : rung_error_no_memory(error);
    free(total_of_group);
    struct rung_ranks *ranks = result->facts.options.ranks;
    if (ranks)
        done = rung_ranks_agree(ranks, done, error) && rung_result_join(result, &digest, error);
    rung_digest_format(digest, result->outcome.digest);
    return rung_ranks_agree(ranks, done && complete_types(result, error), error);
}

/* /proc comes first, since getrusage() also counts the program that this one was forked from. */
static uint64_t peak_resident_bytes(void)
{
    static const char key[] = "VmHWM:";
    uint64_t kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "re");
    if (status) {
        char line[256];
        while (kibibytes == 0 && fgets(line, sizeof line, status)) {
            if (strncmp(line, key, strlen(key)) == 0)
                kibibytes = strtoull(line + strlen(key), NULL, 10);
        }
        (void)fclose(status);
    }
    struct rusage usage;
    if (kibibytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0)
        kibibytes = (uint64_t)usage.ru_maxrss;
    return kibibytes * 1024;
}

struct rung_result *rung_result_create(const struct rung_run_facts *facts, struct rung_error *error)
{
    struct rung_result *result = calloc(1, sizeof *result);
    if (!rung_ranks_agree(facts->options.ranks, result || rung_error_no_memory(error), error) ||
        !result) {
        free(result);
        return NULL;
    }
    result->facts = *facts;
    result->outcome = (struct rung_outcome){
        .ending = facts->ending,
        .cycles = facts->cycles,
        .measured_cycles =
            facts->cycles > facts->measured_from ? facts->cycles - facts->measured_from : 0,
        .clock_hz = facts->topology->clock_hz,
        .mode = rung_topology_mode(facts->topology),
        .interval = facts->topology->interval,
        .threads = facts->threads,
        .ranks = rung_ranks_count(facts->options.ranks),
        .build_seconds = facts->build_seconds,
        .run_seconds = facts->run_seconds,
        .peak_rss_bytes = peak_resident_bytes(),
    };
    if (collect(result, error))
        return result;
    rung_result_destroy(result);
    return NULL;
}

void rung_result_destroy(struct rung_result *result)
{
    if (!result)
        return;
    for (uint32_t i = 0; i < result->type_count + result->array_count; i++)
        rung_state_destroy(result->totals[i].type, result->totals[i].state);
    rung_result_drop_units(result);
    free(result->totals);
    free(result);
}
