/* What units ask of a run: stops, resets, failures, hooks, and reports of work that is left. */
#include "support/run.h"
#include "support/suite.h"

#include <rung/unit.h>

#include <rung/token.h>

enum deed {
    NOTHING,
    PROGRESS,
    STOP,
    RESET,
    FAIL,
    HOLD,
    TAKE_NOTHING,
    STRAY_INDEX,
    REFUSE,
    EARLY_SEND
};

struct actor {
    enum deed deed;
    rung_cycle at;
    RUNG_IN(token) in, credits;
    RUNG_OUT(token) out;
    RUNG_OUTS(token) outs;
    bool has_acted;
    rung_cycle booked_until;
    uint64_t lifetime;
};

static rung_cycle work(struct actor *actor, rung_cycle now)
{
    if (actor->has_acted)
        return RUNG_IDLE;
    if (now < actor->at)
        return actor->at;
    actor->has_acted = true;
    if (actor->deed == PROGRESS)
        rung_progress(actor);
    if (actor->deed == STOP)
        rung_stop(actor);
    if (actor->deed == RESET)
        rung_reset_statistics(actor);
    if (actor->deed == FAIL)
        rung_fail(actor, "gave up after %d tries", 3);
    if (actor->deed == TAKE_NOTHING)
        rung_take(&actor->in);
    if (actor->deed == STRAY_INDEX)
        rung_send_at(&actor->outs, 4, &(struct token){now});
    return RUNG_IDLE;
}

static void init(struct actor *actor)
{
    if (actor->deed == EARLY_SEND && rung_count(&actor->outs))
        rung_send_at(&actor->outs, 0, &(struct token){0});
    else if (actor->deed == EARLY_SEND)
        rung_send(&actor->out, &(struct token){0});
    if (actor->deed == REFUSE)
        rung_refuse(actor, "at", "cycle %d is unlucky", (int)actor->at);
}

static void settle(struct actor *actor)
{
    actor->lifetime += rung_now(actor) - actor->booked_until;
    actor->booked_until = rung_now(actor);
}

static void outstanding(struct actor *actor)
{
    if (actor->deed == HOLD)
        rung_outstanding(actor, "%d open misses", 2);
}

RUNG_UNIT(actor, "test.actor", "Does one deed", work,
          RUNG_CHOICE(deed, "nothing progress stop reset fail hold take stray refuse early", "The deed"),
          RUNG_PARAM(at, 0, "cycles", "When"),
          RUNG_PORT(in, token, "Never read", .optional = true),
          RUNG_PORT(credits, token, "Never read", .optional = true, .leftovers = true),
          RUNG_PORT(out, token, "Output", .optional = true),
          RUNG_PORT(outs, token, "Outputs", .optional = true),
          RUNG_COUNTER(lifetime, "cycles", "Booked only by the settle hook"),
          RUNG_INIT(init), RUNG_SETTLE(settle), RUNG_OUTSTANDING(outstanding));

static const struct rung_options modes[] = {
    {.threads = 1},
    {.threads = 3, .partition = RUNG_PARTITION_RANDOM},
    {.threads = 2, .lockstep = true},
};

START_TEST(only_a_timer_that_does_work_lengthens_the_run)
{
    struct run run = run_whole("units:\n"
                               "  busy: {type: test.actor, deed: progress, at: 700}\n"
                               "  idle: {type: test.actor, at: 900}\n",
                               modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 701);
    ck_assert_uint_eq(run_counter(&run, "idle", "lifetime"), 701);
    run_finish(&run);
}
END_TEST

/* A unit waits for a message, with a time-out that the message makes needless. */
struct waiter {
    RUNG_IN(token) in;
    bool is_served;
};

static rung_cycle await(struct waiter *waiter, rung_cycle now)
{
    (void)now;
    if (rung_peek(&waiter->in)) {
        rung_take(&waiter->in);
        waiter->is_served = true;
    }
    return waiter->is_served ? RUNG_IDLE : UINT64_C(1) << 50;
}

RUNG_UNIT(waiter, "test.waiter", "Waits for one message", await, RUNG_PORT(in, token, "Input"));

START_TEST(a_dropped_time_out_holds_no_run_up)
{
    struct run run =
        run_whole("units: {a: {type: basic.source, count: 1}, b: {type: test.waiter}}\n"
                  "links: [a.out -> b.in]\n",
                  modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 2);
    run_finish(&run);
}
END_TEST

START_TEST(a_stop_takes_effect_after_the_delay)
{
    struct run run = run_whole("stop_delay: 25\n"
                               "units:\n"
                               "  a: {type: test.actor, deed: stop, at: 40}\n"
                               "  b: {type: test.actor, deed: stop, at: 41}\n"
                               "  source: {type: basic.source, count: 1000}\n"
                               "  sink: {type: basic.sink}\n"
                               "links: [{link: source.out -> sink.in, latency: 30}]\n",
                               modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_STOPPED);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 65);
    ck_assert_uint_eq(run_counter(&run, "sink", "received"), 35);
    run_finish(&run);
}
END_TEST

START_TEST(a_stall_is_booked_before_a_reset_and_the_end)
{
    struct run run = run_whole("stop_delay: 10\n"
                               "units:\n"
                               "  a: {type: test.actor, deed: reset, at: 100}\n"
                               "  b: {type: test.actor, deed: progress, at: 499}\n",
                               modes[_i]);
    ck_assert_uint_eq(run_outcome(&run)->measured_cycles, 390);
    ck_assert_uint_eq(run_counter(&run, "b", "lifetime"), 390);
    run_finish(&run);
}
END_TEST

START_TEST(the_first_failure_by_cycle_and_path_is_told)
{
    struct rung_error error = run_to_failure("units:\n"
                                             "  z: {type: test.actor, deed: fail, at: 12}\n"
                                             "  a: {type: test.actor, deed: fail, at: 13}\n"
                                             "  m: {type: test.actor, deed: fail, at: 12}\n"
                                             "  y: {type: test.actor, deed: stray, at: 12}\n",
                                             modes[_i]);
    ck_assert_int_eq(error.kind, RUNG_ERROR_FAILED);
    ck_assert_str_eq(error.text, "m, in cycle 12: gave up after 3 tries");
}
END_TEST

START_TEST(a_misused_port_fails_the_run)
{
    struct rung_error error = run_to_failure("units:\n"
                                             "  a: {type: test.actor, deed: take, at: 2}\n"
                                             "  b: {type: basic.source, count: 1}\n"
                                             "links: [{link: b.out -> a.in, latency: 3}]\n",
                                             modes[_i]);
    ck_assert_str_eq(error.text, "a, in cycle 2: took from an input that had no message");
    error = run_to_failure("units: {a: {type: test.actor, deed: stray}}", modes[_i]);
    ck_assert_str_eq(error.text, "a, in cycle 0: used port 4 of an array of 0");
    error = run_to_failure("units: {a: {type: test.actor, deed: take}}", modes[_i]);
    ck_assert_str_eq(error.text, "a, in cycle 0: took from an input that had no message");
    error = run_to_failure("units:\n"
                           "  a: {type: test.actor, deed: stray}\n"
                           "  b[i < 4]: {type: basic.sink}\n"
                           "links: ['a.outs[i] -> b[i].in']\n",
                           modes[_i]);
    ck_assert_str_eq(error.text, "a, in cycle 0: used port 4 of an array of 4");
}
END_TEST

START_TEST(a_hook_that_sends_fails_the_run_on_any_link)
{
    struct rung_error error =
        run_to_failure("units: {a: {type: test.actor, deed: early}, b: {type: basic.sink}}\n"
                       "links: [{link: a.out -> b.in, capacity: 1}]\n",
                       modes[_i]);
    ck_assert_str_eq(
        error.text,
        "a, in cycle 0: its hook init sent, took or made progress, which only work may");
    error = run_to_failure("units: {a: {type: test.actor, deed: early}, b: {type: basic.sink}}\n"
                           "links: ['a.outs[0] -> b.in']\n",
                           modes[_i]);
    ck_assert_ptr_nonnull(strstr(error.text, "its hook init sent"));
}
END_TEST

START_TEST(reading_a_paused_run_leaves_its_result_alone)
{
    struct run run = run_start("units:\n"
                               "  busy: {type: test.actor, deed: progress, at: 20}\n"
                               "  idle: {type: test.actor, at: 900}\n",
                               modes[_i]);
    run_until(&run, 500);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_RUNNING);
    run_until(&run, RUNG_IDLE);
    ck_assert_uint_eq(run_counter(&run, "idle", "lifetime"), 21);
    run_finish(&run);
}
END_TEST

START_TEST(init_can_refuse_a_parameter_at_its_place)
{
    struct rung_error error = run_to_failure("units:\n"
                                             "  a[i < 3]:\n"
                                             "    type: test.actor\n"
                                             "    deed: refuse\n"
                                             "    at: 13 + i\n",
                                             modes[_i]);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    ck_assert_str_eq(error.text, "test.yaml:5:9: a[0]: cycle 13 is unlucky");
}
END_TEST

START_TEST(held_work_and_untaken_messages_are_a_deadlock)
{
    struct run run = run_whole("units:\n"
                               "  cache: {type: test.actor, deed: hold}\n"
                               "  s[i < 2]: {type: basic.source, count: 1}\n"
                               "links:\n"
                               "  - s[0].out -> cache.in\n"
                               "  - s[1].out -> cache.credits\n",
                               modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DEADLOCK);
    ck_assert_str_eq(rung_simulation_deadlock(run.simulation),
                     "Messages that nobody takes:\n"
                     "  s[0].out has sent to cache.in, where 1 message lies untaken\n"
                     "Work that units still hold:\n"
                     "  cache: 2 open misses\n");
    run_finish(&run);
}
END_TEST

START_TEST(declared_leftovers_are_no_deadlock)
{
    struct run run = run_whole("units: {a: {type: test.actor}, s: {type: basic.source, count: 2}}\n"
                               "links: [s.out -> a.credits]\n",
                               modes[_i]);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_ptr_null(rung_simulation_deadlock(run.simulation));
    run_finish(&run);
}
END_TEST

START_TEST(a_paused_run_can_go_on_or_be_interrupted)
{
    const char *yaml = "units: {a: {type: test.actor, deed: progress, at: 500}}";
    struct run run = run_start(yaml, modes[_i]);
    rung_simulation_pause(run.simulation);
    run_until(&run, RUNG_IDLE);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_RUNNING);
    run_until(&run, 200);
    ck_assert(rung_simulation_interrupt(run.simulation, &run.error));
    run_until(&run, RUNG_IDLE);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_INTERRUPTED);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 200);
    ck_assert_uint_eq(run_counter(&run, "a", "lifetime"), 200);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = sizeof modes / sizeof *modes;
    tcase_add_loop_test(tests, only_a_timer_that_does_work_lengthens_the_run, 0, count);
    tcase_add_loop_test(tests, a_dropped_time_out_holds_no_run_up, 0, count);
    tcase_add_loop_test(tests, a_stop_takes_effect_after_the_delay, 0, count);
    tcase_add_loop_test(tests, a_stall_is_booked_before_a_reset_and_the_end, 0, count);
    tcase_add_loop_test(tests, the_first_failure_by_cycle_and_path_is_told, 0, count);
    tcase_add_loop_test(tests, a_misused_port_fails_the_run, 0, count);
    tcase_add_loop_test(tests, a_hook_that_sends_fails_the_run_on_any_link, 0, count);
    tcase_add_loop_test(tests, reading_a_paused_run_leaves_its_result_alone, 0, count);
    tcase_add_loop_test(tests, init_can_refuse_a_parameter_at_its_place, 0, count);
    tcase_add_loop_test(tests, held_work_and_untaken_messages_are_a_deadlock, 0, count);
    tcase_add_loop_test(tests, declared_leftovers_are_no_deadlock, 0, count);
    tcase_add_loop_test(tests, a_paused_run_can_go_on_or_be_interrupted, 0, count);
}
