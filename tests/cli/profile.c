/* --profile, --weights and `rung bench scaling`. Only counts and sums are checked, never a speed.
 */
#include "support/command.h"
#include "support/json.h"
#include "support/suite.h"

#include <stdlib.h>

/* A ring that a cut through its two long links divides evenly. */
static const char topology[] = "units:\n"
                               "  relay[i < 8]: {type: basic.relay, tokens: 1}\n"
                               "links:\n"
                               "  - link: relay[i].out -> relay[(i + 1) % 8].in\n"
                               "    latency: 1 + 9 * (i % 4 == 3)\n";

static json_t *output_of(struct process process)
{
    ck_assert_msg(process.status == 0, "%s", process.err);
    json_t *root = parse_json(process.out);
    process_finish(&process);
    return root;
}

static json_t *profile_of(const json_t *result)
{
    return json_object_get(json_object_get(result, "host"), "profile");
}

static double number(const json_t *object, const char *key)
{
    ck_assert_msg(json_is_number(json_object_get(object, key)), "no number %s", key);
    return json_number_value(json_object_get(object, key));
}

static double sum_of_members(json_t *object)
{
    double sum = 0;
    for (void *member = json_object_iter(object); member;
         member = json_object_iter_next(object, member))
        sum += json_number_value(json_object_iter_value(member));
    return sum;
}

START_TEST(a_profile_accounts_for_the_run_and_leaves_its_result_alone)
{
    write_file("ring.yaml", topology);
    json_t *plain = output_of(RUNG("run", "ring.yaml", "--cycles", "1001", "--json", "-"));
    json_t *timed = output_of(
        RUNG("run", "ring.yaml", "--cycles", "1001", "--threads", "2", "--profile", "--json", "-"));
    ck_assert(json_equal(json_object_get(plain, "digest"), json_object_get(timed, "digest")));
    ck_assert_ptr_null(profile_of(plain));

    json_t *profile = profile_of(timed);
    ck_assert_double_eq(number(profile, "cut_links"), 2);
    ck_assert_double_eq(number(profile, "window_cycles"), 10);
    /* At most one in 10 cycles, and one for the last; at least one in each lap of 26. */
    ck_assert_double_le(number(profile, "windows"), 101);
    ck_assert_double_ge(number(profile, "windows"), 1001.0 / 26);
    ck_assert_double_eq_tol(number(profile, "imbalance"), 1.5, 0.5001);
    double work = 0;
    for (size_t i = 0; i < 2; i++) {
        const json_t *worker = json_array_get(json_object_get(profile, "workers"), i);
        ck_assert_double_eq(number(worker, "units"), 4);
        work += number(worker, "work_seconds");
        ck_assert_double_eq_tol(number(worker, "work_seconds") +
                                    number(worker, "transfer_seconds") +
                                    number(worker, "wait_seconds"),
                                number(json_object_get(timed, "host"), "run_seconds"), 1e-6);
    }
    json_t *types = json_object_get(profile, "type_seconds");
    ck_assert_double_eq_tol(sum_of_members(types), work, 1e-6);
    ck_assert_double_eq_tol(sum_of_members(json_object_get(profile, "unit_seconds")),
                            number(types, "basic.relay"), 1e-6);
    json_decref(plain);
    json_decref(timed);

    struct process text = RUNG("run", "ring.yaml", "--cycles", "99", "--threads", "2", "--profile");
    assert_contains(text.out, "of up to 10 cycles; 2 links cut; imbalance");
    process_finish(&text);
}
END_TEST

START_TEST(observing_is_no_wait)
{
    write_file("ring.yaml", topology);
    json_t *result = output_of(RUNG("run", "ring.yaml", "--cycles=1001", "--threads=1", "--profile",
                                    "--json=-", _i ? "--sample=1" : "--trace=a.vcd"));
    const json_t *worker = json_array_get(json_object_get(profile_of(result), "workers"), 0);
    double booked = number(worker, "work_seconds") + number(worker, "transfer_seconds") +
                    number(worker, "wait_seconds");
    ck_assert_double_lt(booked + 1e-6, number(json_object_get(result, "host"), "run_seconds"));
    json_decref(result);
}
END_TEST

#define WEIGHTS(first)                                                                         \
    "{\"host\": {\"profile\": {\"unit_seconds\": {" first "\"relay[1]\": 1, \"relay[2]\": 1, " \
    "\"relay[3]\": 1, \"relay[4]\": 1, \"relay[5]\": 1, \"relay[6]\": 1, \"relay[7]\": 1}}}}"

START_TEST(weights_steer_the_partition)
{
    write_file("ring.yaml", topology);
    write_file("old.json", "\xef\xbb\xbf" WEIGHTS("\"relay[0]\": 7, "));
    json_t *result = output_of(RUNG("run", "ring.yaml", "--cycles", "9", "--threads", "2",
                                    "--weights", "old.json", "--profile", "--json", "-"));
    const json_t *workers = json_object_get(profile_of(result), "workers");
    ck_assert_double_eq(number(json_array_get(workers, 0), "units") *
                            number(json_array_get(workers, 1), "units"),
                        1 * 7);
    json_decref(result);
}
END_TEST

START_TEST(bad_weights_are_refused)
{
    static const char *const cases[][2] = {
        {WEIGHTS(""), "old.json: has no unit relay[0]; profile this topology"},
        {WEIGHTS("\"relay[0]\": -1, "), "old.json: the time of relay[0] is no number of seconds"},
        {"{\"format\": 2}", "old.json: format: this Rung reads only format 1"},
        {"{\"format\": 1}", "old.json: holds no profile; write it with --profile --json"},
        {"{\n \"host\"", "old.json:2:7: not a result in UTF-8 JSON: ':' expected near end of file"},
    };
    write_file("ring.yaml", topology);
    write_file("old.json", cases[_i][0]);
    assert_refused(RUNG("run", "ring.yaml", "--cycles", "9", "--weights", "old.json"), 2,
                   cases[_i][1]);
}
END_TEST

START_TEST(scaling_beyond_the_host_is_only_a_projection)
{
    write_file("ring.yaml", topology);
    json_t *table = output_of(RUNG("bench", "scaling", "ring.yaml", "--cycles", "101", "--threads",
                                   "2,1024", "--repeats", "1", "--json", "-"));
    const json_t *rows = json_object_get(table, "rows");
    ck_assert_uint_eq(json_array_size(rows), 3);
    const json_t *serial = json_object_get(json_array_get(rows, 0), "measured");
    ck_assert_double_eq(number(json_object_get(serial, "speedup"), "median"), 1);
    ck_assert_double_eq(number(json_object_get(json_array_get(rows, 1), "projected"), "cut_links"),
                        2);
    const json_t *beyond = json_array_get(rows, 2);
    ck_assert(json_is_null(json_object_get(beyond, "measured")));
    const json_t *projection = json_object_get(beyond, "projected");
    ck_assert_double_eq(number(projection, "cut_links"), 8);
    ck_assert_double_gt(number(projection, "run_seconds"),
                        number(projection, "windows") * number(projection, "meeting_seconds"));
    json_decref(table);
}
END_TEST

START_TEST(scaling_refuses_a_deadlock)
{
    write_file("ring.yaml", "units: {r: {type: basic.relay, tokens: 2}}\nlinks: [r.out -> r.in]\n");
    assert_refused(RUNG("bench", "scaling", "ring.yaml"), 1,
                   "rung: the model deadlocks; `rung run` says where");
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, a_profile_accounts_for_the_run_and_leaves_its_result_alone);
    tcase_add_loop_test(tests, observing_is_no_wait, 0, 2);
    tcase_add_test(tests, scaling_refuses_a_deadlock);
    tcase_add_test(tests, weights_steer_the_partition);
    tcase_add_loop_test(tests, bad_weights_are_refused, 0, 5);
    tcase_add_test(tests, scaling_beyond_the_host_is_only_a_projection);
}
