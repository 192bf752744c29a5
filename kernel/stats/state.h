/* The statistics in one unit's struct. A total is a struct of the same type with nothing else. */
#ifndef RUNG_STATS_STATE_H
#define RUNG_STATS_STATE_H

#include "stats/histogram.h"

static inline bool rung_row_is_statistic(const struct rung_row *row)
{
    return row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK ||
           row->kind == RUNG_ROW_HISTOGRAM || row->kind == RUNG_ROW_RATIO;
}

static inline uint64_t rung_state_number(const void *state, const struct rung_row *row)
{
    return *(const uint64_t *)((const char *)state + row->offset);
}

static inline const struct rung_histogram *rung_state_histogram(const void *state,
                                                                const struct rung_row *row)
{
    return (const struct rung_histogram *)((const char *)state + row->offset);
}

/* Adds the statistics of `part` to `total`. Returns the counter that overflowed, or NULL. */
const struct rung_row *rung_state_merge(const struct rung_type *type, void *total,
                                        const void *part);

/* Frees a struct that holds only statistics. Accepts NULL. */
void rung_state_destroy(const struct rung_type *type, void *state);

/* Fails, naming the tally, if one of its histograms has a fault. */
bool rung_tally_check(struct rung_tally tally, struct rung_error *error);

#endif
