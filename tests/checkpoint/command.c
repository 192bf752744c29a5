/* `rung run --checkpoint` and `rung resume`, as a user runs them. */
#include "support/command.h"

#include "support/json.h"
#include "support/suite.h"

#include <rung/checkpoint.h>
#include <rung/random.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHAIN                                                                           \
    "params: {n: 1000, label: 'a: b', share: 0.25, fast: true}\nclock: 2.5GHz\n"        \
    "units: {src: {type: basic.source, count: n}, 'mid[i < 2]': {type: basic.relay},\n" \
    "        dst: {type: basic.sink, every: 3}}\n"                                      \
    "links: ['src.out -> mid[0].in', 'mid[0].out -> mid[1].in', 'mid[1].out -> dst.in']\n"

static void write_chain(void)
{
    write_file("chain.yaml", CHAIN);
}

/* The JSON on standard output, without `host`. */
static json_t *result_of(struct process process, int status, const char *remarks)
{
    ck_assert_str_eq(process.err, remarks);
    ck_assert_int_eq(process.status, status);
    json_t *result = parse_json(process.out);
    ck_assert_int_eq(json_object_del(result, "host"), 0);
    process_finish(&process);
    return result;
}

/* Takes `got` over. */
static void assert_same(json_t *got, json_t *expected)
{
    if (!json_equal(got, expected))
        ck_abort_msg("%.1500s\nis not\n%.1500s", json_dumps(got, 0), json_dumps(expected, 0));
    json_decref(got);
}

/* 0 if there is no such file. One that is there must be whole. */
static rung_cycle cycle_in(const char *path)
{
    if (access(path, F_OK) != 0)
        return 0;
    struct rung_error error = {0};
    struct rung_checkpoint *checkpoint = rung_checkpoint_open(path, &error);
    ck_assert_msg(checkpoint, "%s", error.text);
    rung_cycle cycle = rung_checkpoint_cycle(checkpoint);
    rung_checkpoint_destroy(checkpoint);
    return cycle;
}

#define SETTINGS "--set", "n=900", "--seed", "5", "--cycles", "2000", "--warmup", "700"

START_TEST(a_resumed_run_reports_as_an_unbroken_one)
{
    json_t *whole =
        result_of(RUNG("run", "chain.yaml", SETTINGS, "--per-unit", "--json", "-"), 0, "");
    assert_same(
        result_of(RUNG("run", "chain.yaml", SETTINGS, "--per-unit", "--json", "-", "--threads", "4",
                       "--checkpoint", "a.ckpt", "--checkpoint-at", "500"),
                  0, ""),
        whole);
    ck_assert_uint_eq(cycle_in("a.ckpt"), 500);
    ck_assert_int_eq(unlink("chain.yaml"), 0);
    assert_same(result_of(RUNG("resume", "a.ckpt", "--per-unit", "--json", "-", "--threads", "1",
                               "--checkpoint", "b.ckpt", "--checkpoint-every", "300"),
                          0, ""),
                whole);
    ck_assert_uint_eq(cycle_in("b.ckpt"), 1800);
    assert_same(result_of(RUNG("resume", "b.ckpt", "--per-unit", "--json", "-"), 0, ""), whole);
    ck_assert_uint_eq(count_files("."), 2);
    json_decref(whole);
}
END_TEST

/* So long that no test sees its end, and so often saved that each soon sees a checkpoint. */
#define ENDLESS "--set", "n=1e15", "--checkpoint", "c.ckpt", "--checkpoint-every", "1000"

START_TEST(a_signal_saves_the_cycle_that_was_reached)
{
    struct process process =
        start_rung((struct redirection){0}, WORDS("run", "chain.yaml", ENDLESS, "--json", "-"));
    while (!cycle_in("c.ckpt"))
        usleep(1000);
    ck_assert_int_eq(kill(process.id, _i ? SIGTERM : SIGINT), 0);
    process = process_complete(process);
    ck_assert_int_eq(process.status, 130);
    assert_contains(process.err, "c.ckpt: saved in cycle ");
    json_t *result = parse_json(process.out);
    assert_member(result, "ended", "\"interrupted\"");
    ck_assert_int_eq(json_integer_value(member_at(result, "cycles")), (long)cycle_in("c.ckpt"));
    json_decref(result);
    process_finish(&process);
}
END_TEST

static bool has_ended(const struct process *process)
{
    siginfo_t info = {0};
    ck_assert_int_eq(waitid(P_PID, (id_t)process->id, &info, WEXITED | WNOHANG | WNOWAIT), 0);
    return info.si_pid != 0;
}

#define SMALL_CENTRE                                                                         \
    "--set", "pods=3", "--set", "edges=3", "--set", "planes=2", "--set", "cores=2", "--set", \
        "hosts=4", "--set", "packets=60000", "--set", "load=0.5", "--json", "-"
#define OFTEN "--checkpoint", "c.ckpt", "--checkpoint-every", "7", "--threads"

/* Most of such a run goes into writing checkpoints, so most kills land in one. */
START_TEST(a_run_killed_at_random_moments_reaches_the_same_result)
{
    enum {
        KILLS = 12
    };
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/topologies/datacenter.yaml", getenv("RUNG_SOURCE"));
    json_t *whole = result_of(RUNG("run", path, SMALL_CENTRE), 0, "");
    struct rung_random random = {1};
    int killed = 0;
    for (int round = 0; round < KILLS; round++) {
        const char *threads = round % 2 ? "1" : "3";
        rung_cycle before = cycle_in("c.ckpt");
        struct process process = start_rung((struct redirection){0},
                                            round ? WORDS("resume", "c.ckpt", OFTEN, threads)
                                                  : WORDS("run", path, SMALL_CENTRE, OFTEN, "2"));
        while (cycle_in("c.ckpt") == before && !has_ended(&process))
            usleep(500);
        usleep((useconds_t)rung_random_below(&random, 8000));
        ck_assert_int_eq(kill(process.id, SIGKILL), 0);
        process = process_complete(process);
        ck_assert_str_eq(process.err, "");
        killed += process.status == -SIGKILL;
        process_finish(&process);
    }
    ck_assert_int_gt(killed, 0);
    assert_same(result_of(RUNG("resume", "c.ckpt", "--json", "-"), 0, ""), whole);
    json_decref(whole);
}
END_TEST

static json_t *save_at_500(void)
{
    return result_of(RUNG("run", "chain.yaml", "--checkpoint", "c.ckpt", "--checkpoint-at", "500",
                          "--json", "-"),
                     0, "");
}

START_TEST(a_full_disk_keeps_the_previous_checkpoint)
{
    json_decref(save_at_500());
    struct stat file;
    struct rlimit usual;
    ck_assert(stat("c.ckpt", &file) == 0 && getrlimit(RLIMIT_FSIZE, &usual) == 0);
    /* The command inherits the limit, and the test writes nothing until it has lifted it. */
    int limited =
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)file.st_size / 2, usual.rlim_max});
    pid_t child = fork();
    if (child == 0) {
        char program[4096];
        (void)snprintf(program, sizeof program, "%s/rung", getenv("RUNG_BUILD"));
        if (freopen("/dev/null", "w", stdout) && freopen("err", "w", stderr))
            execl(program, "rung", "resume", "c.ckpt", "--checkpoint", "c.ckpt",
                  "--checkpoint-every", "600", NULL);
        _exit(EXIT_FAILURE);
    }
    ck_assert(setrlimit(RLIMIT_FSIZE, &usual) == 0 && limited == 0);
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child && WIFEXITED(status));
    ck_assert_int_eq(WEXITSTATUS(status), 1);
    char *err = read_file("err");
    ck_assert_str_eq(err,
                     "rung: no checkpoint of cycle 600: c.ckpt: cannot write: File too large\n");
    free(err);
    ck_assert_uint_eq(cycle_in("c.ckpt"), 500);
    ck_assert_uint_eq(count_files("."), 3);
}
END_TEST

START_TEST(a_failed_checkpoint_does_not_cost_the_result)
{
    json_t *whole = save_at_500();
    assert_same(result_of(RUNG("run", "chain.yaml", "--checkpoint", "/dev/full",
                               "--checkpoint-every", "100", "--json", "-"),
                          1,
                          "rung: no checkpoint of cycle 100: /dev/full: cannot write: No space "
                          "left on device\n"),
                whole);
    assert_same(result_of(RUNG("run", "chain.yaml", "--checkpoint", "late.ckpt", "--checkpoint-at",
                               "5000", "--json", "-"),
                          0, "late.ckpt: not written, since the run had ended by cycle 5,000\n"),
                whole);
    assert_same(result_of(RUNG("run", "chain.yaml", "--checkpoint", "late.ckpt", "--json", "-"), 0,
                          "late.ckpt: not written, since no signal came; --checkpoint-at N saves "
                          "in cycle N\n"),
                whole);
    json_decref(whole);
}
END_TEST

START_TEST(bad_usage_is_refused_before_the_run)
{
    json_decref(save_at_500());
    assert_refused(RUNG("run", "chain.yaml", "--checkpoint-every", "5"), 2,
                   "rung run: --checkpoint-every needs --checkpoint FILE");
    assert_refused(
        RUNG("run", "chain.yaml", "--checkpoint", "x", "--checkpoint-at", "9", "--cycles", "9"), 2,
        "rung run: --checkpoint-at 9 must be below --cycles 9");
    assert_refused(
        RUNG("run", "chain.yaml", "--checkpoint", "./chain.yaml"), 2,
        "rung run: './chain.yaml' is the topology; name another file for the checkpoint");
    assert_refused(RUNG("run", "chain.yaml", "--checkpoint", "./x", "--json", "x"), 2,
                   "rung run: './x' is also the result; name another file for the checkpoint");
    assert_refused(RUNG("run", "chain.yaml", "--checkpoint", "no/x"), 2,
                   "no/x: cannot write: No such file or directory");
    assert_refused(RUNG("resume", "c.ckpt", "--json", "c.ckpt"), 2,
                   "rung resume: 'c.ckpt' is the checkpoint; name another file to write");
    assert_refused(RUNG("resume", "c.ckpt", "--checkpoint", "x", "--checkpoint-at", "9"), 2,
                   "rung resume: --checkpoint-at 9 has passed: the run resumes in cycle 500");
    assert_refused(RUNG("resume", "c.ckpt", "--log", "x", "--trace-to", "500"), 2,
                   "rung resume: --trace-to 500 has passed: the run resumes in cycle 500");
    assert_refused(RUNG("resume", "c.ckpt", "--checkpoint", "/dev/stdout"), 2,
                   "rung resume: --checkpoint needs a file, not standard output");
    assert_refused(RUNG("resume", "chain.yaml"), 2, "chain.yaml: not a checkpoint");
    assert_refused(RUNG("resume", "/dev/zero"), 2, "/dev/zero: not a checkpoint");
    assert_refused(RUNG("resume", "."), 2, ".: cannot read: Is a directory");
    assert_refused(RUNG("resume", "x"), 2, "x: cannot read: No such file or directory");
    ck_assert_int_eq(truncate("c.ckpt", 20), 0);
    assert_refused(RUNG("resume", "c.ckpt"), 2,
                   "c.ckpt: the checkpoint is cut short after 20 bytes");
    ck_assert_uint_eq(count_files("."), 2);
}
END_TEST

static void install_plugin(const char *build, const char *path)
{
    char source[4096];
    (void)snprintf(source, sizeof source, "%s/tests/checkpoint/%s.so", getenv("RUNG_BUILD"), build);
    FILE *from = fopen(source, "re");
    FILE *to = fopen(path, "we");
    ck_assert(from && to);
    for (int byte = fgetc(from); byte != EOF; byte = fgetc(from))
        (void)fputc(byte, to);
    ck_assert(fclose(from) == 0 && fclose(to) == 0);
}

START_TEST(a_resume_loads_the_plugins_and_notices_a_new_build)
{
    write_file("click.yaml", "plugins: click.so\nunits: {c: {type: test.clicker, count: 5000}}\n");
    install_plugin("first", "click.so");
    json_t *whole = result_of(RUNG("run", "click.yaml", "--checkpoint", "c.ckpt", "--checkpoint-at",
                                   "1500", "--json", "-"),
                              0, "");
    assert_member(whole, "totals/test.clicker/clicks", "5000");
    assert_same(result_of(RUNG("resume", "c.ckpt", "--json", "-"), 0, ""), whole);

    install_plugin("recoded", "click.so");
    assert_same(result_of(RUNG("resume", "c.ckpt", "--json", "-"), 0,
                          "c.ckpt: the code of 'test.clicker' has changed; simulating up to cycle "
                          "1,500 again\n"),
                whole);
    install_plugin("widened", "click.so");
    assert_same(result_of(RUNG("resume", "c.ckpt", "--json", "-"), 0,
                          "c.ckpt: the layout of 'test.clicker' has changed; simulating up to "
                          "cycle 1,500 again\n"),
                whole);

    ck_assert(unlink("click.so") == 0 && mkdir("moved", 0700) == 0);
    struct process process = RUNG("resume", "c.ckpt");
    ck_assert_int_eq(process.status, 2);
    assert_contains(process.err, "click.so");
    process_finish(&process);
    install_plugin("first", "moved/click.so");
    assert_same(
        result_of(RUNG("resume", "c.ckpt", "--plugin", "moved/click.so", "--json", "-"), 0, ""),
        whole);
    json_decref(whole);
}
END_TEST

START_TEST(simulating_again_adds_no_samples)
{
    write_file("click.yaml", "plugins: click.so\nunits: {c: {type: test.clicker, count: 5000}}\n");
    install_plugin("first", "click.so");
    json_decref(result_of(
        RUNG("run", "click.yaml", "--checkpoint=c.ckpt", "--checkpoint-at=1500", "--json=-"), 0,
        ""));
    install_plugin("recoded", "click.so");
    struct process process = RUNG("resume", "c.ckpt", "--sample=1000");
    assert_contains(process.err, "simulating up to cycle 1,500 again");
    process_finish(&process);
    char *samples = read_file("samples.csv");
    assert_contains(samples, "c.clicks\n2000,2000,");
    free(samples);
}
END_TEST

START_TEST(all_outputs_can_be_thrown_away)
{
    struct process process = process_complete(
        start_rung((struct redirection){.out = "/dev/null"},
                   WORDS("run", "chain.yaml", "--checkpoint=/dev/null", "--checkpoint-at=5",
                         "--trace=/dev/null", "--trace-format=vcd", "--json=/dev/null")));
    ck_assert_str_eq(process.err, "");
    ck_assert_int_eq(process.status, 0);
    process_finish(&process);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, write_chain, NULL);
    tcase_add_test(tests, a_resumed_run_reports_as_an_unbroken_one);
    tcase_add_loop_test(tests, a_signal_saves_the_cycle_that_was_reached, 0, 2);
    tcase_add_test(tests, a_run_killed_at_random_moments_reaches_the_same_result);
    tcase_add_test(tests, a_full_disk_keeps_the_previous_checkpoint);
    tcase_add_test(tests, a_failed_checkpoint_does_not_cost_the_result);
    tcase_add_test(tests, bad_usage_is_refused_before_the_run);
    tcase_add_test(tests, a_resume_loads_the_plugins_and_notices_a_new_build);
    tcase_add_test(tests, simulating_again_adds_no_samples);
    tcase_add_test(tests, all_outputs_can_be_thrown_away);
}
