/* `rung bench barrier`, as a user runs it. */
#include "support/command.h"
#include "support/json.h"
#include "support/suite.h"

#include <sched.h>
#include <stdlib.h>

#define BENCH(...) RUNG("bench", "barrier", "--seconds", "0.001", "--repeats", "2", __VA_ARGS__)

/* As taskset would, so that the host's size does not decide what is oversubscribed. */
static void keep_to_one_cpu(void)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET((size_t)sched_getcpu(), &cpus);
    ck_assert_int_eq(sched_setaffinity(0, sizeof cpus, &cpus), 0);
}

static double number_at(json_t *json, const char *path)
{
    return json_number_value(member_at(json, path));
}

START_TEST(json_has_the_chosen_rows)
{
    static const char *const expected[][4] = {
        {"\"atomic\"", "\"dedicated\"", "1", "2"}, {"\"mutex\"", "\"dedicated\"", "1", "2"},
        {"\"pthread-barrier\"", "null", "1", "1"}, {"\"bare-exchange\"", "null", "2", "2"},
        {"\"atomic\"", "\"dedicated\"", "3", "4"}, {"\"mutex\"", "\"dedicated\"", "3", "4"},
        {"\"pthread-barrier\"", "null", "3", "3"},
    };
    keep_to_one_cpu();
    struct process run = BENCH("--workers", "3,1", "--sync", "mutex", "--sync", "atomic",
                               "--scheduler", "dedicated", "--json", "-");
    ck_assert_str_eq(run.err, "");
    ck_assert_int_eq(run.status, 0);
    json_t *table = parse_json(run.out);
    assert_member(table, "cpus", "1");
    json_t *rows = member_at(table, "rows");
    ck_assert_uint_eq(json_array_size(rows), sizeof expected / sizeof expected[0]);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        assert_member(row, "barrier", expected[i][0]);
        assert_member(row, "scheduler", expected[i][1]);
        assert_member(row, "workers", expected[i][2]);
        assert_member(row, "threads", expected[i][3]);
        assert_member(row, "oversubscribed", i == 2 ? "false" : "true");
        assert_member(row, "over_bare", "null");
        double seconds = number_at(row, "phase_nanoseconds/median") * 1e-9;
        ck_assert_double_eq_tol(seconds * number_at(row, "phases_per_second"), 1, 1e-4);
    }
    json_decref(table);
    process_finish(&run);
}

START_TEST(prints_a_table_beside_a_file)
{
    keep_to_one_cpu();
    struct process run = BENCH("--json", "table.json");
    ck_assert_int_eq(run.status, 0);
    assert_contains(run.out, "2 runs of 0.001 s for each of 19 rows, on 1 CPU\n");
    assert_contains(run.out, "\n      2  spinlock         dedicated ");
    assert_contains(run.out, "  *\n\n* oversubscribed: more threads than CPUs\n");
    assert_contains(run.out, "\nTimes are for one phase.");
    char *text = read_file("table.json");
    json_t *table = parse_json(text);
    ck_assert_uint_eq(json_array_size(member_at(table, "rows")), 19);
    json_decref(table);
    free(text);
    process_finish(&run);
}

static const char *const REFUSALS[][3] = {
    {"--workers", "2,0", "--workers takes whole numbers from 1 to 1024, not '0'"},
    {"--workers", "1025", "--workers takes whole numbers from 1 to 1024, not '1025'"},
    {"--workers", "2,", "--workers takes whole numbers from 1 to 1024, not ''"},
    {"--sync", "atomic,mutx", "unknown value 'mutx' for --sync; did you mean 'mutex'?"},
    {"--seconds", "0", "--seconds takes a number above 0 and up to 3600, not '0'"},
    {"--seconds", "nan", "--seconds takes a number above 0 and up to 3600, not 'nan'"},
    {"--seconds", "5ms", "--seconds takes a number above 0 and up to 3600, not '5ms'"},
};

START_TEST(refuses_bad_options)
{
    char line[256];
    (void)snprintf(line, sizeof line, "rung bench barrier: %s", REFUSALS[_i][2]);
    assert_refused(BENCH(REFUSALS[_i][0], REFUSALS[_i][1]), 2, line);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, json_has_the_chosen_rows);
    tcase_add_test(tests, prints_a_table_beside_a_file);
    tcase_add_loop_test(tests, refuses_bad_options, 0, sizeof REFUSALS / sizeof REFUSALS[0]);
}
