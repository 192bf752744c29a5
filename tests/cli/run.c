/* `rung run`: its results, endings and files. */
#include "cli/samples.h"

#include <sys/stat.h>
#include <unistd.h>

START_TEST(the_result_keeps_its_contract)
{
    json_t *result = printed_result(RUNG("run", "chain.yaml", "--json", "-", "--threads", "2"));
    assert_member(result, "format", "1");
    assert_member(result, "kind", "\"result\"");
    assert_member(result, "ended", "\"drained\"");
    assert_member(result, "cycles", "1003");
    assert_member(result, "seed", "1");
    assert_member(result, "cycle_limit", "null");
    assert_member(result, "totals/basic.relay", "{\"units\": 2, \"moved\": 2000}");
    assert_member(result, "totals/basic.sink/latency/sum", "3000");
    assert_member(result, "totals/basic.sink/latency/p99", "3");
    assert_member(result, "host/threads", "2");
    assert_member(result, "host/ranks", "1");
    ck_assert(json_real_value(member_at(result, "host/build_seconds")) > 0);
    ck_assert(json_real_value(member_at(result, "host/run_seconds")) > 0);
    ck_assert_int_gt(json_integer_value(member_at(result, "host/peak_rss_bytes")), 100000);
    json_decref(result);
}
END_TEST

START_TEST(only_the_host_differs)
{
    json_t *serial =
        printed_result(RUNG("run", "chain.yaml", "--per-unit", "--json", "-", "--threads", "1"));
    json_t *parallel = printed_result(RUNG("run", "chain.yaml", "--per-unit", "--json", "-",
                                           "--threads", "3", "--sync", "mutex", "--scheduler",
                                           "dedicated", "--partition", "random", "--lockstep"));
    assert_member(parallel, "units/mid[1]/moved", "1000");
    assert_member(parallel, "host/sync", "\"mutex\"");
    assert_member(parallel, "host/scheduler", "\"dedicated\"");
    assert_member(parallel, "host/partition", "\"random\"");
    assert_member(parallel, "host/lockstep", "true");
    json_object_del(serial, "host");
    json_object_del(parallel, "host");
    ck_assert(json_equal(serial, parallel));
    json_decref(serial);
    json_decref(parallel);
}
END_TEST

START_TEST(limit_warm_up_and_overrides_apply)
{
    json_t *result = printed_result(RUNG("run", "chain.yaml", "--json", "-", "--cycles", "1e2",
                                         "--warmup", "40", "--set", "n=4", "--set=messages=500"));
    assert_member(result, "ended", "\"cycles\"");
    assert_member(result, "cycles", "100");
    assert_member(result, "measured_cycles", "60");
    assert_member(result, "totals/basic.sink/received", "60");
    assert_member(result, "params", "{\"n\": 4, \"messages\": 500}");
    assert_member(result, "overrides", "[\"n=4\", \"messages=500\"]");
    json_decref(result);
}
END_TEST

START_TEST(traffic_only_during_warm_up_counts_nothing)
{
    json_t *result = printed_result(RUNG("run", "chain.yaml", "--warmup", "5000", "--json", "-"));
    assert_member(result, "totals/basic.source/sent", "0");
    assert_member(result, "totals/basic.sink/latency/count", "0");
    assert_member(result, "totals/basic.sink/latency/mean", "0.0");
    json_decref(result);

    struct process summary = RUNG("run", "chain.yaml", "--warmup", "5000");
    assert_contains(summary.out, "The run ended within its warm-up, so nothing was measured.\n");
    assert_prints(summary, " - (no samples)\n");
}
END_TEST

START_TEST(a_person_gets_a_summary)
{
    struct process chain = RUNG("run", "chain.yaml", "--per-unit");
    assert_contains(chain.out, "chain.yaml: drained after 1,003 cycles (1 us at 1 GHz)\n");
    assert_contains(chain.out, "\nbasic.relay, 2 units\n  moved     2,000 messages\n");
    assert_contains(chain.out, " 3 cycles on average (min 3, p50 3, p99 3, max 3)\n");
    ck_assert_ptr_null(strstr(chain.out, "of which"));
    assert_prints(chain, "\nmid[1] (basic.relay)\n  moved     1,000 messages\n");

    assert_prints(RUNG("run", "ring.yaml", "--cycles", "50"),
                  "  moved  100 messages\n of which left, 1 unit\n  moved   50 messages\n");
}
END_TEST

START_TEST(an_array_of_two_types_has_two_totals)
{
    write_file("mixed.yaml", "units:\n"
                             "  end[0]: {type: basic.source, count: 5}\n"
                             "  end[1]: {type: basic.sink}\n"
                             "links:\n"
                             "  - end[0].out -> end[1].in\n");
    json_t *result = printed_result(RUNG("run", "mixed.yaml", "--json", "-"));
    assert_member(result, "arrays/end/sent", "5");
    assert_member(result, "arrays/end:basic.sink/received", "5");
    json_decref(result);
}
END_TEST

START_TEST(a_deadlock_is_reported_and_written)
{
    struct process process = RUNG("run", "ring.yaml", "--set", "tokens=2", "--json", "out.json");
    ck_assert_int_eq(process.status, 3);
    assert_contains(process.out, "ring.yaml: deadlocked after 2 cycles");
    assert_contains(process.err, "left.out");
    assert_contains(process.err, "right.in");
    process_finish(&process);

    json_t *result = read_result("out.json");
    assert_member(result, "ended", "\"deadlock\"");
    assert_member(result, "totals/basic.relay/moved", "4");
    json_decref(result);
}
END_TEST

START_TEST(companion_files_are_found_from_another_folder)
{
    write_file("top.yaml", "include: [chain.yaml]\n");
    ck_assert(mkdir("elsewhere", 0700) == 0 && chdir("elsewhere") == 0);
    assert_prints(RUNG("run", "../top.yaml", "--json", "out.json"), "drained after 1,003 cycles");
    json_t *result = read_result("out.json");
    assert_member(result, "totals/basic.sink/received", "1000");
    json_decref(result);
}
END_TEST

START_TEST(a_bad_result_path_fails_before_an_endless_run)
{
    assert_refused(RUNG("run", "ring.yaml", "--json", "no/out.json"), 2,
                   "no/out.json: cannot write: No such file or directory");
    assert_refused(RUNG("run", "ring.yaml", "--json", "."), 2, ".: cannot write: Is a directory");
}
END_TEST

START_TEST(a_full_disk_fails_but_keeps_the_summary)
{
    struct process process = RUNG("run", "chain.yaml", "--json", "/dev/full");
    ck_assert_int_eq(process.status, 1);
    ck_assert_str_eq(process.err,
                     "rung: /dev/full: cannot write the result: No space left on device\n");
    assert_contains(process.out, "drained after 1,003 cycles");
    process_finish(&process);
}
END_TEST

START_TEST(dev_stdout_appends_the_result_alone)
{
    write_file("log", "old\n");
    assert_prints(process_complete(start_rung((struct redirection){.out = "log"},
                                              WORDS("run", "chain.yaml", "--json", "/dev/stdout"))),
                  "");
    char *log = read_file("log");
    ck_assert_int_eq(strncmp(log, "old\n", 4), 0);
    json_t *result = parse_json(log + 4);
    assert_member(result, "cycles", "1003");
    json_decref(result);
    free(log);
}
END_TEST

START_TEST(one_of_a_thing_is_singular)
{
    assert_prints(RUNG("run", "chain.yaml", "--set=messages=1"), " 1 message\n");
    assert_prints(RUNG("run", "chain.yaml", "--set=messages=2"), " 2 messages\n");
    assert_prints(RUNG("run", "leaf-spine", "--set=leaves=1", "--set=packets=1"),
                  " 1 switch on average");
    assert_prints(RUNG("run", "cpu", "--set=program.sample=1"), " 1 miss/request\n");
}

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_test(tests, one_of_a_thing_is_singular);
    tcase_add_test(tests, the_result_keeps_its_contract);
    tcase_add_test(tests, only_the_host_differs);
    tcase_add_test(tests, limit_warm_up_and_overrides_apply);
    tcase_add_test(tests, traffic_only_during_warm_up_counts_nothing);
    tcase_add_test(tests, a_person_gets_a_summary);
    tcase_add_test(tests, an_array_of_two_types_has_two_totals);
    tcase_add_test(tests, a_deadlock_is_reported_and_written);
    tcase_add_test(tests, companion_files_are_found_from_another_folder);
    tcase_add_test(tests, a_bad_result_path_fails_before_an_endless_run);
    tcase_add_test(tests, a_full_disk_fails_but_keeps_the_summary);
    tcase_add_test(tests, dev_stdout_appends_the_result_alone);
}
