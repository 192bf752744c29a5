/* Live programs beside others on one chip. */
#include "fixture.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TWO "run", "manycore", "--set=cores=2", "--set=programs=2", "--json=result.json"

static void link_subject(void)
{
    ck_assert_int_eq(symlink(built("tests/program/subject").text, "subject"), 0);
    ck_assert_int_eq(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
}

/* An orphan would come to this process. One that is only slow to die is waited for. */
static void assert_none_left(bool may_be_orphans)
{
    while (may_be_orphans && wait(NULL) > 0)
        continue;
    ck_assert_int_eq(waitpid(-1, NULL, WNOHANG), -1);
}

START_TEST(a_command_runs_as_each_program)
{
    struct process run = RUNG(TWO, "--", "./subject", "a b");
    assert_contains(run.out, "[a b][a b]");
    ck_assert_str_eq(run.err, "rung: program[0] exited with status 7\n"
                              "rung: program[1] exited with status 7\n");
    assert_status(run, 0);
    ck_assert_int_eq(figure("programs/program[1]/exit_status"), 7);
    ck_assert_int_eq(figure("arrays/cpu.caches.l2/invalidations"), 0);
}

START_TEST(a_crash_ends_only_its_own_program)
{
    ck_assert_int_eq(setrlimit(RLIMIT_CORE, &(struct rlimit){0}), 0);
    assert_status(RUNG("record", "-o", "a.rung", "--", "./subject"), 0);
    struct process run = RUNG(TWO, "--set=program[0].command=./subject crash", "--workload=a.rung");
    assert_contains(run.err, "rung: program[0] was killed by signal 11 (Segmentation fault)\n");
    assert_contains(run.out, "signal 11   ./subject crash\n");
    assert_contains(run.out, "status 7    a.rung\n");
    assert_status(run, 1);
    assert_none_left(false);
}

START_TEST(a_crash_fails_its_point_of_a_sweep)
{
    ck_assert_int_eq(setrlimit(RLIMIT_CORE, &(struct rlimit){0}), 0);
    struct process run = RUNG("sweep", "cpu", "--set=core=light", "--output=table.csv",
                              "--vary=program.command=./subject crash,./subject");
    assert_contains(run.err, "program[0] was killed by signal 11 (Segmentation fault)");
    assert_status(run, 1);
    char *table = read_file("table.csv");
    assert_contains(table, "./subject crash,failed,");
    assert_contains(table, "./subject,drained,");
    free(table);
}

/* The writer fills its ring many times before it gets to the pipe. */
START_TEST(a_program_that_waits_for_another_lets_it_run)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    struct process run =
        RUNG(TWO, "--set=program[0].command=/bin/sh -c 'read n < pipe; echo got $n'", "--",
             "/bin/sh", "-c", "n=0; while [ $n -lt 100 ]; do n=$((n + 1)); done; echo $n > pipe");
    assert_contains(run.out, "got 100\n");
    assert_status(run, 0);
}

/* The second is found faulty before the first has started, or only as it starts itself. */
static const char *const faults[][2] = {
    {"--set=program[1].command=./absent", "cannot run ./absent"},
    {"--set=program[1].roi=true", "region"},
};

START_TEST(a_failure_of_one_leaves_no_process)
{
    struct process run = RUNG(TWO, "--set=program[0].command=./subject spin", faults[_i][0]);
    assert_contains(run.err, faults[_i][1]);
    ck_assert_int_gt(run.status, 0);
    process_finish(&run);
    assert_none_left(false);
}

static const int signals[][2] = {{SIGTERM, 130}, {SIGKILL, -SIGKILL}};

/* The guest that makes the file `pid` is the second to start. */
START_TEST(a_signal_leaves_no_process)
{
    struct process run = start_rung(
        (struct redirection){0},
        WORDS(TWO, "--threads=1", "--set=program[0].command=/bin/sh -c 'while :; do :; done'", "--",
              "./subject", "spin"));
    while (access("pid", F_OK) != 0) {
        ck_assert_msg(waitpid(run.id, NULL, WNOHANG) == 0, "rung ended before its guests began");
        usleep(2000);
    }
    ck_assert_int_eq(kill(run.id, signals[_i][0]), 0);
    assert_status(process_complete(run), signals[_i][1]);
    assert_none_left(signals[_i][0] == SIGKILL);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, link_subject, NULL);
    tcase_add_test(tests, a_command_runs_as_each_program);
    tcase_add_test(tests, a_crash_ends_only_its_own_program);
    tcase_add_test(tests, a_crash_fails_its_point_of_a_sweep);
    tcase_add_test(tests, a_program_that_waits_for_another_lets_it_run);
    tcase_add_loop_test(tests, a_failure_of_one_leaves_no_process, 0, LENGTH(faults));
    tcase_add_loop_test(tests, a_signal_leaves_no_process, 0, LENGTH(signals));
}
