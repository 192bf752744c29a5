/* Signals and the progress line. Each test waits for a sign from the command, not for a time. */
#include "cli/samples.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static int open_terminal(void)
{
    int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    ck_assert(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    ck_assert_int_eq(setenv("TERM", "xterm", 1), 0);
    return terminal;
}

static void await_text(int terminal, const char *text)
{
    for (size_t matched = 0; text[matched];) {
        char byte = 0;
        ck_assert_int_eq(read(terminal, &byte, 1), 1);
        matched = byte == text[matched] ? matched + 1 : byte == text[0];
    }
}

/* Reads progress lines until one shows that the run is under way. */
static void await_progress(int terminal)
{
    for (char digit = '0'; digit == '0';) {
        await_text(terminal, "\033[Kcycle ");
        ck_assert_int_eq(read(terminal, &digit, 1), 1);
    }
}

START_TEST(a_signal_keeps_the_results_so_far)
{
    int terminal = open_terminal();
    struct process process =
        start_rung((struct redirection){.err = ptsname(terminal)},
                   WORDS("run", "ring.yaml", "--json", "out.json", "--threads", _i ? "2" : "1"));
    await_progress(terminal);
    ck_assert_int_ne(access("out.json", F_OK), 0);
    ck_assert_int_eq(kill(process.id, _i ? SIGTERM : SIGINT), 0);
    process = process_complete(process);
    ck_assert_int_eq(process.status, 130);
    assert_contains(process.out, "ring.yaml: interrupted after ");
    ck_assert_uint_eq(count_files("."), SAMPLE_COUNT + 1);

    /* Each of the two relays sends in every cycle. */
    json_t *result = read_result("out.json");
    json_int_t cycles = json_integer_value(member_at(result, "cycles"));
    assert_member(result, "ended", "\"interrupted\"");
    ck_assert_int_gt(cycles, 0);
    ck_assert_int_eq(json_integer_value(member_at(result, "totals/basic.relay/moved")), 2 * cycles);
    json_decref(result);
    process_finish(&process);
    close(terminal);
}
END_TEST

START_TEST(a_signal_while_loading_is_not_lost)
{
    ck_assert_int_eq(mkfifo("slow.yaml", 0600), 0);
    struct process process =
        start_rung((struct redirection){0}, WORDS("run", "slow.yaml", "--json", "-"));
    int writer = open("slow.yaml", O_WRONLY);
    ck_assert_int_eq(kill(process.id, SIGINT), 0);
    ck_assert_int_eq(write(writer, RING, strlen(RING)), (ssize_t)strlen(RING));
    close(writer);

    process = process_complete(process);
    ck_assert_int_eq(process.status, 130);
    ck_assert_str_eq(process.err, "");
    json_t *result = parse_json(process.out);
    assert_member(result, "ended", "\"interrupted\"");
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

START_TEST(a_second_signal_ends_a_stuck_process)
{
    /* The result is larger than a pipe holds, and nobody reads past its first byte. */
    ck_assert_int_eq(mkfifo("stuck", 0600), 0);
    struct process process = start_rung((struct redirection){0},
                                        WORDS("run", "chain.yaml", "--set", "n=30000", "--cycles",
                                              "1", "--per-unit", "--json", "stuck"));
    int reader = open("stuck", O_RDONLY);
    char byte = 0;
    ck_assert_int_eq(read(reader, &byte, 1), 1);
    while (!has_ended(&process)) {
        ck_assert_int_eq(kill(process.id, SIGINT), 0);
        usleep(20000);
    }
    process = process_complete(process);
    ck_assert_int_eq(process.status, 130);
    ck_assert_str_eq(process.out, "");
    ck_assert_uint_eq(count_files("."), SAMPLE_COUNT + 1);
    process_finish(&process);
    close(reader);
}
END_TEST

START_TEST(a_killed_run_keeps_the_older_result)
{
    write_file("out.json", "older");
    int terminal = open_terminal();
    struct process process = start_rung((struct redirection){.err = ptsname(terminal)},
                                        WORDS("run", "ring.yaml", "--json", "out.json"));
    await_progress(terminal);
    ck_assert_int_eq(kill(process.id, SIGKILL), 0);
    process = process_complete(process);
    ck_assert_int_eq(process.status, -SIGKILL);
    char *text = read_file("out.json");
    ck_assert_str_eq(text, "older");
    free(text);
    process_finish(&process);
    close(terminal);
}
END_TEST

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_loop_test(tests, a_signal_keeps_the_results_so_far, 0, 2);
    tcase_add_test(tests, a_signal_while_loading_is_not_lost);
    tcase_add_test(tests, a_second_signal_ends_a_stuck_process);
    tcase_add_test(tests, a_killed_run_keeps_the_older_result);
}
