/* Statistics that need more than a plain uint64_t. A unit writes them and never reads them. */
#ifndef RUNG_STATS_H
#define RUNG_STATS_H

#include <rung/base.h>

#define RUNG_HISTOGRAM_FEW 6

/*
 * Count, sum, minimum and maximum are exact. Percentiles come from log-linear buckets: exact below
 * 64, and within 1/64 (1.6%) above. Most histograms of a large model see only a few buckets, which
 * fit in the struct's one cache line; what does not fit there goes to `many`. All zero is empty.
 */
struct rung_histogram {
    uint64_t count, sum, min, max;
    struct rung_buckets *many;
    struct {
        uint16_t bucket, count;
    } few[RUNG_HISTOGRAM_FEW];
};

/* Never fails: a sum that overflows, or a lack of memory, is an error when results are read. */
RUNG_API void rung_record(struct rung_histogram *histogram, uint64_t value);

/* Raises a RUNG_PEAK statistic to `value`. */
RUNG_INLINE void rung_raise(uint64_t *peak, uint64_t value)
{
    if (value > *peak)
        *peak = value;
}

#endif
