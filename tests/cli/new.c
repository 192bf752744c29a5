/* What `rung new` writes and refuses. The tutorial, which tests/install follows, builds it. */
#include "support/command.h"
#include "support/suite.h"

#include <stdlib.h>
#include <sys/resource.h>

START_TEST(the_pacing_unit_takes_at_most_40_lines)
{
    struct process run = RUNG("new", "my_gate2");
    ck_assert_int_eq(run.status, 0);
    ck_assert_uint_eq(count_files("my_gate2"), 4);
    char *unit = read_file("my_gate2/my_gate2.c");
    assert_contains(unit, "RUNG_UNIT(my_gate2, \"my.my_gate2\"");
    int lines = 0;
    for (const char *at = unit; *at; at++)
        lines += *at == '\n';
    ck_assert_int_le(lines, 40);
    free(unit);
    process_finish(&run);
}

static const struct {
    const char *name, *cause;
} bad_names[] = {
    {"", "use a small letter, then small letters, digits and '_'"},
    {"../up", "use a small letter, then small letters, digits and '_'"},
    {"my-unit", "use a small letter, then small letters, digits and '_'"},
    {"2nd", "use a small letter, then small letters, digits and '_'"},
    {"a2345678901234567890123456789012345678901", "it is too long"},
    {"switch", "C or Rung already uses it"},
    {"token", "C or Rung already uses it"},
    {"getter", "C or Rung already uses it"},
    {"rung_port", "C or Rung already uses it"},
};

START_TEST(a_bad_name_is_refused)
{
    char line[200];
    (void)snprintf(line, sizeof line, "rung new: '%s' cannot name a unit: %s", bad_names[_i].name,
                   bad_names[_i].cause);
    assert_refused(RUNG("new", bad_names[_i].name), 2, line);
    ck_assert_uint_eq(count_files("."), 0);
}

START_TEST(nothing_is_overwritten)
{
    write_file("gate", "mine");
    assert_refused(RUNG("new", "gate"), 2, "rung new: cannot make the folder 'gate': File exists");
}

START_TEST(a_failed_write_leaves_no_folder)
{
    /* The unit and the topology fit, and the test does not. Check writes to files, too. */
    struct rlimit usual;
    ck_assert_int_eq(getrlimit(RLIMIT_FSIZE, &usual), 0);
    struct rlimit small = {1500, usual.rlim_max};
    (void)setrlimit(RLIMIT_FSIZE, &small);
    struct process run = start_rung((struct redirection){0}, WORDS("new", "gate"));
    (void)setrlimit(RLIMIT_FSIZE, &usual);
    run = process_complete(run);
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "gate/test_gate.c");
    ck_assert_uint_eq(count_files("."), 0);
    process_finish(&run);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, the_pacing_unit_takes_at_most_40_lines);
    tcase_add_loop_test(tests, a_bad_name_is_refused, 0, sizeof bad_names / sizeof bad_names[0]);
    tcase_add_test(tests, nothing_is_overwritten);
    tcase_add_test(tests, a_failed_write_leaves_no_folder);
}
