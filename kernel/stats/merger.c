/* Adds laps up to a result, and their disagreements to an estimate of its error. */
#include "base/reserved.h"
#include "stats/sheet.h"
#include "stats/state.h"
#include "stats/totals.h"

#include <rung/internal/laps.h>
#include <stdlib.h>

struct rung_merger {
    struct rung_sheet sum, error;
    struct rung_sheet one, other; /* the laps at hand */
    struct rung_result *error_result;
    struct rung_approximation approximation;
};

struct rung_merger *rung_merger_create(const struct rung_topology *topology,
                                       struct rung_error *error)
{
    struct rung_merger *merger = calloc(1, sizeof *merger);
    if (!merger) {
        rung_error_no_memory(error);
        return NULL;
    }
    if (rung_sheet_init(&merger->sum, topology, error) &&
        rung_sheet_init(&merger->error, topology, error) &&
        rung_sheet_init(&merger->one, topology, error) &&
        rung_sheet_init(&merger->other, topology, error))
        return merger;
    rung_merger_destroy(merger);
    return NULL;
}

void rung_merger_destroy(struct rung_merger *merger)
{
    if (!merger)
        return;
    rung_result_destroy(merger->error_result);
    rung_sheet_finish(&merger->sum);
    rung_sheet_finish(&merger->error);
    rung_sheet_finish(&merger->one);
    rung_sheet_finish(&merger->other);
    free(merger);
}

bool rung_merger_add(struct rung_merger *merger, const char *lap, struct rung_error *error)
{
    const struct rung_topology *topology = merger->sum.topology;
    if (!rung_sheet_read(&merger->one, lap, error))
        return false;
    merger->sum.cycles += merger->one.cycles;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const struct rung_row *overflowed =
            rung_state_merge(rung_topology_unit_type(topology, unit), merger->sum.states[unit],
                             merger->one.states[unit]);
        if (overflowed)
            return rung_error_set(error, RUNG_ERROR_FAILED,
                                  "%s: cannot report '%s': its sum overflows 64 bits",
                                  rung_topology_unit_path(topology, unit), overflowed->name);
    }
    return true;
}

static void add_difference(uint64_t *error, uint64_t one, uint64_t other, double scale)
{
    double sum = (double)*error + scale * (double)(one > other ? one - other : other - one);
    *error = sum < 0x1p53 ? (uint64_t)(sum + 0.5) : UINT64_C(1) << 53;
}

bool rung_merger_compare(struct rung_merger *merger, const char *one, const char *other,
                         double scale, struct rung_error *error)
{
    const struct rung_topology *topology = merger->sum.topology;
    if (!rung_sheet_read(&merger->one, one, error) ||
        !rung_sheet_read(&merger->other, other, error))
        return false;
    add_difference(&merger->error.cycles, merger->one.cycles, merger->other.cycles, scale);
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        char *errors = merger->error.states[unit];
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (row->kind == RUNG_ROW_COUNTER)
                add_difference((void *)(errors + row->offset),
                               rung_state_number(merger->one.states[unit], row),
                               rung_state_number(merger->other.states[unit], row), scale);
        }
    }
    return true;
}

static struct rung_run_facts facts_of(const struct rung_sheet *sheet)
{
    return (struct rung_run_facts){.topology = sheet->topology,
                                   .states = sheet->states,
                                   .ending = RUNG_ENDED_DRAINED,
                                   .cycles = sheet->cycles};
}

struct rung_result *rung_merger_result(struct rung_merger *merger,
                                       struct rung_approximation approximation,
                                       struct rung_merge_facts facts, struct rung_error *error)
{
    if (RUNG_USES_RESERVE(&approximation) || RUNG_USES_RESERVE(&facts)) {
        rung_refuse_later_options(error);
        return NULL;
    }
    struct rung_run_facts of_error = facts_of(&merger->error), of_sum = facts_of(&merger->sum);
    of_error.is_error = true;
    rung_result_destroy(merger->error_result);
    approximation.error = merger->error_result = rung_result_create(&of_error, error);
    if (!merger->error_result)
        return NULL;
    merger->approximation = approximation;
    of_sum.approximation = &merger->approximation;
    of_sum.options.seed = facts.seed;
    of_sum.threads = facts.threads;
    of_sum.run_seconds = facts.run_seconds;
    struct rung_result *result = rung_result_create(&of_sum, error);
    if (result && facts.ranks)
        result->outcome.ranks = facts.ranks;
    return result;
}

const struct rung_approximation *rung_result_approximation(const struct rung_result *result)
{
    return result->facts.approximation;
}
