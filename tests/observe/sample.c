#include "subjects.h"

#define HEADER                                                                                 \
    "cycle,measured_cycles,src.sent,mid.moved,dst.received,dst.latency.count,dst.latency.sum," \
    "dst.latency.p50,dst.latency.p99,dst.latency.max\n"

/* By cycle t the source has sent t messages, the relays t - 1 and t - 2, and the sink took t - 3.
 */
START_TEST(rows_hold_the_totals_so_far)
{
    assert_done(RUNG("run", "chain.yaml", "--sample", "400"));
    assert_file("samples.csv", HEADER "400,400,400,797,397,397,1191,3,3,3\n"
                                      "800,800,800,1597,797,797,2391,3,3,3\n"
                                      "1003,1003,1000,2000,1000,1000,3000,3,3,3\n");
}
END_TEST

START_TEST(a_row_at_a_warm_up_comes_before_the_clearing_and_none_comes_twice)
{
    assert_done(RUNG("run", "chain.yaml", "--sample", "100", "--warmup", "100", "--cycles", "200",
                     "--sample-file", "out.csv"));
    assert_file("out.csv", HEADER "100,100,100,197,97,97,291,3,3,3\n"
                                  "200,100,100,200,100,100,300,3,3,3\n");
}
END_TEST

START_TEST(a_resumed_run_goes_on_with_the_same_rows)
{
    assert_done(RUNG("run", "chain.yaml", "--checkpoint", "saved", "--checkpoint-at", "500"));
    assert_done(RUNG("resume", "saved", "--sample", "400", "--sample-units", "mid[1]"));
    assert_file("samples.csv", "cycle,measured_cycles,mid[1].moved\n800,800,798\n1003,1003,1000\n");
}
END_TEST

/* Messages leave in cycles 0 and 250, so the run lasts 252 cycles, whatever the timer says. */
START_TEST(samples_past_the_last_message_leave_no_mark)
{
    write_file("clerk.yaml", SUBJECTS "units:\n"
                                      "  src: {type: basic.source, count: 2, every: 250}\n"
                                      "  dst: {type: basic.sink}\n"
                                      "  c[0, 1]: {type: test.clerk, timer: 1000}\n"
                                      "links: [src.out -> dst.in]\n");
    json_t *plain = printed_result(RUNG("run", "clerk.yaml", "--json", "-"));
    json_t *sampled = printed_result(
        RUNG("run", "clerk.yaml", "--json", "-", "--sample", "60", "--sample-units", "c"));
    assert_member(sampled, "totals/test.clerk/time", "252");
    ck_assert(json_equal(member_at(plain, "digest"), member_at(sampled, "digest")));
    assert_file_has("samples.csv", "cycle,measured_cycles,\"c[0,1].time\",\"c[0,1].ticks.count\",");
    assert_file_has("samples.csv", "\n60,60,60,60,1770,29,59,59,0.5\n120,120,120,120,7140,");
    assert_file_has("samples.csv", ",239,0.5\n252,252,252,252,31626,");
    json_decref(plain);
    json_decref(sampled);
}
END_TEST

START_TEST(a_limit_far_past_the_end_adds_no_rows)
{
    assert_done(RUNG("run", "chain.yaml", "--sample", "1003", "--cycles", "1e18"));
    assert_file("samples.csv", HEADER "1003,1003,1000,2000,1000,1000,3000,3,3,3\n");
}
END_TEST

START_TEST(a_full_disk_ends_the_run)
{
    assert_refused(RUNG("run", "ring.yaml", "--sample", "1", "--sample-file", "/dev/full"), 1,
                   "rung: cannot write the samples: No space left on device");
}
END_TEST

void add_tests(TCase *tests)
{
    use_subjects(tests);
    tcase_add_test(tests, rows_hold_the_totals_so_far);
    tcase_add_test(tests, a_row_at_a_warm_up_comes_before_the_clearing_and_none_comes_twice);
    tcase_add_test(tests, a_resumed_run_goes_on_with_the_same_rows);
    tcase_add_test(tests, samples_past_the_last_message_leave_no_mark);
    tcase_add_test(tests, a_limit_far_past_the_end_adds_no_rows);
    tcase_add_test(tests, a_full_disk_ends_the_run);
}
