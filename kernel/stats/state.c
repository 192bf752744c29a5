#include "stats/state.h"

#include "base/error.h"
#include "stats/totals.h"

#include <stdlib.h>
#include <string.h>

static void *member(void *state, const struct rung_row *row)
{
    return (char *)state + row->offset;
}

void rung_stats_clear(const struct rung_type *type, void *state)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            *(uint64_t *)member(state, row) = 0;
        else if (row->kind == RUNG_ROW_HISTOGRAM)
            rung_histogram_clear(member(state, row));
    }
}

void rung_state_destroy(const struct rung_type *type, void *state)
{
    if (state)
        rung_stats_clear(type, state);
    free(state);
}

const struct rung_row *rung_state_merge(const struct rung_type *type, void *total, const void *part)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind == RUNG_ROW_COUNTER) {
            uint64_t *sum = member(total, row);
            if (__builtin_add_overflow(*sum, rung_state_number(part, row), sum))
                return row;
        } else if (row->kind == RUNG_ROW_PEAK) {
            rung_raise(member(total, row), rung_state_number(part, row));
        } else if (row->kind == RUNG_ROW_HISTOGRAM) {
            rung_histogram_merge(member(total, row), rung_state_histogram(part, row));
        }
    }
    return NULL;
}

bool rung_total_add(struct rung_total *total, struct rung_tally part, struct rung_error *error)
{
    if (!rung_tally_check(part, error))
        return false;
    total->unit_count += part.unit_count;
    const struct rung_row *overflowed = rung_state_merge(total->type, total->state, part.state_);
    if (overflowed)
        return rung_error_set(error, RUNG_ERROR_FAILED,
                              "%s: cannot report '%s': its total overflows 64 bits", total->name,
                              overflowed->name);
    return true;
}

bool rung_tally_check(struct rung_tally tally, struct rung_error *error)
{
    for (uint32_t i = 0; i < tally.type->row_count; i++) {
        const struct rung_row *row = &tally.type->rows[i];
        if (row->kind != RUNG_ROW_HISTOGRAM)
            continue;
        const char *fault = rung_histogram_fault(rung_state_histogram(tally.state_, row));
        if (fault)
            return rung_error_set(error, RUNG_ERROR_FAILED, "%s: cannot report '%s': %s",
                                  tally.name, row->name, fault);
    }
    return true;
}

static const struct rung_row *find_statistic(const struct rung_type *type, const char *name)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (rung_row_is_statistic(&type->rows[i]) && strcmp(type->rows[i].name, name) == 0)
            return &type->rows[i];
    }
    return NULL;
}

/* The registry lets a ratio name only counters and "cycles", which adds up over units as they do.
 */
static double read_operand(struct rung_tally tally, const char *name)
{
    const struct rung_row *row = find_statistic(tally.type, name);
    if (row && (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK))
        return (double)rung_state_number(tally.state_, row);
    return (double)tally.measured_cycles * tally.unit_count;
}

static double read_ratio(struct rung_tally tally, const struct rung_row *row)
{
    double denominator = read_operand(tally, row->denominator);
    if (denominator == 0)
        return 0;
    return (row->scale != 0 ? row->scale : 1) * read_operand(tally, row->numerator) / denominator;
}

bool rung_tally_read_row(struct rung_tally tally, const struct rung_row *row,
                         struct rung_statistic *statistic)
{
    if (!rung_row_is_statistic(row) || !tally.state_)
        return false;
    *statistic = (struct rung_statistic){.row = row};
    if (row->kind == RUNG_ROW_HISTOGRAM)
        statistic->histogram = rung_histogram_summarise(rung_state_histogram(tally.state_, row));
    else if (row->kind == RUNG_ROW_RATIO)
        statistic->ratio = read_ratio(tally, row);
    else
        statistic->value = rung_state_number(tally.state_, row);
    return true;
}

bool rung_tally_read(struct rung_tally tally, const char *name, struct rung_statistic *statistic)
{
    const struct rung_row *row = tally.type ? find_statistic(tally.type, name) : NULL;
    return row && rung_tally_read_row(tally, row, statistic);
}
