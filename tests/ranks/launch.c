/* The command under mpirun. */
#include "support/launch.h"
#include "support/suite.h"

START_TEST(a_command_that_spans_no_ranks_runs_once)
{
    struct process alone = RUNG("topologies");
    struct process launched = RUNG_ON_RANKS(2, "topologies");
    ck_assert_int_eq(launched.status, 0);
    ck_assert_str_eq(launched.out, alone.out);
    process_finish(&alone);
    process_finish(&launched);
}

START_TEST(ranks_with_different_arguments_refuse_to_start)
{
    assert_refused(RUNG_ON_RANKS(2, "run", "mesh", ":", "run", "mesh", "--seed", "2"), 2,
                   "ranks 0 and 2 have different arguments");
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, a_command_that_spans_no_ranks_runs_once);
    tcase_add_test(tests, ranks_with_different_arguments_refuse_to_start);
}
