#include "support/command.h"
#include "support/suite.h"

#include <rung/draft.h>
#include <rung/result.h>
#include <rung/unit.h>
#include <stdlib.h>

struct note {
    const char *text;
    uint32_t calls;
};

static rung_cycle work(struct note *note, rung_cycle now)
{
    note->calls += now == 0;
    return RUNG_IDLE;
}

RUNG_UNIT(note, "test.note", "Holds a text", work, RUNG_TEXT(text, "", "The text"));

struct bench {
    struct rung_registry *registry;
    struct rung_draft *draft;
    struct rung_topology *topology;
    struct rung_error error;
};

static struct bench start(void)
{
    struct bench bench = {.draft = rung_draft_create("made")};
    bench.registry = rung_registry_create(&bench.error);
    ck_assert(rung_registry_add_shipped(bench.registry, &bench.error));
    ck_assert(rung_registry_add_own(bench.registry, &bench.error));
    return bench;
}

static bool load(struct bench *bench, const char *const *overrides)
{
    rung_topology_destroy(bench->topology);
    bench->topology = rung_draft_load(bench->draft, bench->registry, overrides, &bench->error);
    return bench->topology != NULL;
}

static void finish(struct bench *bench)
{
    rung_topology_destroy(bench->topology);
    rung_draft_destroy(bench->draft);
    rung_registry_destroy(bench->registry);
}

static struct rung_distribution latency_at_sink(struct bench *bench)
{
    struct rung_simulation *simulation =
        rung_simulation_create(bench->topology, NULL, &bench->error);
    ck_assert(simulation && rung_simulation_run(simulation, RUNG_IDLE, &bench->error));
    struct rung_result *result = rung_simulation_result(simulation, &bench->error);
    struct rung_statistic latency;
    ck_assert(rung_tally_read(rung_result_unit(result, "sink"), "latency", &latency));
    rung_result_destroy(result);
    rung_simulation_destroy(simulation);
    return latency.histogram;
}

START_TEST(units_and_links_may_come_in_any_order)
{
    struct bench bench = start();
    rung_draft_set(bench.draft, "clock", "%dGHz", 2);
    rung_draft_add_unit(bench.draft, "basic.source", "source");
    rung_draft_set(bench.draft, "count", "%d", 10);
    rung_draft_add_link(bench.draft, "source.out -> mid[0].in");
    for (int i = 0; i < 3; i++) {
        rung_draft_add_unit(bench.draft, "basic.relay", "mid[%d]", i);
        if (i < 2)
            rung_draft_add_link(bench.draft, "mid[%d].out -> mid[%d].in", i, i + 1);
        else
            rung_draft_add_link(bench.draft, "mid[%d].out -> sink.in", i);
        rung_draft_set(bench.draft, "latency", "%dns", i + 1);
    }
    ck_assert(!load(&bench, NULL));
    rung_draft_add_unit(bench.draft, "basic.sink", "sink");
    ck_assert_msg(load(&bench, WORDS("source.count=7")), "%s", bench.error.text);

    struct rung_distribution latency = latency_at_sink(&bench);
    ck_assert_uint_eq(latency.count, 7);
    ck_assert_uint_eq(latency.min, 1 + 2 + 4 + 6);
    ck_assert_uint_eq(latency.max, latency.min);
    ck_assert_uint_eq(rung_topology_find(bench.topology, "mid[2]"), 3);
    ck_assert_uint_eq(rung_topology_find(bench.topology, "mid[3]"), RUNG_NONE);
    finish(&bench);
}

static const char *const texts[] = {"", "clock", "${1 + 1}", "a\"}\n  b: {type: \\", "é\u2028%s"};

START_TEST(text_stays_text)
{
    struct bench bench = start();
    rung_draft_add_unit(bench.draft, "test.note", "note");
    rung_draft_set_text(bench.draft, "text", texts[_i]);
    ck_assert_msg(load(&bench, NULL), "%s", bench.error.text);
    struct rung_simulation *simulation = rung_simulation_create(bench.topology, NULL, &bench.error);
    ck_assert(rung_simulation_run(simulation, 1, &bench.error));
    const struct note *note = rung_simulation_unit(simulation, 0);
    ck_assert_str_eq(note->text, texts[_i]);
    ck_assert_uint_eq(note->calls, 1);
    ck_assert_ptr_null(rung_simulation_unit(simulation, 1));
    rung_simulation_destroy(simulation);
    finish(&bench);
}

START_TEST(a_draft_can_include_a_shipped_topology)
{
    struct bench bench = start();
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/topologies/three-units.yaml", getenv("RUNG_SOURCE"));
    rung_draft_set_text(bench.draft, "include", path);
    ck_assert_msg(load(&bench, WORDS("count=5")), "%s", bench.error.text);
    ck_assert_uint_eq(latency_at_sink(&bench).count, 5);
    finish(&bench);
}

START_TEST(an_error_quotes_its_statement)
{
    struct bench bench = start();
    ck_assert(!load(&bench, NULL));
    ck_assert_str_eq(bench.error.text, "made:1:1: the topology has no units");
    rung_draft_add_unit(bench.draft, "basic.sink", "sink");
    rung_draft_set(bench.draft, "evry", "2");
    ck_assert(!load(&bench, NULL));
    assert_contains(bench.error.text, "basic.sink has no parameter 'evry'; did you mean 'every'? "
                                      "(in \"sink\": {type: \"basic.sink\", \"evry\": \"2\"})");
    rung_draft_add_unit(bench.draft, "basic.sink", "\xff");
    ck_assert(!load(&bench, NULL));
    ck_assert_str_eq(bench.error.text, "made: '\xff' is not UTF-8");
    finish(&bench);
}

START_TEST(a_missing_draft_fails_at_its_load)
{
    struct bench bench = start();
    rung_draft_add_unit(NULL, "basic.sink", "sink");
    rung_draft_set(NULL, "every", "2");
    ck_assert_ptr_null(rung_draft_load(NULL, bench.registry, NULL, &bench.error));
    ck_assert_str_eq(bench.error.text, "out of memory");
    finish(&bench);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, units_and_links_may_come_in_any_order);
    tcase_add_loop_test(tests, text_stays_text, 0, sizeof texts / sizeof texts[0]);
    tcase_add_test(tests, a_draft_can_include_a_shipped_topology);
    tcase_add_test(tests, an_error_quotes_its_statement);
    tcase_add_test(tests, a_missing_draft_fails_at_its_load);
}
