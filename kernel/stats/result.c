/* Finds the tallies of a result, and names what it records. */
#include "stats/totals.h"
#include "topology/netlist.h"

#include <string.h>

#define WORD_AT(words, position) \
    ((position) < sizeof(words) / sizeof((words)[0]) ? (words)[position] : NULL)

const struct rung_outcome *rung_result_outcome(const struct rung_result *result)
{
    return &result->outcome;
}

const struct rung_topology *rung_result_topology(const struct rung_result *result)
{
    return result->facts.topology;
}

static struct rung_tally tally_of_total(const struct rung_result *result, size_t position)
{
    const struct rung_total *total = &result->totals[position];
    return (struct rung_tally){.name = total->name,
                               .type = total->type,
                               .unit_count = total->unit_count,
                               .measured_cycles = result->outcome.measured_cycles,
                               .state_ = total->state};
}

struct rung_tally rung_result_type_at(const struct rung_result *result, size_t position)
{
    if (position >= result->type_count)
        return (struct rung_tally){0};
    return tally_of_total(result, position);
}

struct rung_tally rung_result_array_at(const struct rung_result *result, size_t position)
{
    if (position >= result->array_count)
        return (struct rung_tally){0};
    return tally_of_total(result, result->type_count + position);
}

struct rung_tally rung_result_unit_at(const struct rung_result *result, size_t position)
{
    const struct rung_topology *topology = result->facts.topology;
    if (position >= topology->unit_count)
        return (struct rung_tally){0};
    const struct rung_netlist_unit *unit = &topology->units[position];
    const void *state = result->facts.states[position];
    if (!state && result->brought)
        state = result->brought[position].state;
    return (struct rung_tally){.name = unit->path,
                               .type = topology->types[unit->type].type,
                               .unit_count = 1,
                               .measured_cycles = result->outcome.measured_cycles,
                               .state_ = state};
}

static struct rung_tally find(const struct rung_result *result, const char *name,
                              struct rung_tally (*tally_at)(const struct rung_result *, size_t))
{
    for (size_t position = 0;; position++) {
        struct rung_tally tally = tally_at(result, position);
        if (!tally.type || strcmp(tally.name, name) == 0)
            return tally;
    }
}

struct rung_tally rung_result_type(const struct rung_result *result, const char *name)
{
    return find(result, name, rung_result_type_at);
}

struct rung_tally rung_result_array(const struct rung_result *result, const char *name)
{
    return find(result, name, rung_result_array_at);
}

struct rung_tally rung_result_unit(const struct rung_result *result, const char *path)
{
    return find(result, path, rung_result_unit_at);
}

const char *rung_ending_name(unsigned ending)
{
    static const char *const words[] = {
        [RUNG_RUNNING] = "running",         [RUNG_ENDED_DRAINED] = "drained",
        [RUNG_ENDED_CYCLES] = "cycles",     [RUNG_ENDED_STOPPED] = "stopped",
        [RUNG_ENDED_DEADLOCK] = "deadlock", [RUNG_ENDED_INTERRUPTED] = "interrupted",
    };
    return WORD_AT(words, ending);
}

const char *rung_sync_name(unsigned sync)
{
    static const char *const words[] = {
        [RUNG_SYNC_COMMON_ATOMIC] = "common-atomic",
        [RUNG_SYNC_ATOMIC] = "atomic",
        [RUNG_SYNC_SPINLOCK] = "spinlock",
        [RUNG_SYNC_MUTEX] = "mutex",
    };
    return WORD_AT(words, sync);
}

const char *rung_scheduler_name(unsigned scheduler)
{
    static const char *const words[] = {
        [RUNG_SCHEDULER_INLINE] = "inline",
        [RUNG_SCHEDULER_DEDICATED] = "dedicated",
    };
    return WORD_AT(words, scheduler);
}

const char *rung_partition_name(unsigned partition)
{
    static const char *const words[] = {
        [RUNG_PARTITION_LOCALITY] = "locality",
        [RUNG_PARTITION_RANDOM] = "random",
    };
    return WORD_AT(words, partition);
}
