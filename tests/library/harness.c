/* Expected cycles follow from the rules of links: a message sent in t is taken from t + latency. */
#include "support/command.h"
#include "support/suite.h"

#include <rung/harness.h>
#include <rung/token.h>

/* Answers on the port that a token came from, and adds the port's index to its stamp. */
struct mirror {
    RUNG_DUPLEXES(token, token) side;
    RUNG_OUT(token) spare;
    uint64_t answered;
};

static rung_cycle reflect(struct mirror *mirror, rung_cycle now)
{
    (void)now;
    rung_for_each_ready (i, &mirror->side.in) {
        const struct token *token;
        while ((token = rung_peek_at(&mirror->side.in, i)) &&
               rung_send_at(&mirror->side.out, i, &(struct token){token->stamp + i})) {
            rung_take_at(&mirror->side.in, i);
            mirror->answered++;
        }
    }
    return RUNG_IDLE;
}

RUNG_UNIT(mirror, "test.mirror", "Answers", reflect, RUNG_TWO_WAY(side, token, token, "Sides"),
          RUNG_PORT(spare, token, "Unused", .optional = true),
          RUNG_COUNTER(answered, "tokens", "Answers"));

/* Carries any message, and can show a unit's faults. */
struct faulty {
    uint32_t fault;
    RUNG_DUPLEX(rung_any, rung_any) link;
};

enum fault {
    NONE,
    OVERSLEEPS,
    FAILS,
    NEVER_RESTS,
    STOPS
};

static rung_cycle misbehave(struct faulty *unit, rung_cycle now)
{
    const void *message = rung_peek(&unit->link.in);
    if (unit->fault == NEVER_RESTS)
        return now + 1;
    if (!message || (unit->fault == OVERSLEEPS && now < 5))
        return RUNG_IDLE;
    if (unit->fault == FAILS)
        rung_fail(unit, "no good");
    if (unit->fault == STOPS)
        rung_stop(unit);
    if (rung_send_bytes(&unit->link.out, message, rung_message_size(unit, &unit->link.in)))
        rung_take(&unit->link.in);
    return RUNG_IDLE;
}

RUNG_UNIT(faulty, "test.faulty", "Echoes, or not", misbehave,
          RUNG_CHOICE(fault, "none oversleeps fails never_rests stops", "What is wrong"),
          RUNG_TWO_WAY(link, rung_any, rung_any, "Messages"));

/* Its messages have extra bytes. */
struct wide {
    uint32_t payload;
    RUNG_IN(token) in;
    RUNG_OUT(token) out;
};

static rung_cycle pass_bytes(struct wide *unit, rung_cycle now)
{
    (void)now;
    const struct token *token = rung_peek(&unit->in);
    if (token && rung_send_bytes(&unit->out, token, sizeof *token + unit->payload))
        rung_take(&unit->in);
    return RUNG_IDLE;
}

RUNG_UNIT(wide, "test.wide", "Passes on", pass_bytes, RUNG_PARAM(payload, 8, "bytes", "Extra"),
          RUNG_PORT(in, token, "In", .extra = "payload"),
          RUNG_PORT(out, token, "Out", .extra = "payload"));

START_TEST(plain_ports_keep_the_timing_of_their_links)
{
    struct rung_rig *rig = rung_harness_create(
        "basic.relay", .wires = {{"in", .latency = 3}, {"out", .latency = 50}}, .lockstep = _i);
    ck_assert_uint_eq(rung_harness_step(rig, 10), 10);
    for (rung_cycle i = 0; i < 40; i++)
        rung_harness_feed(rig, "in", &(struct token){i});
    ck_assert_uint_eq(rung_harness_step(rig, 4), 14);
    ck_assert_uint_eq(rung_harness_unsent(rig, "in"), 36);
    for (rung_cycle i = 0; i < 40; i++) {
        struct token token;
        ck_assert_uint_eq(rung_harness_read(rig, "out", &token), 10 + 3 + 50 + i);
        ck_assert_uint_eq(token.stamp, i);
        ck_assert_uint_eq(rung_harness_now(rig), 10 + 3 + 50 + i + 1);
    }
    ck_assert_uint_eq(rung_harness_end(rig), RUNG_ENDED_DRAINED);
    rung_harness_destroy(rig);
}

START_TEST(a_stall_backs_up_through_both_links)
{
    struct rung_rig *rig =
        rung_harness_create("basic.relay", .wires = {{"out", .capacity = 5}}, .lockstep = _i);
    rung_harness_stall(rig, "out", true);
    for (rung_cycle i = 0; i < 10; i++)
        rung_harness_feed(rig, "in", &(struct token){i});
    rung_harness_step(rig, 100);
    ck_assert_uint_eq(rung_harness_statistic(rig, "moved").value, 5);
    ck_assert_uint_eq(rung_harness_unsent(rig, "in"), 10 - 5 - 2);
    ck_assert_uint_eq(rung_harness_unread(rig, "out"), 0);
    rung_harness_stall(rig, "out", false);
    ck_assert_uint_eq(rung_harness_read(rig, "out", &(struct token){0}), 100);
    ck_assert_uint_eq(rung_harness_end(rig), RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(rung_harness_unread(rig, "out"), 9);
    rung_harness_destroy(rig);
}

START_TEST(each_port_of_a_two_way_array_stands_alone)
{
    struct rung_rig *rig = rung_harness_create(
        "test.mirror", .wires = {{"side", .count = 3, .width = 2}, {"spare", .open = true}},
        .lockstep = _i);
    rung_harness_stall_at(rig, "side", 1, true);
    for (uint32_t i = 0; i < 9; i++)
        rung_harness_feed_at(rig, "side", i % 3, &(struct token){100});
    for (rung_cycle i = 0; i < 3; i++) {
        struct token token;
        ck_assert_uint_eq(rung_harness_read_at(rig, "side", 2, &token), 2 + i / 2);
        ck_assert_uint_eq(token.stamp, 102);
    }
    ck_assert_uint_eq(rung_harness_unread_at(rig, "side", 0), 3);
    ck_assert_uint_eq(rung_harness_unread_at(rig, "side", 1), 0);
    ck_assert_uint_eq(rung_harness_unsent_at(rig, "side", 1), 0);
    const struct mirror *mirror = rung_harness_unit(rig);
    ck_assert_uint_eq(mirror->answered, 9);
    ck_assert_uint_eq(rung_count(&mirror->side.in), 3);
    ck_assert_uint_eq(rung_harness_end(rig), RUNG_ENDED_DEADLOCK);
    rung_harness_destroy(rig);
}

START_TEST(parameters_and_histograms_are_the_units_own)
{
    struct rung_rig *rig = rung_harness_create("basic.sink", "every: 2 * 2, period: 2");
    rung_harness_feed(rig, "in", &(struct token){0});
    rung_harness_feed(rig, "in", &(struct token){0});
    rung_harness_end(rig);
    struct rung_distribution latency = rung_harness_statistic(rig, "latency").histogram;
    ck_assert(latency.count == 2 && latency.min == 2 && latency.max == 6);
    rung_harness_destroy(rig);
}

START_TEST(extra_bytes_travel_and_default_to_zero)
{
    struct {
        struct token head;
        uint64_t payload;
    } message = {{1}, 2};
    struct rung_rig *rig = rung_harness_create("test.wide");
    rung_harness_feed(rig, "in", &message);
    rung_harness_feed(rig, "in", &(struct token){3});
    message.payload = 9;
    rung_harness_read(rig, "out", &message);
    ck_assert(message.head.stamp == 1 && message.payload == 2);
    rung_harness_read(rig, "out", &message);
    ck_assert(message.head.stamp == 3 && message.payload == 0);
    rung_harness_destroy(rig);
}

static struct rung_rig *start_faulty(const char *params, bool lockstep)
{
    struct rung_rig *rig =
        rung_harness_create("test.faulty", params, .lockstep = lockstep, .patience = 50,
                            .wires = {{"link", .message = rung_message_token}});
    rung_harness_feed(rig, "link", &(struct token){7});
    return rig;
}

static void assert_error(struct rung_rig *rig, const char *text)
{
    ck_assert_ptr_nonnull(rung_rig_error(rig));
    assert_contains(rung_rig_error(rig), text);
    rung_cycle now = rung_rig_now(rig);
    ck_assert_uint_eq(rung_rig_step(rig, 5), now);
    ck_assert_ptr_null(rung_rig_unit(rig));
    rung_rig_destroy(rig);
}

START_TEST(single_steps_do_not_hide_a_missed_wake_up)
{
    struct rung_rig *rig = start_faulty("fault: oversleeps", _i);
    for (int i = 0; i < 20; i++)
        rung_harness_step(rig, 1);
    ck_assert_uint_eq(rung_harness_unread(rig, "link"), _i ? 1 : 0);
    rung_harness_destroy(rig);
}

START_TEST(a_units_faults_are_errors)
{
    struct token token;
    struct rung_rig *rig = start_faulty("fault: oversleeps", false);
    ck_assert_uint_eq(rung_rig_read(rig, "link", 0, &token, sizeof token), RUNG_IDLE);
    assert_error(rig, "nothing came from 'link' between cycles 0 and 50");
    rig = start_faulty("fault: fails", false);
    rung_rig_step(rig, 10);
    assert_error(rig, "unit, in cycle 1: no good");
    rig = start_faulty("fault: never_rests", false);
    rung_rig_end(rig);
    assert_error(rig, "the unit is still at work after 50 more cycles");
}

START_TEST(a_unit_can_stop_the_run)
{
    struct rung_rig *rig = start_faulty("fault: stops", false);
    ck_assert_uint_eq(rung_harness_step(rig, 10), 2);
    ck_assert_uint_eq(rung_harness_end(rig), RUNG_ENDED_STOPPED);
    rung_harness_destroy(rig);
}

static const struct {
    struct rung_rig_setup setup;
    const char *error;
} bad_setups[] = {
    {{.type = "basic.rely"}, "unknown type 'basic.rely'; did you mean 'basic.relay'?"},
    {{.type = "basic.sink", .params = "evry: 2"}, "has no parameter 'evry'; did you mean 'every'?"},
    {{.type = "basic.sink", .params = "every=2"}, "write a setting as name: value"},
    {{.type = "basic.sink", .wires = {{.port = "inn"}}}, "has no port 'inn'; did you mean 'in'?"},
    {{.type = "basic.sink", .wires = {{"in", .count = 2}}}, "the count of 'in' can be 1 at most"},
    {{.type = "basic.sink", .wires = {{"in", .open = true}}}, "input unit.in is not wired"},
    {{.type = "basic.sink", .wires = {{.port = "in"}, {.port = "in"}}}, "two wires for 'in'"},
    {{.type = "test.faulty"}, "both carry any message"},
};

START_TEST(a_bad_setup_is_an_error)
{
    const struct rung_manifest own = RUNG_OWN_MANIFEST_;
    assert_error(rung_rig_create(&own, &bad_setups[_i].setup), bad_setups[_i].error);
}

START_TEST(a_bad_call_is_an_error)
{
    struct rung_rig *rig = rung_harness_create("basic.relay");
    rung_rig_feed(rig, "out", 0, &(struct token){0}, sizeof(struct token));
    assert_error(rig, "basic.relay has no wired input 'out'; expected one of: in");
    rig = rung_harness_create("basic.relay");
    rung_rig_feed(rig, "in", 0, &(char){0}, 1);
    assert_error(rig, "the messages of 'in' have 8 bytes, not 1");
    rig = rung_harness_create("test.mirror");
    rung_rig_stall(rig, "side", 1, true);
    assert_error(rig, "index 1 is out of range: 'side' is wired with a count of 1");
    rig = rung_harness_create("basic.relay");
    rung_rig_statistic(rig, "sent");
    assert_error(rig, "basic.relay has no statistic 'sent'");
    rig = rung_harness_create("basic.relay");
    rung_harness_end(rig);
    rung_rig_feed(rig, "in", 0, &(struct token){0}, sizeof(struct token));
    assert_error(rig, "cannot feed 'in': the run has ended as 'drained'");
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, plain_ports_keep_the_timing_of_their_links, 0, 2);
    tcase_add_loop_test(tests, a_stall_backs_up_through_both_links, 0, 2);
    tcase_add_loop_test(tests, each_port_of_a_two_way_array_stands_alone, 0, 2);
    tcase_add_test(tests, parameters_and_histograms_are_the_units_own);
    tcase_add_test(tests, extra_bytes_travel_and_default_to_zero);
    tcase_add_loop_test(tests, single_steps_do_not_hide_a_missed_wake_up, 0, 2);
    tcase_add_test(tests, a_units_faults_are_errors);
    tcase_add_test(tests, a_unit_can_stop_the_run);
    tcase_add_loop_test(tests, a_bad_setup_is_an_error, 0,
                        sizeof bad_setups / sizeof bad_setups[0]);
    tcase_add_test(tests, a_bad_call_is_an_error);
}
