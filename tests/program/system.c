/* What a program sees of the system. A plain core runs an instruction in a nanosecond. */
#include "fixture.h"
#include "program/walk.h"
#include "tenant/tenant.h"

#include <elf.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TENANT built("tests/program/tenant-guest").text
#define SECOND INT64_C(1000000000)

enum {
    MODES = 2 /* live, and recorded */
};

/* Leaves the result of a live run, or of a replay, and returns the process that ran the scene. */
static struct process play(bool records, const char *cores, const char *option, const char *name)
{
    char setting[32];
    (void)snprintf(setting, sizeof setting, "cores=%s", cores);
    struct process run =
        records ? RUNG("record", "-o", "a.rung", "--cores", cores, option, "--", TENANT, name)
                : RUN_CHIP("--set", setting, option, "--", TENANT, name);
    if (records)
        assert_status(RUN_CHIP("--set", setting, "--workload", "a.rung"), 0);
    ck_assert_msg(!run.status && !OF_SCHEDULER("exit_status"), "%.1000s", run.err);
    return run;
}

#define WHOLE "--fast-forward=0"

static void assert_near(int64_t found, int64_t least, int64_t slack)
{
    ck_assert_int_ge(found, least);
    ck_assert_int_lt(found, least + slack);
}

struct spaces {
    const uint64_t *code;
    uint64_t seen[8]; /* by thread: a bit for each address space */
};

static bool note_spaces(void *context, uint32_t thread, const uint64_t *words, size_t count,
                        struct rung_error *error)
{
    (void)error;
    struct spaces *spaces = context;
    for (size_t at = 0; at < count;) {
        if (rung_is_event(words[at])) {
            at += RUNG_EVENT_WORDS;
            continue;
        }
        const struct rung_block *block = rung_step_block(spaces->code, words[at]);
        spaces->seen[thread] |= UINT64_C(1) << (block->address >> 47);
        for (uint32_t i = 1; i < rung_step_words(block); i++)
            spaces->seen[thread] |= words[at + i] ? UINT64_C(1) << (words[at + i] >> 47) : 0;
        at += rung_step_words(block);
    }
    return true;
}

static void assert_own_spaces(void)
{
    struct rung_error error;
    struct rung_source *source = rung_source_open("a.rung", &error);
    struct rung_walk *walk = rung_walk_create(source, &error);
    struct spaces spaces = {.code = source->code};
    struct rung_visitor visitor = {.visit = note_spaces, .context = &spaces};
    ck_assert_int_eq(rung_walk_on(walk, UINT64_MAX, RUNG_EVENT_EXIT, &visitor, &error),
                     RUNG_WALK_FINISHED);
    for (unsigned process = 0; process < 4; process++)
        ck_assert_uint_eq(spaces.seen[process], 1U << process);
    ck_assert_uint_eq(spaces.seen[5], 1);
    rung_walk_destroy(walk);
    rung_source_destroy(source);
}

START_TEST(every_process_of_a_tree_is_simulated)
{
    ck_assert_int_eq(symlink(TENANT, "tenant"), 0);
    write_executable("script", BYTES("#! ./tenant  leaf \nno shell reads this\n"));
    Elf64_Ehdr foreign = {.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS32}, .e_machine = EM_386};
    write_executable("foreign", &foreign, sizeof foreign);
    struct process run = play(_i, "4", WHOLE, "tree");
    assert_contains(run.out, "[a b][]\n[./script][-x]\n[last]kept\n");
    assert_contains(run.err, "rung: the program tried to run a program that QEMU cannot");
    process_finish(&run);
    ck_assert_int_eq(OF_SCHEDULER("forks"), 3);
    ck_assert_int_eq(OF_SCHEDULER("execs"), 3);
    ck_assert_int_eq(OF_SCHEDULER("refusals"), 1);
    ck_assert_int_eq(OF_SCHEDULER("saw_host"), 0);
    ck_assert_int_eq(OF_SCHEDULER("threads"), 6);
    /* Each is waited for, so the four cores are of no use. */
    ck_assert_int_gt(OF_CORES("instructions"), 4 * WORK);
    ck_assert_int_gt(OF_CORES("finished_at"), OF_CORES("instructions") - WORK / 10);
    if (_i)
        assert_own_spaces();
}
END_TEST

START_TEST(a_program_starts_by_a_descriptor)
{
    ck_assert_int_eq(symlink(TENANT, "tenant"), 0);
    struct process run = play(false, "1", WHOLE, "descriptors");
    assert_contains(run.out, "[here]\n[folder]\n[file]\n[memory]\n");
    process_finish(&run);
    ck_assert_int_eq(OF_SCHEDULER("execs"), 4);
    ck_assert_int_gt(OF_CORES("instructions"), 4 * WORK);
}
END_TEST

START_TEST(a_script_runs_a_pipeline)
{
    write_executable(
        "script",
        BYTES("#!/bin/sh\necho \"$0 $1\" | { read -r line; echo \"<$line>\"; }\nexit 3\n"));
    struct process run = RUN_CHIP("--set", "cores=2", "--", "./script", "word");
    assert_contains(run.out, "<./script word>\n");
    assert_status(run, 0);
    ck_assert_int_eq(OF_SCHEDULER("forks"), 2);
    ck_assert_int_eq(OF_SCHEDULER("exit_status"), 3);
}
END_TEST

/* If any round ran side by side, the whole would be shorter by WORK. */
START_TEST(nothing_is_heard_before_it_is_said)
{
    assert_status(play(_i, "2", "--roi", "relay"), 0);
    assert_near(OF_CORES("instructions"), 2 * 13 * WORK, WORK / 2);
    ck_assert_int_gt(OF_CORES("finished_at"), 2 * 13 * WORK);
}
END_TEST

START_TEST(processes_that_tell_nothing_run_side_by_side)
{
    assert_status(RUNG("record", "-o", "a.rung", "--roi", "--", TENANT, "relay", "silent"), 0);
    assert_status(RUN_CHIP("--set", "cores=2", "--workload", "a.rung"), 0);
    assert_near(OF_CORES("finished_at"), WORK, WORK / 10);
}
END_TEST

START_TEST(a_stopped_process_holds_nobody_up)
{
    assert_status(play(_i, "2", WHOLE, "signals"), 0);
    assert_near(OF_CORES("finished_at"), SECOND * HOUR, SECOND);
}
END_TEST

START_TEST(a_daemon_ends_with_rung)
{
    ck_assert_int_eq(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    struct process run =
        start_rung((struct redirection){0}, WORDS("run", "chip.yaml", "--", TENANT, "daemon"));
    pid_t daemon = await_guest(run.id);
    ck_assert_int_eq(kill(run.id, _i ? SIGKILL : SIGTERM), 0);
    assert_status(process_complete(run), _i ? -SIGKILL : 130);
    /* Its parent may be the last to go. */
    int status = 0;
    for (pid_t orphan = 0; orphan != daemon;)
        ck_assert_int_gt(orphan = wait(&status), 0);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}
END_TEST

START_TEST(every_kind_of_time_out_takes_simulated_time)
{
    assert_status(play(_i, "1", WHOLE, "sleeps"), 0);
    ck_assert_int_eq(OF_SCHEDULER("sleeps"), 9);
    assert_near(OF_CORES("finished_at"), 9 * SECOND * HOUR, 2 * OF_CORES("instructions"));
}
END_TEST

/* The region begins in the middle of another thread's sleep, and a third one follows it. */
START_TEST(a_wait_that_is_cut_short_takes_no_longer)
{
    assert_status(play(_i, "2", "--roi", "early"), 0);
    assert_near(OF_CORES("finished_at"), SECOND / 2 - WORK, 2 * WORK);
    assert_status(play(_i, "2", WHOLE, "early"), 0);
    assert_near(OF_CORES("finished_at"), 3 * SECOND, 2 * OF_CORES("instructions"));
}
END_TEST

START_TEST(timers_go_by_simulated_time)
{
    assert_status(play(_i, "2", WHOLE, "timers"), 0);
    ck_assert_int_eq(OF_SCHEDULER("signal"), 0);
    assert_near(OF_CORES("finished_at"), 7 * SECOND * HOUR, 2 * OF_CORES("instructions"));
}
END_TEST

START_TEST(a_program_times_itself)
{
    struct process run = play(_i, "1", WHOLE, "stopwatch");
    int64_t work = _i ? WORK / RUNG_WALK_INSTRUCTIONS_PER_NANOSECOND : WORK;
    char *text = run.out;
    assert_near(strtoll(text, &text, 10), work, work / 1000);
    assert_near(strtoll(text, &text, 10), work, work / 100);
    assert_near(strtoll(text, &text, 10), work, work / 100);
    process_finish(&run);
}
END_TEST

START_TEST(a_program_counts_the_simulated_cores)
{
    struct process run = play(_i, "70", WHOLE, "census");
    assert_contains(run.out, "70 70 70 70\n"
                             "processor\t: 69\n"
                             "cpu69 0 0 0 0 0 0 0 0 0 0\n"
                             "Cpus_allowed:\t3f,ffffffff,ffffffff\n"
                             "00,00000002,00000000\n");
    process_finish(&run);
}
END_TEST

START_TEST(threads_stay_on_the_cores_that_they_chose)
{
    assert_status(play(_i, "70", "--roi", "pins"), 0);
    assert_near(figure("units/core[69]/instructions"), 2 * WORK, WORK / 10);
    assert_near(figure("units/core[2]/instructions"), WORK, WORK / 10);
    if (!_i)
        return;
    assert_status(RUN_CHIP("--set", "cores=4", "--workload", "a.rung"), 0);
    assert_near(figure("units/core[1]/instructions"), 2 * WORK, WORK / 10);
}
END_TEST

/* The second time, the first waits before its region. */
START_TEST(two_programs_on_one_chip_talk_to_each_other)
{
    ck_assert_int_eq(mkfifo("fifo", 0600), 0);
    char text[sizeof(struct path) + 512];
    (void)snprintf(text, sizeof text,
                   "plugins: '%s'\n"
                   "units:\n"
                   "  program[p < 2]: {type: cpu.scheduler}\n"
                   "  core[c < 2]: {type: test.core}\n"
                   "links:\n"
                   "  - {link: 'core[c].threads <-> program[c].cores[0]', latency: 10}\n",
                   built("tests/program/plain-core.so").text);
    write_file("chip.yaml", text);
    ck_assert_int_eq(symlink(TENANT, "tenant"), 0);
    struct process run = RUN_CHIP(
        "--set", "program[0].command=sh -c 'read a < fifo; echo $a; exec ./tenant relay silent'",
        "--set", "program[1].command=sh -c 'sleep 0.05; echo news > fifo'", "--set",
        _i ? "program[0].roi=true" : "program[0].roi=false");
    assert_contains(run.out, "news\n");
    assert_status(run, 0);
    assert_near(figure("units/core[0]/finished_at"), SECOND / 20, SECOND / 100);
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_loop_test(tests, every_process_of_a_tree_is_simulated, 0, MODES);
    tcase_add_test(tests, a_program_starts_by_a_descriptor);
    tcase_add_test(tests, a_script_runs_a_pipeline);
    tcase_add_loop_test(tests, nothing_is_heard_before_it_is_said, 0, MODES);
    tcase_add_test(tests, processes_that_tell_nothing_run_side_by_side);
    tcase_add_loop_test(tests, a_stopped_process_holds_nobody_up, 0, MODES);
    tcase_add_loop_test(tests, a_daemon_ends_with_rung, 0, 2);
    tcase_add_loop_test(tests, every_kind_of_time_out_takes_simulated_time, 0, MODES);
    tcase_add_loop_test(tests, a_wait_that_is_cut_short_takes_no_longer, 0, MODES);
    tcase_add_loop_test(tests, timers_go_by_simulated_time, 0, MODES);
    tcase_add_loop_test(tests, a_program_times_itself, 0, MODES);
    tcase_add_loop_test(tests, a_program_counts_the_simulated_cores, 0, MODES);
    tcase_add_loop_test(tests, threads_stay_on_the_cores_that_they_chose, 0, MODES);
    tcase_add_loop_test(tests, two_programs_on_one_chip_talk_to_each_other, 0, 2);
}
