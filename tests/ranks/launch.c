/* The command under mpirun. */
#include "support/launch.h"

#include "cli/samples.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

static void assert_same_result(json_t *launched, json_t *alone)
{
    ck_assert(json_object_del(launched, "host") == 0 && json_object_del(alone, "host") == 0);
    ck_assert(json_equal(launched, alone));
    json_decref(launched);
    json_decref(alone);
}

START_TEST(ranks_print_the_serial_result_once)
{
#define ARGUMENTS                                                                        \
    "run", "datacenter", "--set", "pods=4", "--set", "edges=4", "--set", "packets=9000", \
        "--warmup", "50", "--per-unit", "--json", "-", "--threads"
    json_t *launched = printed_result(RUNG_ON_RANKS(3, ARGUMENTS, "2"));
    assert_member(launched, "host/ranks", "3");
    assert_member(launched, "host/threads", "2");
    assert_same_result(launched, printed_result(RUNG(ARGUMENTS, "1")));
}

START_TEST(a_deadlock_is_told_once)
{
    struct process alone = RUNG("run", "ring.yaml", "--set", "tokens=2");
    struct process launched = RUNG_ON_RANKS(2, "run", "ring.yaml", "--set", "tokens=2");
    ck_assert_int_eq(launched.status, 3);
    assert_contains(launched.err, "A circle of waiting units");
    ck_assert_str_eq(launched.err, alone.err);
    assert_contains(launched.out, "host    2 ranks, each with 1 thread; ");
    process_finish(&alone);
    process_finish(&launched);
}

START_TEST(a_command_that_spans_no_ranks_runs_once)
{
    struct process alone = RUNG("topologies");
    struct process launched = RUNG_ON_RANKS(2, "topologies");
    ck_assert_int_eq(launched.status, 0);
    ck_assert_str_eq(launched.out, alone.out);
    process_finish(&alone);
    process_finish(&launched);
}

START_TEST(an_input_error_is_printed_once)
{
    assert_refused(RUNG_ON_RANKS(3, "run", "lost.yaml"), 2,
                   "lost.yaml: cannot open: No such file or directory");
}

START_TEST(ranks_with_different_arguments_refuse_to_start)
{
    assert_refused(RUNG_ON_RANKS(2, "run", "mesh", ":", "run", "mesh", "--seed", "2"), 2,
                   "ranks 0 and 2 have different arguments");
}

/* The name leads each process to a file of its own. */
START_TEST(ranks_with_different_files_refuse_to_start)
{
    assert_refused(RUNG_ON_RANKS(2, "run", "cpu", "--workload", "/proc/self/environ"), 2,
                   "ranks 0 and 1 have different input files");
}

START_TEST(ranks_refuse_to_share_a_pipe)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    struct process run = RUNG_ON_RANKS(2, "run", "cpu", "--workload", "pipe");
    assert_contains(run.err, "its 'workload' is a pipe, which ranks cannot share");
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
}
END_TEST

static void await_blocked_signals(pid_t process)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/status", process);
    for (bool is_blocking = false; !is_blocking; usleep(1000)) {
        char *status = read_file(path);
        is_blocking = !strstr(status, "SigBlk:\t0000000000000000");
        free(status);
    }
}

/* Rank 0 opens its output only once all ranks have met. */
static struct process signal_second_rank(int signal, int *result)
{
    ck_assert_int_eq(mkfifo("result", 0600), 0);
    struct process launch = start_ranks(2, WORDS("run", "ring.yaml", "--json", "result"));
    *result = open("result", O_RDONLY);
    pid_t second = process_of_rank(launch, 1);
    await_blocked_signals(second);
    ck_assert_int_eq(kill(second, signal), 0);
    return process_complete(launch);
}

START_TEST(a_signal_to_one_rank_interrupts_all)
{
    int result = -1;
    struct process launch = signal_second_rank(SIGTERM, &result);
    ck_assert_int_eq(launch.status, 130);
    assert_contains(launch.out, "ring.yaml: interrupted after ");
    close(result);
    process_finish(&launch);
}

START_TEST(a_dead_rank_ends_the_job)
{
    int result = -1;
    struct process launch = signal_second_rank(SIGKILL, &result);
    ck_assert_int_eq(launch.status, 128 + SIGKILL);
    char byte = 0;
    ck_assert_int_eq(read(result, &byte, 1), 0);
    close(result);
    process_finish(&launch);
}

START_TEST(a_live_program_starts_once_and_sees_no_launcher)
{
    struct process launched =
        RUNG_ON_RANKS(3, "run", "oltp-light", "--set", "cores=4", "--fast-forward", "1e5", "--",
                      "/bin/sh", "-c", "echo $OMPI_COMM_WORLD_RANK. >> starts");
    ck_assert_msg(launched.status == 0, "%s", launched.err);
    char *starts = read_file("starts");
    ck_assert_str_eq(starts, ".\n");
    free(starts);
    process_finish(&launched);
}

static bool can_run_programs(void)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/workloads/qemu/rung-qemu.so", getenv("RUNG_BUILD"));
    return access(path, R_OK) == 0;
}

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_test(tests, ranks_print_the_serial_result_once);
    tcase_add_test(tests, a_deadlock_is_told_once);
    tcase_add_test(tests, a_command_that_spans_no_ranks_runs_once);
    tcase_add_test(tests, an_input_error_is_printed_once);
    tcase_add_test(tests, ranks_with_different_arguments_refuse_to_start);
    tcase_add_test(tests, ranks_with_different_files_refuse_to_start);
    tcase_add_test(tests, ranks_refuse_to_share_a_pipe);
    tcase_add_test(tests, a_signal_to_one_rank_interrupts_all);
    tcase_add_test(tests, a_dead_rank_ends_the_job);
    if (can_run_programs())
        tcase_add_test(tests, a_live_program_starts_once_and_sees_no_launcher);
}
