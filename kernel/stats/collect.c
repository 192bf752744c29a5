/* Sums the units into totals and a digest, in one pass over their structs. */
#include "stats/collect.h"

#include "stats/digest.h"
#include "stats/state.h"
#include "stats/totals.h"
#include "topology/netlist.h"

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
    for (uint32_t i = 0; i < topology->type_count; i++) {
        const struct rung_type *type = topology->types[i].type;
        result->totals[result->type_count++] =
            (struct rung_total){.name = type->name, .type = type, .type_number = i};
    }
}

/* A flat file declares the elements of an array one by one, so groups of one name share a total. */
static uint32_t find_or_add_array(struct rung_result *result, uint32_t first_of_type,
                                  const struct rung_netlist_group *group)
{
    uint32_t end = result->type_count + result->array_count;
    for (uint32_t i = end; i-- > first_of_type;) {
        if (strcmp(result->totals[i].name, group->name) == 0)
            return i;
    }
    if (end - first_of_type == RUNG_ARRAYS_PER_TYPE_MAX)
        return RUNG_NONE;
    result->totals[end] = result->totals[group->type];
    result->totals[end].name = group->name;
    result->array_count++;
    return end;
}

static bool add_arrays_of_type(struct rung_result *result, uint32_t type, uint32_t *total_of_group)
{
    const struct rung_topology *topology = result->facts.topology;
    uint32_t first = result->type_count + result->array_count;
    for (uint32_t group = 0; group < topology->group_count; group++) {
        if (topology->groups[group].type != type)
            continue;
        total_of_group[group] = find_or_add_array(result, first, &topology->groups[group]);
        if (total_of_group[group] == RUNG_NONE) {
            result->array_count = first - result->type_count;
            return false;
        }
    }
    return true;
}

/* Decides which total each group's units go to: their array's, or straight to their type's. */
static void add_arrays(struct rung_result *result, uint32_t *total_of_group)
{
    const struct rung_topology *topology = result->facts.topology;
    for (uint32_t type = 0; type < topology->type_count; type++) {
        if (add_arrays_of_type(result, type, total_of_group))
            continue;
        for (uint32_t group = 0; group < topology->group_count; group++) {
            if (topology->groups[group].type == type)
                total_of_group[group] = type;
        }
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
        result->totals[i].state = calloc(1, result->totals[i].type->size);
        if (!result->totals[i].state)
            return false;
    }
    return true;
}

static bool add_to_total(struct rung_total *total, struct rung_scope part, struct rung_error *error)
{
    if (!rung_scope_check(part, error))
        return false;
    total->unit_count += part.unit_count;
    const struct rung_row *overflowed = rung_state_merge(total->type, total->state, part.state_);
    if (overflowed)
        return rung_error_set(error, RUNG_ERROR_FAILED,
                              "%s: cannot report '%s': its total overflows 64 bits", total->name,
                              overflowed->name);
    return true;
}

static void prefetch_unit(const struct rung_result *result, uint32_t unit)
{
    struct rung_scope scope = rung_result_unit_at(result, unit);
    uint32_t size = scope.type ? scope.type->size : 0;
    for (uint32_t offset = 0; offset < size && offset < PREFETCH_BYTES_MAX; offset += CACHE_LINE)
        __builtin_prefetch((const char *)scope.state_ + offset);
}

static bool add_units(struct rung_result *result, const uint32_t *total_of_group,
                      struct rung_error *error)
{
    const struct rung_topology *topology = result->facts.topology;
    rung_digest digest = 0;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        prefetch_unit(result, unit + PREFETCH_DISTANCE);
        struct rung_scope scope = rung_result_unit_at(result, unit);
        struct rung_total *total = &result->totals[total_of_group[topology->units[unit].group]];
        if (!add_to_total(total, scope, error))
            return false;
        digest += rung_digest_unit(scope);
    }
    rung_digest_format(digest, result->outcome.digest);
    return true;
}

static bool complete_types(struct rung_result *result, struct rung_error *error)
{
    for (uint32_t i = 0; i < result->array_count; i++) {
        uint32_t type = result->totals[result->type_count + i].type_number;
        if (!add_to_total(&result->totals[type], rung_result_array_at(result, i), error))
            return false;
    }
    for (uint32_t i = 0; i < result->type_count; i++) {
        if (!rung_scope_check(rung_result_type_at(result, i), error))
            return false;
    }
    return true;
}

static bool collect(struct rung_result *result, struct rung_error *error)
{
    uint32_t *total_of_group = calloc(result->facts.topology->group_count + 1, sizeof(uint32_t));
    bool done = false;
    if (total_of_group && allocate_totals(result, total_of_group))
        done = add_units(result, total_of_group, error) && complete_types(result, error);
    else
        rung_error_no_memory(error);
    free(total_of_group);
    return done;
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
    if (!result) {
        rung_error_no_memory(error);
        return NULL;
    }
    result->facts = *facts;
    result->outcome = (struct rung_outcome){
        .ending = facts->ending,
        .cycles = facts->cycles,
        .measured_cycles =
            facts->cycles > facts->measured_from ? facts->cycles - facts->measured_from : 0,
        .clock_hz = facts->topology->clock_hz,
        .threads = facts->threads,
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
    for (uint32_t i = 0; i < result->type_count + result->array_count; i++) {
        if (result->totals[i].state)
            rung_stats_clear(result->totals[i].type, result->totals[i].state);
        free(result->totals[i].state);
    }
    free(result->totals);
    free(result);
}
