/* The barrier benchmark's checks and arithmetic. Nothing here depends on the host's speed. */
#include "bench/spread.h"
#include "bench/trials.h"
#include "support/suite.h"

#include <math.h>

static struct rung_report miss_a_step(void *context, uint32_t worker, struct rung_order order)
{
    if (worker == 2 && order.from == 5)
        return (struct rung_report){.next = 5};
    return rung_trial_count(context, worker, order);
}

static struct rung_report run_ahead(void *context, uint32_t worker, struct rung_order order)
{
    if (worker == 1 && order.from == 6)
        rung_trial_count(context, worker, order);
    return rung_trial_count(context, worker, order);
}

/* What the scheduler would read if it did not wait for a worker. */
static struct rung_report report_late(void *context, uint32_t worker, struct rung_order order)
{
    struct rung_report report = rung_trial_count(context, worker, order);
    if (worker == 2 && order.from == 6)
        report.next -= 2;
    return report;
}

START_TEST(a_worker_out_of_step_fails_the_trial)
{
    rung_phase *const faults[] = {miss_a_step, run_ahead, report_late};
    struct rung_ladder_config config = {.workers = 3, .phase = faults[_i]};
    double nanoseconds = 0;
    struct rung_error error;
    ck_assert(!rung_trial_ladder(config, 60, &nanoseconds, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_FAILED);
    ck_assert_str_eq(error.text, "the workers are not all in iteration 6");
}

static struct rung_report stay_out(void *context, uint32_t worker, struct rung_order order)
{
    if (worker == 1)
        return (struct rung_report){.next = RUNG_IDLE};
    return rung_trial_count(context, worker, order);
}

START_TEST(a_worker_that_is_never_heard_fails_the_trial)
{
    struct rung_ladder_config config = {.workers = 3, .phase = stay_out};
    double nanoseconds = 0;
    struct rung_error error;
    ck_assert(!rung_trial_ladder(config, 1e-3, &nanoseconds, &error));
    ck_assert_str_eq(error.text, "workers 0 and 1 ended in different iterations");
}

START_TEST(median_and_spread)
{
    struct rung_spread odd = rung_spread_of((double[]){9, 1, 4, 100, 2}, 5);
    ck_assert(odd.median == 4 && odd.min == 1 && odd.max == 100);
    struct rung_spread even = rung_spread_of((double[]){9, 1, 4, 2}, 4);
    ck_assert(even.median == 3 && even.min == 1 && even.max == 9);
}

START_TEST(rows_get_threads_times_and_ratios)
{
    struct rung_barrier_row rows[] = {
        {.kind = RUNG_BARRIER_LADDER, .workers = 1},
        {.kind = RUNG_BARRIER_BARE, .workers = 2},
        {.kind = RUNG_BARRIER_PTHREAD, .workers = 3},
        {.kind = RUNG_BARRIER_LADDER, .workers = 3, .scheduler = RUNG_SCHEDULER_DEDICATED},
    };
    struct rung_error error = {0};
    ck_assert_msg(rung_bench_barriers(rows, 4, 1e-3, 1, &error), "%s", error.text);
    uint32_t cpus = rung_bench_cpus();
    for (uint32_t i = 0; i < 4; i++) {
        ck_assert_uint_eq(rows[i].threads, i + 1);
        ck_assert_int_eq(rows[i].oversubscribed, i + 1 > cpus);
        ck_assert_double_gt(rows[i].nanoseconds.median, 0);
        double ratio = rows[i].nanoseconds.median / rows[1].nanoseconds.median;
        ck_assert_double_eq(rows[i].over_bare.median, cpus > 1 ? ratio : 0);
    }
}

static const struct {
    struct rung_barrier_row row;
    double seconds;
    uint32_t repeats;
    const char *text;
} REFUSALS[] = {
    {{.workers = 1}, 0, 1, "a run must last more than 0 and at most 3600 seconds, not 0"},
    {{.workers = 1}, NAN, 1, "a run must last more than 0 and at most 3600 seconds, not nan"},
    {{.workers = 1}, 1, 0, "there must be 1 to 1000 repeats, not 0"},
    {{.workers = 1}, 1, 1001, "there must be 1 to 1000 repeats, not 1001"},
    {{.workers = 0}, 1, 1, "there must be 1 to 1024 workers, not 0"},
    {{.kind = RUNG_BARRIER_BARE, .workers = 3}, 1, 1, "the bare exchange has 2 workers, not 3"},
};

START_TEST(refuses_bad_settings)
{
    struct rung_barrier_row row = REFUSALS[_i].row;
    struct rung_error error;
    ck_assert(!rung_bench_barriers(&row, 1, REFUSALS[_i].seconds, REFUSALS[_i].repeats, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    ck_assert_str_eq(error.text, REFUSALS[_i].text);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_worker_out_of_step_fails_the_trial, 0, 3);
    tcase_add_test(tests, a_worker_that_is_never_heard_fails_the_trial);
    tcase_add_test(tests, median_and_spread);
    tcase_add_test(tests, rows_get_threads_times_and_ratios);
    tcase_add_loop_test(tests, refuses_bad_settings, 0, sizeof REFUSALS / sizeof REFUSALS[0]);
}
