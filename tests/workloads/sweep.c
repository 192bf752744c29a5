/* `rung sweep`: its points, its table, saturation, and what survives an interruption. */
#include "fixture.h"
#include "support/json.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* It drains after (count - 1) * every + 2 cycles. */
static void write_pair(const char *every)
{
    char yaml[200];
    snprintf(yaml, sizeof yaml,
             "params: {count: 10, every: %s, note: ''}\nunits:\n"
             "  src: {type: basic.source, count: count, every: every}\n"
             "  dst: {type: basic.sink}\nlinks: [src.out -> dst.in]\n",
             every);
    write_file("pair.yaml", yaml);
}

static json_t *json_of(struct process process)
{
    ck_assert_msg(process.status == 0, "%s", process.err);
    json_t *json = parse_json(process.out);
    process_finish(&process);
    return json;
}

static json_t *point_at(json_t *table, size_t position)
{
    return json_array_get(member_at(table, "points"), position);
}

START_TEST(tabulates_every_combination_in_order)
{
    write_pair("1");
    struct process run = RUNG("sweep", "pair.yaml", "--vary", "count=2:8:x2", "--vary=every=1,5",
                              "--filter", "*.received", "-j", "3");
    ck_assert_int_eq(run.status, 0);
    static const char *const rows[] = {
        "count,every,ended,cycles,measured_cycles,basic.sink.received,digest\n2,1,drained,3,3,2,",
        "\n2,5,drained,7,7,2,",
        "\n4,1,drained,5,5,4,",
        "\n4,5,drained,17,17,4,",
        "\n8,1,drained,9,9,8,",
        "\n8,5,drained,37,37,8,"};
    const char *rest = run.out;
    for (int i = 0; i < LENGTH(rows); i++) {
        ck_assert_msg(strncmp(rest, rows[i], strlen(rows[i])) == 0, "%s", rest);
        rest += strlen(rows[i]) + RUNG_DIGEST_LENGTH;
    }
    ck_assert_str_eq(rest, "\n");
    ck_assert_uint_eq(count_files("."), 1);
    process_finish(&run);
}
END_TEST

START_TEST(a_decimal_range_reaches_its_end_and_text_stays_text)
{
    write_pair("1");
    struct process run =
        RUNG("sweep", "pair.yaml", "--vary=note=0.05:0.35:0.1,=A1,f(\"a\",b),-2", "--filter=none");
    static const char *const cells[] = {
        "\n0.05,", "\n0.15,", "\n0.25,", "\n0.35,", "\n'=A1,", "\n\"f(\"\"a\"\",b)\",", "\n-2,"};
    for (int i = 0; i < LENGTH(cells); i++)
        assert_contains(run.out, cells[i]);
    assert_contains(run.err, "--filter 'none' matches no statistic");
    process_finish(&run);
}
END_TEST

START_TEST(a_point_is_the_run_with_its_values)
{
    struct path mesh = shipped("mesh.yaml");
    json_t *table = json_of(RUNG("sweep", mesh.text, "--vary=seed=4:5", "--vary=k=2,3",
                                 "--cycles=500", "--warmup=100", "--format=json"));
    json_t *alone = json_of(RUNG("run", mesh.text, "--seed=5", "--set=k=2", "--cycles=500",
                                 "--warmup=100", "--json=-"));
    assert_member(point_at(table, 2), "values", "{\"seed\": 5, \"k\": 2}");
    ck_assert(json_equal(member_at(point_at(table, 2), "digest"), member_at(alone, "digest")));
    ck_assert(!json_equal(member_at(point_at(table, 0), "digest"), member_at(alone, "digest")));
    json_decref(alone);
    json_decref(table);
}
END_TEST

/* Three nodes send to one, whose link is full at a load of 1/3. Neighbours never meet. */
START_TEST(finds_saturation_where_a_link_is_full)
{
    json_t *table = json_of(RUNG("sweep", shipped("mesh.yaml").text, "--set=k=2",
                                 "--vary=traffic=incast,neighbor", "--vary=load=0.4,0.1,0.25,0.5",
                                 "--cycles=8000", "--format=json"));
    static const char *const marks[] = {"true",  "false", "false", "true",
                                        "false", "false", "false", "false"};
    ck_assert_uint_eq(json_array_size(member_at(table, "points")), 8);
    for (int i = 0; i < LENGTH(marks); i++)
        assert_member(point_at(table, (size_t)i), "saturated", marks[i]);
    json_t *curves = member_at(table, "saturation");
    assert_member(json_array_get(curves, 0), "last_stable", "0.25");
    assert_member(json_array_get(curves, 0), "first_saturated", "0.4");
    assert_member(json_array_get(curves, 1), "first_saturated", "null");
    json_decref(table);

    struct process run = RUNG("sweep", shipped("mesh.yaml").text, "--set=k=2",
                              "--set=traffic=incast", "--vary=load=0.6,0.7", "--cycles=2000");
    assert_contains(run.err, "saturated already at load 0.6\n");
    process_finish(&run);
}
END_TEST

/*
 * Tornado on a 6 by 6 torus takes two nodes' traffic over each link, so no load above 0.5 is
 * stable. The network drains all the same: that is saturation, not a deadlock.
 */
START_TEST(an_overloaded_torus_is_called_saturated)
{
    json_t *table = json_of(RUNG("sweep", shipped("torus.yaml").text, "--set=k=6",
                                 "--set=traffic=tornado", "--set=duration=1500", "--vary=vcs=2:4",
                                 "--vary=load=0.01,0.1,0.7", "--format=json"));
    for (size_t i = 0; i < 9; i++) {
        assert_member(point_at(table, i), "ended", "\"drained\"");
        assert_member(point_at(table, i), "saturated", i % 3 == 2 ? "true" : "false");
    }
    json_decref(table);
}
END_TEST

/* Packets of 4 flits take 6 cycles each through one VC, so a load of 0.9 cannot be carried. */
START_TEST(flows_saturate_by_their_completion_and_a_replay_never)
{
    struct process run = RUNG("sweep", shipped("mesh.yaml").text, "--set=k=2", "--set=vcs=1",
                              "--set=buffer=4", "--set=traffic=bitcomp", "--set=flow_bytes=6400",
                              "--set=mtu=64", "--set=packets=60", "--vary=load=0.1,0.9");
    assert_contains(run.err, "saturates between load 0.1 and 0.9\n");
    process_finish(&run);
    write_file("in", "0,0,1,64\n");
    run = RUNG("sweep", shipped("mesh.yaml").text, "--set=replay=in", "--vary=load=0.1,0.9",
               "--format=json");
    assert_contains(run.err, "warning: a replay keeps its file's times, whatever the load\n");
    json_t *table = json_of(run);
    assert_member(table, "saturation", "[]");
    json_decref(table);
}
END_TEST

/* The third point would never end. */
static struct process interrupt_after_two_points(int signal)
{
    struct process run =
        start_rung((struct redirection){0}, WORDS("sweep", "pair.yaml", "-j", "2",
                                                  "--vary=count=3,4,1e15", "-o", "table.csv"));
    await_lines("table.csv.partial", 2);
    kill(run.id, signal);
    return process_complete(run);
}

START_TEST(an_interrupted_sweep_keeps_its_points)
{
    write_pair("1");
    write_file("table.csv", "older");
    struct process run = interrupt_after_two_points(_i ? SIGKILL : SIGINT);
    ck_assert_int_eq(run.status, _i ? -SIGKILL : 130);
    if (!_i)
        assert_contains(run.err, "table.csv.partial keeps 2 of 3 points");
    process_finish(&run);
    ck_assert_uint_eq(lines_in("table.csv"), 0);

    FILE *journal = fopen("table.csv.partial", "a");
    fputs("{\"cut by a cra", journal);
    fclose(journal);
    run = RUNG("sweep", "pair.yaml", "--vary=count=3,4,5", "-o", "table.csv");
    ck_assert_str_eq(run.err, "continuing with 2 finished points from table.csv.partial\n"
                              "[3/3] count=5: 6 cycles\n");
    process_finish(&run);
    run = RUNG("sweep", "pair.yaml", "--vary=count=3,4,5", "-o", "unbroken.csv");
    process_finish(&run);
    assert_same_files("table.csv", "unbroken.csv");
    ck_assert_uint_eq(count_files("."), 3);
}
END_TEST

START_TEST(a_changed_topology_meets_no_old_points)
{
    write_pair("1");
    struct process run = interrupt_after_two_points(SIGTERM);
    process_finish(&run);
    write_pair("2");
    run = RUNG("sweep", "pair.yaml", "--vary=count=3", "-o", "table.csv");
    ck_assert_str_eq(run.err, "[1/1] count=3: 6 cycles\n");
    process_finish(&run);
}
END_TEST

#define NET(k) "include: mesh\nparams: {k: " #k ", tag: a}\n"

static const char *const EDITS[][3] = {
    {"net.yaml", NET(3), "the topology has changed during the run"},
    {"b.csv", "0,0,3,128\n", "b.csv has changed during the run"},
};

/* The first point waits for a reader of each of its logs, and the edit comes between the two. */
START_TEST(an_edit_in_mid_sweep_fails_the_points_that_it_touches)
{
    write_file("net.yaml", NET(2));
    write_file("a.csv", "0,0,1,64\n");
    write_file("b.csv", "0,0,1,64\n");
    ck_assert(mkfifo("a.packets", 0600) == 0 && mkfifo("a.flows", 0600) == 0);
    struct process run = start_rung(
        (struct redirection){0},
        WORDS("sweep", "net.yaml", "--jobs=1", "--vary=tag=a,b", "--set=replay=${tag}.csv",
              "--set=packet_log=${tag}.packets", "--set=flow_log=${tag}.flows"));
    FILE *packets = fopen("a.packets", "r");
    write_file(EDITS[_i][0], EDITS[_i][1]);
    FILE *flows = fopen("a.flows", "r");
    run = process_complete(run);
    fclose(packets);
    fclose(flows);
    assert_contains(run.err, EDITS[_i][2]);
    assert_contains(run.out, "\na,drained,");
    assert_contains(run.out, "\nb,failed,");
    ck_assert_int_eq(run.status, 1);
    process_finish(&run);
}
END_TEST

START_TEST(a_failed_point_costs_no_other)
{
    struct process run = RUNG("sweep", shipped("mesh.yaml").text, "--set=traffic=bitrev",
                              "--vary=k=2:4", "--cycles=50", "--filter=*.hops.max");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "power of two, and there are 9 nodes");
    assert_contains(run.out, "\n3,failed,,");
    assert_contains(run.out, "\n4,cycles,50,");
    process_finish(&run);
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"--seed=1", "--seed=1", "say what to vary"},
    {"--vary=load", "--seed=1", "--vary takes PATH=FROM:TO:STEP or PATH=A,B,C, not 'load'"},
    {"--vary=k=4:2", "--seed=1", "the range '4:2' does not rise to its end"},
    {"--vary=k=2:4:0", "--seed=1", "the range '2:4:0' does not rise to its end"},
    {"--vary=k=2:four", "--seed=1", "'2:four' is no range"},
    {"--vary=k=2,,3", "--seed=1", "--vary k has an empty value"},
    {"--vary=k=2", "--vary=k=3", "k is varied twice"},
    {"--vary=seed=1:2000", "--vary=k=1:2000", "a sweep may have 1000000 points at most"},
    {"--vary=seed=1:1000001", "-j1", "a sweep may have 1000000 points at most"},
    {"--vary=seed=1:1000000,1:9e14", "-j1", "a sweep may have 1000000 points at most"},
    {"--vary=seed=0.5", "--seed=1", "a seed is a whole number, not '0.5'"},
    {"--vary=lod=0.1", "--seed=1", "did you mean 'load'? (at lod=0.1)"},
    {"--vary=load=0.5,2", "--seed=1", "(at load=2)"},
    {"--vary=k=2,3", "--set=packet_log=log", "two points would write"},
};

START_TEST(refuses_a_bad_sweep_before_it_starts)
{
    struct process run = RUNG("sweep", shipped("mesh.yaml").text, REFUSALS[_i][0], REFUSALS[_i][1]);
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, REFUSALS[_i][2]);
    ck_assert_str_eq(run.out, "");
    ck_assert_uint_eq(count_files("."), 0);
    process_finish(&run);
}
END_TEST

START_TEST(a_live_program_and_the_table_do_not_share_standard_output)
{
    assert_refused(RUNG("sweep", "cpu", "--set=program.command=true", "--vary=seed=1"), 2,
                   "rung sweep: a live program keeps standard output; name a file for the table "
                   "with -o (at seed=1)");
    assert_refused(RUNG("sweep", "cpu", "--set=program.command=true", "--vary=seed=1", "-o", "-"),
                   2,
                   "rung sweep: a live program keeps standard output; name a file in place of '-' "
                   "(at seed=1)");
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, tabulates_every_combination_in_order);
    tcase_add_test(tests, a_decimal_range_reaches_its_end_and_text_stays_text);
    tcase_add_test(tests, a_point_is_the_run_with_its_values);
    tcase_add_test(tests, finds_saturation_where_a_link_is_full);
    tcase_add_test(tests, an_overloaded_torus_is_called_saturated);
    tcase_add_test(tests, flows_saturate_by_their_completion_and_a_replay_never);
    tcase_add_loop_test(tests, an_interrupted_sweep_keeps_its_points, 0, 2);
    tcase_add_test(tests, a_changed_topology_meets_no_old_points);
    tcase_add_loop_test(tests, an_edit_in_mid_sweep_fails_the_points_that_it_touches, 0,
                        LENGTH(EDITS));
    tcase_add_test(tests, a_failed_point_costs_no_other);
    tcase_add_test(tests, a_live_program_and_the_table_do_not_share_standard_output);
    tcase_add_loop_test(tests, refuses_a_bad_sweep_before_it_starts, 0, LENGTH(REFUSALS));
}
