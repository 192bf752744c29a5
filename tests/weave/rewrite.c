/* The kernel's side of a mode, with a rule that knows nothing of processors. */
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#include <rung/internal/rewrite.h>
#include <rung/unit.h>

enum {
    SOURCE,
    RELAY,
    SINK
};

static const char yaml[] = "units:\n"
                           "  source: {type: basic.source, count: 5}\n"
                           "  relay: {type: basic.relay}\n"
                           "  sink: {type: basic.sink}\n"
                           "links:\n"
                           "  - {link: source.out -> relay.in, latency: 3}\n"
                           "  - {link: relay.out -> sink.in, latency: 40}\n";

static bool bypass_relay(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                         struct rung_error *error)
{
    (void)exact;
    (void)error;
    uint32_t drain = rung_rewrite_add(rewrite, "drain", "basic.sink", SINK);
    rung_rewrite_move(rewrite, (struct rung_end){RELAY, "in", 0},
                      (struct rung_end){drain, "in", 0});
    rung_rewrite_remove(rewrite, RELAY);
    rung_rewrite_remove(rewrite, SINK);
    rung_rewrite_set(rewrite, SOURCE, "count", 8);
    return true;
}

/* Each test is a process of its own. */
static uint32_t mistake;

static bool make_mistake(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                         struct rung_error *error)
{
    const struct rung_end out = {SOURCE, "out", 0};
    switch (mistake) {
    case 0:
        return rung_topology_refuse(exact, RELAY, NULL, error, "it will not do");
    case 1:
        rung_rewrite_remove(rewrite, 7);
        break;
    case 2:
        rung_rewrite_add(rewrite, "other", "basic.nothing", SINK);
        break;
    case 3:
        rung_rewrite_set(rewrite, SINK, "colour", 1);
        break;
    case 4:
        rung_rewrite_link(rewrite, out, (struct rung_end){SINK, "side", 0}, 1, 1);
        break;
    case 5:
        rung_rewrite_link(rewrite, out, (struct rung_end){SINK, "in", 0}, 0, 1);
        break;
    case 6:
        rung_rewrite_extend(rewrite, SINK, "basic.relay");
        break;
    default:
        rung_rewrite_remove(rewrite, RELAY);
    }
    rung_rewrite_weigh(rewrite, SOURCE, 2);
    return true;
}

static const struct rung_mode bypass = {bypass_relay}, faulty = {make_mistake};
RUNG_EXTENSION(bypass, RUNG_MODE, "bypass", "Leaves the relay out");
RUNG_EXTENSION(faulty, RUNG_MODE, "faulty", "Makes a mistake");

static struct run load_in(const char *mode, uint32_t interval)
{
    struct run run = {0};
    run.registry = rung_registry_create(&run.error);
    ck_assert(run.registry && rung_registry_add_own(run.registry, &run.error));
    run.topology = rung_topology_parse(run.registry, "test.yaml", yaml, NULL, &run.error);
    ck_assert_msg(run.topology, "%s", run.error.text);
    run.topology = rung_topology_in_mode(run.topology, mode, interval, &run.error);
    return run;
}

START_TEST(edits_take_effect_and_the_rest_carries_over)
{
    struct run run = load_in("bypass", 9);
    ck_assert_msg(run.topology, "%s", run.error.text);
    ck_assert_str_eq(rung_topology_mode(run.topology), "bypass");
    ck_assert_uint_eq(rung_topology_interval(run.topology), 9);
    ck_assert_uint_eq(rung_topology_unit_count(run.topology), 2);
    ck_assert_uint_eq(rung_topology_unit_count(rung_topology_exact(run.topology)), 3);
    ck_assert_uint_eq(rung_topology_exact_unit(run.topology, 1), SINK);
    run.simulation =
        rung_simulation_create(run.topology, &(struct rung_options){.threads = 1}, &run.error);
    run_until(&run, RUNG_IDLE);
    ck_assert_uint_eq(run_counter(&run, "drain", "received"), 8);
    ck_assert_uint_eq(run_histogram(&run, "drain", "latency").max, 3);
    run_finish(&run);
}
END_TEST

START_TEST(a_rules_mistake_is_an_error)
{
    static const char *const messages[] = {
        "test.yaml:3:3: relay: it will not do",
        "the mode edits unit 7, which is not there",
        "the mode needs the unit type 'basic.nothing'",
        "the mode sets 'colour', which is no whole number of sink",
        "the mode links sink.side[0], which is not there",
        "the mode adds a link of latency 0 and width 1",
        "'basic.relay' is too small to stand in for 'basic.sink'",
        "test.yaml:2:3: output source.out is not wired",
    };
    mistake = (uint32_t)_i;
    struct run run = load_in("faulty", 1);
    ck_assert_ptr_null(run.topology);
    assert_contains(run.error.text, messages[_i]);
    run_finish(&run);
}
END_TEST

START_TEST(a_bad_request_is_an_error)
{
    struct run run = load_in("bypass", 0);
    ck_assert_str_eq(run.error.text, "an interval takes 1 to 1000000 cycles, not 0");
    run_finish(&run);
    run = load_in("bypass", 1);
    ck_assert(!rung_topology_write(run.topology, stdout, &run.error));
    assert_contains(run.error.text, "a topology in the mode 'bypass' has no YAML");
    run.topology = rung_topology_in_mode(run.topology, "bypass", 1, &run.error);
    ck_assert_str_eq(run.error.text, "test.yaml is already in the mode 'bypass'");
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, edits_take_effect_and_the_rest_carries_over);
    tcase_add_loop_test(tests, a_rules_mistake_is_an_error, 0, 8);
    tcase_add_test(tests, a_bad_request_is_an_error);
}
