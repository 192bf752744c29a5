/* `rung verify` on units with a known mistake. Each expected cycle follows from the link rules. */
#include "subjects.h"

/* Both sources send in cycles 0, gap, 2 gap..., and each message can be taken a cycle later. */
#define PAIR                                                                     \
    SUBJECTS "params: {gap: 1, messages: 30}\n"                                  \
             "units:\n"                                                          \
             "  src[i < 2]: {type: basic.source, count: messages, every: gap}\n" \
             "  dst[i < 2]: {type: test.faulty}\n"                               \
             "links: ['src[i].out -> dst[i].in']\n"

#define VERIFY(...) (write_file("pair.yaml", PAIR), RUNG("verify", "pair.yaml", __VA_ARGS__))

static void assert_differs(struct process process, const char *trial, const char *place,
                           const char *cause)
{
    char line[64];
    (void)snprintf(line, sizeof line, "  %-10s  DIFFERS", trial);
    ck_assert_msg(process.status == 1, "status %d: %s%s", process.status, process.out, process.err);
    assert_contains(process.out, line);
    assert_contains(process.out, place);
    for (char *end = process.out; (end = strchr(end, '\n'));)
        *end = ' ';
    assert_contains(process.out, cause);
    process_finish(&process);
}

START_TEST(sound_units_pass_every_trial)
{
    struct process process = VERIFY("--set", "dst.every=3");
    ck_assert_ptr_null(strstr(process.out, "DIFFERS"));
    assert_contains(process.out,
                    "pair.yaml: ends as 'drained' after 89 cycles\n  repeat      same");
    assert_prints(process, "  unobserved  same");
    assert_prints(RUNG("verify", "ring.yaml", "--cycles", "500", "--warmup", "100"),
                  "ends as 'cycles' after 500 cycles");
}
END_TEST

START_TEST(padding_logs_and_idle_timers_are_no_difference)
{
    write_file("sound.yaml", SUBJECTS "units:\n"
                                      "  t: {type: test.talker, count: 9}\n"
                                      "  c: {type: test.clerk, timer: 700}\n"
                                      "links: [t.out -> t.in]\n");
    assert_prints(RUNG("verify", "sound.yaml"), "  unobserved  same");
}
END_TEST

/* The second message waits from cycle 2; with `every` of 500, all else is long at rest by then. */
START_TEST(a_missed_wake_up_is_named)
{
    assert_differs(VERIFY("--set", "dst[1].fault=forgets_timer", "--set", "dst[1].every=5"),
                   "lockstep",
                   "The first difference is in cycle 6, unit dst[1] (test.faulty), port in:\n"
                   "  reference: does not take it\n"
                   "  lockstep:  takes {stamp: 1} from in\n",
                   "missed a wake-up");
    assert_differs(VERIFY("--set", "dst[0].fault=forgets_timer", "--set", "dst[0].every=500"),
                   "lockstep",
                   "cycle 501, unit dst[0] (test.faulty), port in:\n"
                   "  reference: ends as 'deadlock' after 31 cycles\n",
                   "missed a wake-up");
}
END_TEST

/* Cycle 77,777 lies between two of the first pass's readings, and far from any message. */
START_TEST(a_statistic_is_traced_to_its_first_cycle)
{
    assert_differs(VERIFY("--set", "dst[1].fault=counts_calls", "--set", "dst.from=77777", "--set",
                          "gap=5000"),
                   "lockstep",
                   "cycle 77777, unit dst[1] (test.faulty), statistic extra:\n"
                   "  reference: 0\n"
                   "  lockstep:  1\n",
                   "it counts calls");
}
END_TEST

START_TEST(a_shared_static_variable_is_named)
{
    assert_differs(VERIFY("--set", "dst.fault=shares_static", "--set", "dst.from=20"), "reversed",
                   "cycle 20, unit dst[0] (test.faulty), statistic extra:\n"
                   "  reference: 0\n"
                   "  reversed:  1\n",
                   "static variable");
}
END_TEST

/* With one user no order matters, but a new process starts from 0 after cycles 1 to 10 drew 0 to 9.
 */
START_TEST(a_lone_static_variable_is_lost_in_a_checkpoint)
{
    assert_differs(VERIFY("--set", "dst[1].fault=shares_static"), "checkpoint",
                   "cycle 11, unit dst[1] (test.faulty), statistic extra:\n"
                   "  reference:  55\n"
                   "  checkpoint: 45\n",
                   "static variable");
}
END_TEST

START_TEST(a_pointer_in_saved_state_is_named)
{
    const char *diagnosis = "dst[1] holds a pointer at byte 40 of its struct";
    assert_differs(VERIFY("--set", "dst[1].fault=keeps_pointer"), "checkpoint", diagnosis,
                   "a checkpoint does not hold");
    assert_differs(VERIFY("--set", "dst[1].fault=keeps_pointer", "--only", "moved"), "moved",
                   diagnosis, "struct moves");
}
END_TEST

/* Whether this crashes or only loses counts depends on what the old address holds by then. */
START_TEST(a_pointer_into_a_struct_that_moves_is_found)
{
    assert_differs(VERIFY("--set", "dst[1].fault=hides_pointer", "--only", "moved"), "moved",
                   "The first difference is in cycle 11", "struct moves");
}
END_TEST

START_TEST(a_value_from_the_host_is_named)
{
    assert_differs(VERIFY("--set", "dst[1].fault=reads_host", "--set", "dst.from=13"), "repeat",
                   "cycle 13, unit dst[1] (test.faulty), statistic extra:\n", "from the host");
}
END_TEST

START_TEST(a_crash_is_a_finding)
{
    assert_differs(
        VERIFY("--set", "dst.fault=crashes_if_idle", "--set", "dst.from=13", "--set", "gap=4"),
        "lockstep", "  lockstep:  the run crashed in or after cycle 14 (Aborted)\n", "extra call");
    assert_refused(VERIFY("--set", "dst.fault=crashes_if_idle"), 1,
                   "rung: the run crashed in or after cycle 0 (Aborted)");
}
END_TEST

START_TEST(a_trial_that_would_never_end_is_a_finding)
{
    assert_differs(
        VERIFY("--set", "dst.fault=spins_if_idle", "--set", "dst.from=13", "--set", "gap=4"),
        "lockstep",
        "  reference: ends as 'drained' after 118 cycles\n  lockstep:  ends as 'cycles'",
        "extra call");
}
END_TEST

START_TEST(a_settle_hook_that_does_not_add_up_is_named)
{
    assert_differs(VERIFY("--set", "dst[1].fault=counts_settles", "--only", "unobserved"),
                   "unobserved", "unit dst[1] (test.faulty), statistic extra:\n", "RUNG_SETTLE");
}
END_TEST

START_TEST(a_deadlock_and_bad_input_keep_their_status)
{
    struct process process = RUNG("verify", "ring.yaml", "--set", "tokens=2");
    ck_assert_int_eq(process.status, 3);
    assert_contains(process.out, "Every run deadlocks");
    process_finish(&process);
    assert_refused(VERIFY("--only", "lockstop"), 2,
                   "rung verify: unknown value 'lockstop' for --only; did you mean 'lockstep'?");
}
END_TEST

void add_tests(TCase *tests)
{
    use_subjects(tests);
    tcase_add_test(tests, sound_units_pass_every_trial);
    tcase_add_test(tests, padding_logs_and_idle_timers_are_no_difference);
    tcase_add_test(tests, a_missed_wake_up_is_named);
    tcase_add_test(tests, a_statistic_is_traced_to_its_first_cycle);
    tcase_add_test(tests, a_shared_static_variable_is_named);
    tcase_add_test(tests, a_lone_static_variable_is_lost_in_a_checkpoint);
    tcase_add_test(tests, a_pointer_in_saved_state_is_named);
    tcase_add_test(tests, a_pointer_into_a_struct_that_moves_is_found);
    tcase_add_test(tests, a_value_from_the_host_is_named);
    tcase_add_test(tests, a_crash_is_a_finding);
    tcase_add_test(tests, a_trial_that_would_never_end_is_a_finding);
    tcase_add_test(tests, a_settle_hook_that_does_not_add_up_is_named);
    tcase_add_test(tests, a_deadlock_and_bad_input_keep_their_status);
}
