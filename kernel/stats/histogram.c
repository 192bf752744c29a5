#include "stats/histogram.h"

#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

enum {
    STEP_BITS = 5,
    STEPS = 1 << STEP_BITS, /* buckets in each power of two */
    EXACT_BELOW = 2 * STEPS,
    BUCKET_COUNT = (64 - STEP_BITS + 1) * STEPS,
    WINDOW_GRAIN = 16,
};

/* The counts of a window of buckets, which grows to take in new ones. */
struct rung_buckets {
    uint32_t first, length;
    uint64_t counts[];
};

_Static_assert(sizeof(struct rung_histogram) <= 64, "a histogram fits in a cache line");
_Static_assert(BUCKET_COUNT <= UINT16_MAX, "`few` can name every bucket");

static inline uint32_t bucket_of(uint64_t value)
{
    if (value < EXACT_BELOW)
        return (uint32_t)value;
    uint32_t shift = (uint32_t)(63 - STEP_BITS - __builtin_clzll(value));
    return shift * STEPS + (uint32_t)(value >> shift);
}

static struct rung_histogram_bucket bounds_of(uint32_t bucket)
{
    uint32_t shift = bucket < EXACT_BELOW ? 0 : bucket / STEPS - 1;
    uint64_t low = (uint64_t)(bucket - shift * STEPS) << shift;
    return (struct rung_histogram_bucket){.low = low, .high = low + ((UINT64_C(1) << shift) - 1)};
}

static inline uint64_t add_saturating(uint64_t left, uint64_t right)
{
    uint64_t sum = 0;
    return __builtin_add_overflow(left, right, &sum) ? UINT64_MAX : sum;
}

static bool window_holds(const struct rung_buckets *many, uint32_t bucket)
{
    return many && bucket - many->first < many->length;
}

__attribute__((noinline)) static bool widen(struct rung_histogram *histogram, uint32_t bucket)
{
    struct rung_buckets *old = histogram->many;
    uint32_t first = bucket - bucket % WINDOW_GRAIN;
    uint32_t end = first + WINDOW_GRAIN;
    if (old && bucket < old->first)
        end = old->first + old->length;
    else if (old)
        first = old->first;

    struct rung_buckets *many = calloc(1, sizeof *many + (end - first) * sizeof(uint64_t));
    if (!many)
        return false;
    many->first = first;
    many->length = end - first;
    if (old)
        memcpy(&many->counts[old->first - first], old->counts, old->length * sizeof(uint64_t));
    free(old);
    histogram->many = many;
    return true;
}

/* Out of memory, the buckets fall short of `count`, which rung_histogram_fault() notices. */
static inline void add_to_many(struct rung_histogram *histogram, uint32_t bucket, uint64_t count)
{
    if (window_holds(histogram->many, bucket) || widen(histogram, bucket))
        histogram->many->counts[bucket - histogram->many->first] += count;
}

/* Out of line, so that the short path of rung_record() saves no registers. */
__attribute__((noinline)) static void record_in_many(struct rung_histogram *histogram,
                                                     uint32_t bucket)
{
    add_to_many(histogram, bucket, 1);
}

void rung_record(struct rung_histogram *histogram, uint64_t value)
{
    uint64_t min = histogram->count ? histogram->min : value;
    histogram->min = value < min ? value : min;
    histogram->max = value > histogram->max ? value : histogram->max;
    histogram->sum = add_saturating(histogram->sum, value);
    histogram->count++;

    uint32_t bucket = bucket_of(value);
    for (size_t slot = 0; slot < RUNG_HISTOGRAM_FEW; slot++) {
        uint16_t count = histogram->few[slot].count;
        if (count == 0 || (histogram->few[slot].bucket == bucket && count < UINT16_MAX)) {
            histogram->few[slot].bucket = (uint16_t)bucket;
            histogram->few[slot].count++;
            return;
        }
    }
    record_in_many(histogram, bucket);
}

void rung_histogram_merge(struct rung_histogram *total, const struct rung_histogram *part)
{
    if (part->count == 0)
        return;
    if (total->count == 0 || part->min < total->min)
        total->min = part->min;
    rung_raise(&total->max, part->max);
    total->sum = add_saturating(total->sum, part->sum);
    total->count += part->count;

    for (size_t slot = 0; slot < RUNG_HISTOGRAM_FEW && part->few[slot].count; slot++)
        add_to_many(total, part->few[slot].bucket, part->few[slot].count);
    for (uint32_t i = 0; part->many && i < part->many->length; i++)
        add_to_many(total, part->many->first + i, part->many->counts[i]);
}

const char *rung_histogram_fault(const struct rung_histogram *histogram)
{
    if (histogram->sum == UINT64_MAX)
        return "its sum overflows 64 bits";
    uint64_t count = 0;
    for (size_t slot = 0; slot < RUNG_HISTOGRAM_FEW && histogram->few[slot].count; slot++)
        count += histogram->few[slot].count;
    for (uint32_t i = 0; histogram->many && i < histogram->many->length; i++)
        count += histogram->many->counts[i];
    return count == histogram->count ? NULL : "memory ran out for its buckets";
}

/* Linear in the count, so a bucket may be split over entries that come in any order. */
static uint64_t weigh(uint32_t bucket, uint64_t count)
{
    return (rung_mix(bucket + UINT64_C(1)) | 1) * count;
}

uint64_t rung_histogram_fingerprint(const struct rung_histogram *histogram)
{
    uint64_t sum = 0;
    for (size_t slot = 0; slot < RUNG_HISTOGRAM_FEW && histogram->few[slot].count; slot++)
        sum += weigh(histogram->few[slot].bucket, histogram->few[slot].count);
    for (uint32_t i = 0; histogram->many && i < histogram->many->length; i++)
        sum += weigh(histogram->many->first + i, histogram->many->counts[i]);
    return sum;
}

static uint64_t count_in(const struct rung_histogram *histogram, uint32_t bucket)
{
    const struct rung_buckets *many = histogram->many;
    uint64_t count = window_holds(many, bucket) ? many->counts[bucket - many->first] : 0;
    for (size_t slot = 0; slot < RUNG_HISTOGRAM_FEW; slot++)
        count += histogram->few[slot].bucket == bucket ? histogram->few[slot].count : 0U;
    return count;
}

bool rung_histogram_next(const struct rung_histogram *histogram, uint32_t *cursor,
                         struct rung_histogram_bucket *bucket)
{
    uint32_t first = bucket_of(histogram->min);
    uint32_t last = bucket_of(histogram->max);
    for (uint32_t index = *cursor > first ? *cursor : first; index <= last; index++) {
        uint64_t count = count_in(histogram, index);
        if (count) {
            *bucket = bounds_of(index);
            bucket->count = count;
            *cursor = index + 1;
            return true;
        }
    }
    return false;
}

/* By nearest rank: the least value that at least this share of the samples does not exceed. */
static uint64_t percentile(const struct rung_histogram *histogram, uint32_t thousandths)
{
    uint64_t rank = (uint64_t)(((__uint128_t)histogram->count * thousandths + 999) / 1000);
    if (rank == histogram->count)
        return histogram->max;
    struct rung_histogram_bucket bucket = {0};
    uint32_t cursor = 0;
    uint64_t seen = 0;
    while (seen < rank && rung_histogram_next(histogram, &cursor, &bucket))
        seen += bucket.count;
    uint64_t middle = bucket.low + (bucket.high - bucket.low + 1) / 2;
    if (middle < histogram->min)
        return histogram->min;
    return middle > histogram->max ? histogram->max : middle;
}

struct rung_distribution rung_histogram_summarise(const struct rung_histogram *histogram)
{
    if (histogram->count == 0)
        return (struct rung_distribution){0};
    return (struct rung_distribution){
        .count = histogram->count,
        .sum = histogram->sum,
        .min = histogram->min,
        .max = histogram->max,
        .mean = (double)histogram->sum / (double)histogram->count,
        .p50 = percentile(histogram, 500),
        .p90 = percentile(histogram, 900),
        .p99 = percentile(histogram, 990),
        .p999 = percentile(histogram, 999),
    };
}

size_t rung_buckets_size(const struct rung_buckets *many)
{
    return many ? sizeof *many + many->length * sizeof(uint64_t) : 0;
}

struct rung_buckets *rung_buckets_copy(const void *bytes, size_t size)
{
    struct rung_buckets head;
    if (size < sizeof head)
        return NULL;
    memcpy(&head, bytes, sizeof head);
    if (size != rung_buckets_size(&head) || (uint64_t)head.first + head.length > BUCKET_COUNT)
        return NULL;
    struct rung_buckets *many = malloc(size);
    return many ? memcpy(many, bytes, size) : NULL;
}

void rung_histogram_clear(struct rung_histogram *histogram)
{
    free(histogram->many);
    *histogram = (struct rung_histogram){0};
}
