/* With a limit of 1000 the watchdog looks every 250 cycles, so what waits from the start is named
 * in 1250. */
#include "subjects.h"

#define STARVING(port)                                        \
    SUBJECTS "params: {messages: 3000}\n"                     \
             "units:\n"                                       \
             "  hog: {type: basic.source, count: messages}\n" \
             "  meek: {type: basic.source, count: 50}\n"      \
             "  mid: {type: basic.relay}\n"                   \
             "  gate: {type: test.arbiter}\n"                 \
             "links:\n"                                       \
             "  - hog.out -> gate.first\n"                    \
             "  - meek.out -> mid.in\n"                       \
             "  - mid.out -> gate." port "\n"

#define REPORT(port, cycle, limit)                                                         \
    "gate." port ", in cycle " cycle ": a message from mid.out has waited at least " limit \
    " cycles while the rest of the model moves; 1 more link is stalled"

static const char *const thread_counts[] = {"1", "2", "4"};

static void assert_warns(struct process process, const char *expected)
{
    ck_assert_str_eq(process.err, expected);
    ck_assert_int_eq(process.status, 0);
    process_finish(&process);
}

/* The link that is named is the one at fault, not the one behind it, and it is named once. */
START_TEST(one_unit_starves_while_the_rest_moves)
{
    const char *threads = thread_counts[_i];
    write_file("plain.yaml", STARVING("second"));
    assert_warns(RUNG("run", "plain.yaml", "--watchdog", "1000", "--threads", threads),
                 "rung: warning: " REPORT("second", "1250", "1000") " (see --watchdog)\n");
    write_file("array.yaml", STARVING("rest[2]"));
    assert_refused(
        RUNG("run", "array.yaml", "--watchdog", "1000", "--watchdog-fails", "--threads", threads),
        1, "rung: " REPORT("rest[2]", "1250", "1000"));
}
END_TEST

/* The checkpoint lies between two looks. A plain port has a ring on one thread, and an array mail.
 */
START_TEST(a_wait_outlasts_a_checkpoint)
{
    const char *const reports[] = {"rung: " REPORT("second", "1250", "1000"),
                                   "rung: " REPORT("rest[2]", "1250", "1000")};
    write_file("starving.yaml", _i % 2 ? STARVING("rest[2]") : STARVING("second"));
    struct process first = RUNG("run", "starving.yaml", "--watchdog=1000", "--checkpoint=saved",
                                "--checkpoint-at=1100", "--threads", thread_counts[_i / 2]);
    process_finish(&first);
    assert_refused(RUNG("resume", "saved", "--watchdog=1000", "--watchdog-fails", "--threads",
                        thread_counts[_i % 3]),
                   1, reports[_i % 2]);
}
END_TEST

START_TEST(it_warns_by_default_and_can_be_turned_off)
{
    write_file("long.yaml", STARVING("second"));
    assert_warns(RUNG("run", "long.yaml", "--set", "messages=1300000", "--threads", "1"),
                 "rung: warning: " REPORT("second", "1250000", "1000000") " (see --watchdog)\n");
    assert_done(
        RUNG("run", "long.yaml", "--set", "messages=1300000", "--threads", "1", "--watchdog", "0"));
}
END_TEST

/* Its link is never empty, and the same slots keep filling with messages. */
START_TEST(a_slow_sink_that_keeps_taking_is_no_alarm)
{
    assert_done(RUNG("run", "chain.yaml", "--set", "dst.every=900", "--set", "messages=40",
                     "--watchdog", "1000", "--watchdog-fails", "--threads", thread_counts[_i],
                     "--checkpoint=saved", "--checkpoint-at=9600"));
    assert_done(RUNG("resume", "saved", "--watchdog=1000", "--watchdog-fails", "--threads",
                     thread_counts[2 - _i]));
}
END_TEST

START_TEST(a_long_wait_is_no_alarm_while_nothing_else_moves)
{
    assert_done(RUNG("run", "chain.yaml", "--set", "dst.every=4e9", "--set", "messages=20",
                     "--watchdog", "1000", "--watchdog-fails", "--threads", thread_counts[_i]));
}
END_TEST

START_TEST(leftovers_may_wait)
{
    write_file("credits.yaml",
               SUBJECTS "units:\n"
                        "  hog: {type: basic.source, count: 3000}\n"
                        "  meek: {type: basic.source, count: 1}\n"
                        "  gate: {type: test.arbiter}\n"
                        "links: [hog.out -> gate.first, meek.out -> gate.credits]\n");
    assert_done(RUNG("run", "credits.yaml", "--watchdog", "1000", "--watchdog-fails"));
}
END_TEST

void add_tests(TCase *tests)
{
    use_subjects(tests);
    tcase_add_loop_test(tests, one_unit_starves_while_the_rest_moves, 0, 3);
    tcase_add_loop_test(tests, a_wait_outlasts_a_checkpoint, 0, 6);
    tcase_add_test(tests, it_warns_by_default_and_can_be_turned_off);
    tcase_add_loop_test(tests, a_slow_sink_that_keeps_taking_is_no_alarm, 0, 3);
    tcase_add_loop_test(tests, a_long_wait_is_no_alarm_while_nothing_else_moves, 0, 3);
    tcase_add_test(tests, leftovers_may_wait);
}
