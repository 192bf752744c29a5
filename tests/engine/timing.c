/* The link rules, periods and endings, on cases small enough to work out by hand. */
#include "support/run.h"
#include "support/suite.h"

#include <stdio.h>

/* Each test runs once in each of these. */
static const struct rung_options modes[] = {
    {.threads = 1},
    {.threads = 2},
    {.threads = 4, .partition = RUNG_PARTITION_RANDOM},
    {.threads = 2, .lockstep = true},
};

static struct run run_pair(const char *source, const char *link, const char *sink,
                           struct rung_options options)
{
    char yaml[400];
    (void)snprintf(yaml, sizeof yaml,
                   "units:\n  a: {type: basic.source, %s}\n  b: {type: basic.sink, %s}\n"
                   "links:\n  - {link: a.out -> b.in, %s}\n",
                   source, sink, link);
    return run_whole(yaml, options);
}

START_TEST(a_default_link_carries_one_message_a_cycle)
{
    struct run run = run_pair("count: 100", "latency: 7", "every: 1", modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 99 + 7 + 1);
    ck_assert_uint_eq(run_histogram(&run, "b", "latency").sum, 700);
    run_finish(&run);
}
END_TEST

/* The link is drained and tested for room in the same cycle, again and again. */
START_TEST(a_single_slot_takes_a_round_trip)
{
    struct run run = run_pair("count: 10", "latency: 3, capacity: 1", "every: 1", modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 9 * 6 + 3 + 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_slow_sink_holds_the_source_back)
{
    struct rung_options options = modes[_i];
    options.cycles = 100;
    struct run run = run_pair("count: 1000", "capacity: 4", "every: 10", options);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_CYCLES);
    ck_assert_uint_eq(run_counter(&run, "b", "received"), 10);
    ck_assert_uint_eq(run_counter(&run, "a", "sent"), 10 + 4);
    run_finish(&run);
}
END_TEST

START_TEST(a_unit_runs_only_in_cycles_that_its_period_divides)
{
    /* Sent in 0, 6 and 12; arrived in 1, 7 and 13; taken in 5, 10 and 15. */
    struct run run =
        run_pair("count: 3, every: 4, period: 3", "latency: 1", "period: 5", modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 16);
    ck_assert_uint_eq(run_histogram(&run, "b", "latency").sum, 5 + 4 + 3);
    run_finish(&run);
}
END_TEST

START_TEST(a_run_that_ends_between_two_meetings_ends_in_its_own_cycle)
{
    struct run run = run_pair("count: 4", "latency: 50", "every: 3", modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 50 + 3 * 3 + 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_limit_just_past_the_last_take_finds_the_run_drained)
{
    struct rung_options options = modes[_i];
    for (options.cycles = 12; options.cycles < 16; options.cycles++) {
        struct run run = run_pair("count: 4", "latency: 9", "every: 1", options);
        bool has_drained = options.cycles >= 13;
        ck_assert_int_eq(run_outcome(&run)->ending,
                         has_drained ? RUNG_ENDED_DRAINED : RUNG_ENDED_CYCLES);
        ck_assert_uint_eq(run_outcome(&run)->cycles, has_drained ? 13 : 12);
        run_finish(&run);
    }
}
END_TEST

START_TEST(a_warm_up_removes_what_came_before_it)
{
    struct rung_options options = modes[_i];
    options.warmup = 30;
    struct run run = run_pair("count: 100", "latency: 8", "every: 1", options);
    ck_assert_uint_eq(run_counter(&run, "a", "sent"), 70);
    ck_assert_uint_eq(run_counter(&run, "b", "received"), 78);
    run_finish(&run);

    options.warmup = 5000;
    run = run_pair("count: 100", "latency: 8", "every: 1", options);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 108);
    ck_assert_uint_eq(run_counter(&run, "a", "sent"), 0);
    ck_assert_uint_eq(run_histogram(&run, "b", "latency").count, 0);
    run_finish(&run);
}
END_TEST

START_TEST(time_runs_far_past_32_bits)
{
    struct run run =
        run_pair("count: 5, every: 4_000_000_000", "latency: 1_000_000", "every: 1", modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->cycles, UINT64_C(16001000001));
    ck_assert_uint_eq(run_histogram(&run, "b", "latency").sum, 5000000);
    run_finish(&run);
}
END_TEST

START_TEST(a_full_circle_is_a_deadlock)
{
    struct run run = run_whole("units:\n"
                               "  r[i < 2]: {type: basic.relay, tokens: 2}\n"
                               "links:\n"
                               "  - r[i].out -> r[1 - i].in\n",
                               modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DEADLOCK);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 2);
    ck_assert_str_eq(rung_simulation_deadlock(run.simulation),
                     "A circle of waiting units:\n"
                     "  r[0].out is full and waits for r[1].in, where 2 messages lie untaken\n"
                     "  r[1].out is full and waits for r[0].in, where 2 messages lie untaken\n");
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = sizeof modes / sizeof *modes;
    tcase_add_loop_test(tests, a_default_link_carries_one_message_a_cycle, 0, count);
    tcase_add_loop_test(tests, a_single_slot_takes_a_round_trip, 0, count);
    tcase_add_loop_test(tests, a_slow_sink_holds_the_source_back, 0, count);
    tcase_add_loop_test(tests, a_unit_runs_only_in_cycles_that_its_period_divides, 0, count);
    tcase_add_loop_test(tests, a_run_that_ends_between_two_meetings_ends_in_its_own_cycle, 0,
                        count);
    tcase_add_loop_test(tests, a_limit_just_past_the_last_take_finds_the_run_drained, 0, count);
    tcase_add_loop_test(tests, a_warm_up_removes_what_came_before_it, 0, count);
    /* Not in lockstep, which would run each of the cycles. */
    tcase_add_loop_test(tests, time_runs_far_past_32_bits, 0, count - 1);
    tcase_add_loop_test(tests, a_full_circle_is_a_deadlock, 0, count);
}
