/*
 * Buckets are log-linear: each value below 64 has its own, and each power of two above is cut into
 * 32. A bucket's count is the sum of its entries in `few` and `many`, so nothing ever has to move.
 */
#ifndef RUNG_STATS_HISTOGRAM_H
#define RUNG_STATS_HISTOGRAM_H

#include <rung/result.h>
#include <rung/stats.h>

/* The values from `low` to `high`, inclusive, were recorded `count` times. */
struct rung_histogram_bucket {
    uint64_t low, high, count;
};

/* Finds the first bucket from `*cursor` (start at 0) that is not empty, and steps past it. */
bool rung_histogram_next(const struct rung_histogram *histogram, uint32_t *cursor,
                         struct rung_histogram_bucket *bucket);

/* Adds `part` to `total`. As with rung_record(), what goes wrong shows in the total's fault. */
void rung_histogram_merge(struct rung_histogram *total, const struct rung_histogram *part);

/* Why the histogram cannot be trusted, or NULL. */
const char *rung_histogram_fault(const struct rung_histogram *histogram);

/* A hash of the buckets' counts, however they are stored. */
uint64_t rung_histogram_fingerprint(const struct rung_histogram *histogram);

struct rung_distribution rung_histogram_summarise(const struct rung_histogram *histogram);

/* `many` as plain bytes, for checkpoints. The copy is NULL if they are unsound or memory ran out.
 */
size_t rung_buckets_size(const struct rung_buckets *many);
struct rung_buckets *rung_buckets_copy(const void *bytes, size_t size);

void rung_histogram_clear(struct rung_histogram *histogram);

#endif
