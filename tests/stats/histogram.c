#include "stats/histogram.h"
#include "support/suite.h"

#include <rung/random.h>
#include <stdlib.h>
#include <sys/resource.h>

static void record_times(struct rung_histogram *histogram, uint64_t value, uint32_t times)
{
    for (uint32_t i = 0; i < times; i++)
        rung_record(histogram, value);
}

START_TEST(empty_is_all_zero)
{
    struct rung_histogram histogram = {0};
    struct rung_distribution summary = rung_histogram_summarise(&histogram);
    ck_assert_uint_eq(summary.count | summary.min | summary.max | summary.p999, 0);
    ck_assert(summary.mean == 0);
    uint32_t cursor = 0;
    struct rung_histogram_bucket bucket;
    ck_assert(!rung_histogram_next(&histogram, &cursor, &bucket));
    ck_assert_ptr_null(rung_histogram_fault(&histogram));
}
END_TEST

START_TEST(buckets_tile_all_values)
{
    for (uint64_t value = 0;;) {
        struct rung_histogram histogram = {0};
        rung_record(&histogram, value);
        uint32_t cursor = 0;
        struct rung_histogram_bucket bucket;
        ck_assert(rung_histogram_next(&histogram, &cursor, &bucket));
        ck_assert_uint_eq(bucket.low, value);
        ck_assert_uint_le(bucket.high - bucket.low + 1, value < 64 ? 1 : value / 32);

        rung_record(&histogram, bucket.high);
        cursor = 0;
        ck_assert(rung_histogram_next(&histogram, &cursor, &bucket));
        ck_assert_uint_eq(bucket.count, 2);
        if (bucket.high == UINT64_MAX)
            break;
        value = bucket.high + 1;
    }
}
END_TEST

static int compare(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void assert_near_rank(uint64_t estimate, const uint64_t *sorted, size_t count,
                             size_t thousandths)
{
    size_t rank = 1;
    while (rank * 1000 < count * thousandths)
        rank++;
    uint64_t exact = sorted[rank - 1];
    ck_assert_uint_le(estimate > exact ? estimate - exact : exact - estimate, exact / 64);
    ck_assert_uint_ge(estimate, sorted[0]);
    ck_assert_uint_le(estimate, sorted[count - 1]);
}

START_TEST(agrees_with_a_sorted_list)
{
    enum {
        SAMPLES_MAX = 3000
    };
    uint64_t values[SAMPLES_MAX];
    struct rung_random random = {1};
    for (int round = 0; round < 300; round++) {
        size_t count = 1 + rung_random_below(&random, round % 2 ? 12 : SAMPLES_MAX);
        uint64_t base = rung_random_below(&random, 3) * 1001;
        uint64_t bits = 1 + rung_random_below(&random, 50);
        struct rung_histogram histogram = {0};
        uint64_t sum = 0;
        for (size_t i = 0; i < count; i++) {
            uint64_t bound = UINT64_C(2) << rung_random_below(&random, bits);
            values[i] = base + rung_random_below(&random, bound);
            sum += values[i];
            rung_record(&histogram, values[i]);
        }
        qsort(values, count, sizeof values[0], compare);

        struct rung_distribution summary = rung_histogram_summarise(&histogram);
        ck_assert_ptr_null(rung_histogram_fault(&histogram));
        ck_assert_uint_eq(summary.count, count);
        ck_assert_uint_eq(summary.sum, sum);
        ck_assert_uint_eq(summary.min, values[0]);
        ck_assert_uint_eq(summary.max, values[count - 1]);
        assert_near_rank(summary.p50, values, count, 500);
        assert_near_rank(summary.p90, values, count, 900);
        assert_near_rank(summary.p99, values, count, 990);
        assert_near_rank(summary.p999, values, count, 999);
        rung_histogram_clear(&histogram);
    }
}
END_TEST

START_TEST(a_few_buckets_need_no_memory)
{
    struct rung_histogram histogram = {0};
    for (uint64_t value = 0; value < RUNG_HISTOGRAM_FEW; value++)
        record_times(&histogram, value * 1000, 100);
    ck_assert_ptr_null(histogram.many);
}
END_TEST

START_TEST(one_bucket_outgrows_sixteen_bits)
{
    struct rung_histogram histogram = {0};
    record_times(&histogram, 7, 500000);
    record_times(&histogram, 3, 499999);
    ck_assert_ptr_null(rung_histogram_fault(&histogram));
    ck_assert_uint_eq(rung_histogram_summarise(&histogram).p50, 7);
    record_times(&histogram, 3, 1);
    ck_assert_uint_eq(rung_histogram_summarise(&histogram).p50, 3);
    rung_histogram_clear(&histogram);
}
END_TEST

START_TEST(counts_outgrow_thirty_two_bits)
{
    struct rung_histogram total = {0};
    rung_record(&total, 5);
    for (int doubling = 0; doubling < 40; doubling++) {
        struct rung_histogram copy = {0};
        rung_histogram_merge(&copy, &total);
        rung_histogram_merge(&total, &copy);
        rung_histogram_clear(&copy);
    }
    rung_record(&total, 9);
    ck_assert_ptr_null(rung_histogram_fault(&total));
    ck_assert_uint_eq(total.count, (UINT64_C(1) << 40) + 1);
    ck_assert_uint_eq(rung_histogram_summarise(&total).p999, 5);
    rung_histogram_clear(&total);
}
END_TEST

START_TEST(the_fingerprint_ignores_storage)
{
    struct rung_histogram rising = {0};
    struct rung_histogram falling = {0};
    struct rung_histogram merged = {0};
    for (uint64_t i = 1; i <= 20; i++) {
        record_times(&rising, i * i * i, 70000 / (uint32_t)i);
        record_times(&falling, (21 - i) * (21 - i) * (21 - i), 70000 / (uint32_t)(21 - i));
    }
    rung_histogram_merge(&merged, &falling);
    ck_assert_uint_eq(rung_histogram_fingerprint(&rising), rung_histogram_fingerprint(&falling));
    ck_assert_uint_eq(rung_histogram_fingerprint(&rising), rung_histogram_fingerprint(&merged));
    rung_record(&merged, 0);
    ck_assert_uint_ne(rung_histogram_fingerprint(&rising), rung_histogram_fingerprint(&merged));
    rung_histogram_clear(&rising);
    rung_histogram_clear(&falling);
    rung_histogram_clear(&merged);
}
END_TEST

START_TEST(an_overflow_stays_visible)
{
    struct rung_histogram histogram = {0};
    rung_record(&histogram, UINT64_C(1) << 63);
    ck_assert_ptr_null(rung_histogram_fault(&histogram));
    rung_record(&histogram, UINT64_C(1) << 63);
    rung_record(&histogram, 5);
    ck_assert_str_eq(rung_histogram_fault(&histogram), "its sum overflows 64 bits");
}
END_TEST

/* Sanitizers bring allocators of their own, which abort instead of failing. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define CAN_EXHAUST_MEMORY false
#elif defined(__has_feature)
#define CAN_EXHAUST_MEMORY (!__has_feature(address_sanitizer) && !__has_feature(thread_sanitizer))
#else
#define CAN_EXHAUST_MEMORY true
#endif

START_TEST(a_lack_of_memory_stays_visible)
{
    /* Each needs 14 KiB of buckets, which is far more in all than the heap has spare. */
    enum {
        HISTOGRAMS = 1000
    };
    struct rung_histogram *histograms = calloc(HISTOGRAMS, sizeof *histograms);
    struct rlimit limit;
    ck_assert(histograms && getrlimit(RLIMIT_AS, &limit) == 0);
    int lowered = setrlimit(RLIMIT_AS, &(struct rlimit){0, limit.rlim_max});
    for (size_t i = 0; i < HISTOGRAMS; i++) {
        for (int power = 0; power < 60; power++)
            rung_record(&histograms[i], UINT64_C(1) << power);
    }
    ck_assert(setrlimit(RLIMIT_AS, &limit) == 0 && lowered == 0);

    struct rung_histogram *last = &histograms[HISTOGRAMS - 1];
    rung_record(last, 1000);
    ck_assert_pstr_eq(rung_histogram_fault(last), "memory ran out for its buckets");
    for (size_t i = 0; i < HISTOGRAMS; i++)
        rung_histogram_clear(&histograms[i]);
    free(histograms);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, empty_is_all_zero);
    tcase_add_test(tests, buckets_tile_all_values);
    tcase_add_test(tests, agrees_with_a_sorted_list);
    tcase_add_test(tests, a_few_buckets_need_no_memory);
    tcase_add_test(tests, one_bucket_outgrows_sixteen_bits);
    tcase_add_test(tests, counts_outgrow_thirty_two_bits);
    tcase_add_test(tests, the_fingerprint_ignores_storage);
    tcase_add_test(tests, an_overflow_stays_visible);
    if (CAN_EXHAUST_MEMORY)
        tcase_add_test(tests, a_lack_of_memory_stays_visible);
}
