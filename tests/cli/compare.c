/* `rung compare` on results that are written by hand, and on real ones. */
#include "samples.h"

enum {
    TEXT_MAX = 2000
};

/* For brevity the texts have single quotes. `totals` are those of the type t. */
static void write_result(const char *path, unsigned cycles, const char *totals, const char *more)
{
    char text[TEXT_MAX];
    (void)snprintf(text, sizeof text,
                   "{'format': 1, %s'digest': 'd', 'cycles': %u,\n'totals': {'t': {%s}}%s%s}",
                   strstr(more, "'ended'") ? "" : "'ended': 'drained', ", cycles, totals,
                   *more ? ", " : "", more);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    write_file(path, text);
}

#define COMPARE(...) RUNG("compare", "a", "b", __VA_ARGS__)

/* `expected` has a space after each name. */
static void assert_names(json_t *comparison, const char *section, const char *expected)
{
    char names[TEXT_MAX] = "", *end = names;
    const json_t *rows = member_at(comparison, section);
    for (size_t i = 0; i < json_array_size(rows); i++)
        end =
            stpcpy(stpcpy(end, json_string_value(member_at(json_array_get(rows, i), "name"))), " ");
    ck_assert_str_eq(names, expected);
}

static void assert_section(struct process process, const char *section, const char *expected)
{
    json_t *comparison = printed_result(process);
    assert_names(comparison, section, expected);
    json_decref(comparison);
}

static void assert_ends(struct process process, int status, const char *part)
{
    ck_assert_str_eq(process.err, "");
    assert_contains(process.out, part);
    ck_assert_int_eq(process.status, status);
    process_finish(&process);
}

#define LEGEND "'statistics': {'t': {'rate': {'kind': 'ratio', 'numerator': 'rare'}}}"

/* 2,000 events give half weight. The scores are .048, .020, .0025, .0005 and .00025. */
START_TEST(a_few_events_do_not_bury_many)
{
    write_result("a", 1000000, "'rare': 1, 'rate': 0.3, 'new': 0, 'big': 2000000, 'stall': 1000000",
                 LEGEND);
    write_result("b", 1000001, "'rare': 2, 'rate': 0.4, 'new': 5, 'big': 1960000, 'stall': 1050000",
                 LEGEND);
    json_t *comparison = printed_result(COMPARE("--json=-"));
    assert_names(comparison, "figures",
                 "cycles totals/t/stall totals/t/big totals/t/new totals/t/rare totals/t/rate ");
    json_t *stall = json_array_get(member_at(comparison, "figures"), 1);
    assert_member(stall, "change", "0.05");
    ck_assert_double_eq_tol(json_real_value(member_at(stall, "score")), 50000.0 / 1052000, 1e-9);
    assert_member(json_array_get(member_at(comparison, "figures"), 3), "change", "null");
    json_decref(comparison);
}

START_TEST(the_table_shows_values_and_changes)
{
    write_result("a", 2000, "'units': 1, 'x': 4000, 'y': 0.5, 'z': 7, 'old': 1",
                 "'params': {'n': 1, 'same': 2}, 'overrides': ['k=!!str 1', 'n=!!str 1']");
    write_result("b", 1900, "'units': 2, 'x': 8000, 'y': 0.25, 'z': 7.0, 'bound': 1",
                 "'mode': 'bound', 'params': {'n': 2.5, 'same': 2.0}, 'overrides': ['k=1']");
    assert_ends(COMPARE("--limit=0"), 0,
                "A  a: 2,000 cycles, ended as drained\n"
                "B  b: 1,900 cycles, ended as drained\n"
                "\nSettings\n"
                "  totals/t/units  1 -> 2\n"
                "  params/n        1 -> 2.5\n"
                "  overrides       \"n=1\" -> -\n"
                "  mode            - -> \"bound\"\n"
                "\nFigures                     A                B      change\n"
                "  cycles                2,000            1,900      -5.00%  cycles\n"
                "  totals/t/x            4,000            8,000    +100.00%\n"
                "  totals/t/y              0.5             0.25     -50.00%\n"
                "\nOnly in A\n  totals/t/old\n"
                "\nOnly in B\n  totals/t/bound\n"
                "\nChanged: 3 of 4 figures.");
    assert_ends(COMPARE("--limit=1"), 0, "-5.00%  cycles\n  and 2 more\n");
}

START_TEST(a_histograms_tail_weighs_less_than_its_mean)
{
    write_result("a", 9,
                 "'h': {'count': 10000, 'sum': 1, 'min': 1, 'max': 50, 'p99': 40, 'mean': 9}", "");
    write_result(
        "b", 9, "'h': {'count': 10000, 'sum': 2, 'min': 1, 'max': 900, 'p99': 50, 'mean': 10}", "");
    assert_section(COMPARE("--json=-"), "figures",
                   "totals/t/h/mean totals/t/h/p99 totals/t/h/max ");
}

START_TEST(counts_are_compared_to_the_last_digit)
{
    write_result("a", 9, "'x': 9007199254740992, 'y': '18446744073709551614', 'z': null", "");
    write_result("b", 9, "'x': 9007199254740993, 'y': '18446744073709551615', 'z': 1", "");
    assert_ends(COMPARE("--tolerance=0"), 1, "Beyond the tolerance of 0%: 3.\n");
    assert_ends(COMPARE("--filter=y"), 0, "18,446,744,073,709,551,615");
}

static const char *const filters[][2] = {
    {"/cycles", "cycles "},
    {"cycles", "cycles totals/t/cycles "},
    {"*cycles", "cycles totals/t/cycles totals/t/l1_cycles "},
    {"t/l1*", "totals/t/l1_cycles "},
    {"t.cycles", "totals/t/cycles "},
    {"/totals", "totals/t/cycles totals/t/l1_cycles "},
};

START_TEST(a_filter_takes_whole_parts)
{
    write_result("a", 1, "'cycles': 1, 'l1_cycles': 1", "");
    write_result("b", 2, "'cycles': 2, 'l1_cycles': 2", "");
    assert_section(COMPARE("--json=-", "--filter", filters[_i][0]), "figures", filters[_i][1]);
}

START_TEST(the_tolerance_sets_the_status)
{
    write_result("a", 100, "'x': 1.0, 'rare': 1", "");
    write_result("b", 97, "'x': 1.03, 'rare': 2, 'more': 5", "'mode': 'bound'");
    assert_ends(COMPARE("--filter=/cycles", "--filter=x", "--tolerance=3%"), 0, "3%: none.\n");
    assert_ends(COMPARE("--filter=/cycles", "--tolerance=2.9"), 1, "\n! cycles ");
    assert_ends(COMPARE("--tolerance=50", "--limit=1"), 1, "\n! totals/t/rare ");
    assert_ends(COMPARE("--tolerance=100"), 0, "Only in B\n  totals/t/more\n");
    assert_ends(RUNG("compare", "b", "a", "--tolerance=100"), 1, "Only in A\n! totals/t/more\n");
}

START_TEST(no_filter_hides_a_run_that_went_wrong)
{
    write_result("a", 9, "", "'programs': {'p': {'signal': 0}}");
    write_result("b", 9, "", "'ended': 'deadlock', 'programs': {'p': {'signal': 11}}");
    assert_ends(COMPARE("--filter=/cycles", "--tolerance=5"), 1,
                "Outcome\n"
                "! ended              \"drained\" -> \"deadlock\"\n"
                "! programs/p/signal  0 -> 11\n");
}

START_TEST(different_clocks_are_compared_in_seconds)
{
    write_result("a", 3000, "", "'clock_hz': 3e9");
    write_result("b", 3000, "", "'clock_hz': 2e9");
    assert_ends(COMPARE("--limit=0"), 0, "1e-06          1.5e-06     +50.00%  s\n");
}

START_TEST(a_files_text_stays_text)
{
    write_result("a", 9, "'\\u001b[2J%s': 1", "");
    write_result("b", 9, "", "");
    assert_ends(COMPARE("--limit=0"), 0, "  totals/t/?[2J%s\n");
}

/* A further relay adds a cycle to every latency. The lone source and sink are their types' totals.
 */
START_TEST(real_results_compare)
{
    assert_prints(RUNG("run", "chain.yaml", "--per-unit", "--json=a"), "1,003 cycles");
    assert_prints(RUNG("run", "chain.yaml", "--threads=2", "--json=b"), "1,003 cycles");
    assert_ends(COMPARE("--tolerance=0"), 0, "The digests are equal.\nSingle units are left out");
    assert_prints(RUNG("run", "chain.yaml", "--set=n=3", "--per-unit", "--json=b"), "1,004 cycles");
    json_t *comparison = printed_result(COMPARE("--json=-", "--filter=mean", "--filter=mid*"));
    assert_names(comparison, "figures",
                 "arrays/mid/moved totals/basic.sink/latency/mean arrays/dst/latency/mean ");
    assert_names(comparison, "units", "units/dst/latency/mean ");
    assert_names(comparison, "only_in_b", "units/mid[2] ");
    json_decref(comparison);
    assert_section(COMPARE("--json=-"), "units", "");
}

static const char *const faults[][3] = {
    {"'x': 'many'", "", "b: totals/t/x: must be a number"},
    {"'h': {'count': 1}", "", "b: totals/t/h/sum: is missing"},
    {"'units': -1", "", "b: totals/t/units: must be a whole number, 0 or more"},
    {"", "'arrays': {'q': {}}", "b: arrays/q/type: is missing"},
    {"", "'units': []", "b: units: must be an object"},
    {"'x': 1, 'x': 2", "", "b:2:28: not valid JSON: duplicate object key near '\"x\"'"},
};

START_TEST(a_fault_is_named_with_its_place)
{
    write_result("a", 9, "", "");
    write_result("b", 9, faults[_i][0], faults[_i][1]);
    assert_refused(COMPARE("--limit=1"), 2, faults[_i][2]);
}

START_TEST(misuse_is_refused)
{
    write_result("a", 9, "", "'seed': 1");
    assert_refused(COMPARE("--limit=1"), 2, "b: cannot open: No such file or directory");
    write_file("b", "{\"format\": 1, \"kind\": \"sweep\"}");
    assert_refused(COMPARE("--limit=1"), 2,
                   "b: not a result, by its 'kind'; write one with 'rung run --json FILE'");
    write_file("b", "{\"format\": 2, \"totals\": {}}");
    assert_refused(COMPARE("--limit=1"), 2, "b: format: this Rung reads only format 1");
    write_file("b", "[]");
    assert_refused(COMPARE("--limit=1"), 2,
                   "b: not a result: it lacks 'format' or 'totals'; write one with 'rung run "
                   "--json FILE'");
    write_result("b", 9, "", "");
    assert_refused(COMPARE("--json=./b"), 2,
                   "rung compare: './b' is a result to compare; name another file to write");
    assert_refused(COMPARE("--tolerance=0,5"), 2,
                   "rung compare: --tolerance takes a percentage, such as 3 or 0.5%, not '0,5'");
    assert_refused(COMPARE("--filter=cycle"), 2,
                   "rung compare: --filter 'cycle' matches nothing; it takes whole parts of a "
                   "name, and * for any text");
    assert_refused(COMPARE("--filter=seed", "--tolerance=1"), 2,
                   "rung compare: the filters leave no figure for --tolerance to check");
}

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_test(tests, a_few_events_do_not_bury_many);
    tcase_add_test(tests, the_table_shows_values_and_changes);
    tcase_add_test(tests, a_histograms_tail_weighs_less_than_its_mean);
    tcase_add_test(tests, counts_are_compared_to_the_last_digit);
    tcase_add_loop_test(tests, a_filter_takes_whole_parts, 0, sizeof filters / sizeof *filters);
    tcase_add_test(tests, the_tolerance_sets_the_status);
    tcase_add_test(tests, no_filter_hides_a_run_that_went_wrong);
    tcase_add_test(tests, different_clocks_are_compared_in_seconds);
    tcase_add_test(tests, a_files_text_stays_text);
    tcase_add_test(tests, real_results_compare);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_place, 0, sizeof faults / sizeof *faults);
    tcase_add_test(tests, misuse_is_refused);
}
