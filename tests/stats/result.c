/* Fills units' structs by hand, with no engine, and reads the result. */
#include "stats/collect.h"
#include "support/json.h"
#include "support/suite.h"

#include <rung/table.h>
#include <stdlib.h>

struct meter {
    uint32_t setting;
    uint64_t hits, tries, depth;
    struct rung_histogram delay;
};

static rung_cycle work(struct meter *meter, rung_cycle now)
{
    (void)meter;
    (void)now;
    return RUNG_IDLE;
}

RUNG_UNIT(meter, "test.meter", "Has one statistic of each kind", work,
    RUNG_PARAM(setting, 0, "", "Is no statistic"),
    RUNG_COUNTER(hits, "requests", "Requests that hit"),
    RUNG_COUNTER(tries, "requests", "All requests"),
    RUNG_PEAK(depth, "entries", "Deepest queue"),
    RUNG_HISTOGRAM(delay, "cycles", "Time to answer"),
    RUNG_RATIO(hit_rate, hits, tries, "%", "Share that hit", .scale = 100),
    RUNG_RATIO(pace, tries, cycles, "requests/cycle", "Requests in a cycle"));

enum {
    METERS_MAX = RUNG_ARRAYS_PER_TYPE_MAX + 1
};

struct rig {
    struct rung_registry *registry;
    struct rung_topology *topology;
    struct meter meters[METERS_MAX];
    void *states[METERS_MAX];
    struct rung_run_facts facts;
    struct rung_result *result;
    struct rung_error error;
};

static const char caches[] = "params: {n: 2, load: 0.25, name: plain}\n"
                             "units:\n"
                             "  l1[i < n]: {type: test.meter}\n"
                             "  l2: {type: test.meter}\n";

static struct rig *rig_create(const char *name, const char *yaml, const char *override)
{
    struct rig *rig = calloc(1, sizeof *rig);
    ck_assert_ptr_nonnull(rig);
    rig->registry = rung_registry_create(&rig->error);
    ck_assert_msg(rung_registry_add_own(rig->registry, &rig->error), "%s", rig->error.text);
    const char *overrides[] = {override, NULL};
    rig->topology = rung_topology_parse(rig->registry, name, yaml, overrides, &rig->error);
    ck_assert_msg(rig->topology, "%s", rig->error.text);
    for (size_t i = 0; i < METERS_MAX; i++)
        rig->states[i] = &rig->meters[i];
    rig->facts = (struct rung_run_facts){.topology = rig->topology,
                                         .states = rig->states,
                                         .ending = RUNG_ENDED_DRAINED,
                                         .cycles = 110,
                                         .measured_from = 10};
    return rig;
}

static void rig_destroy(struct rig *rig)
{
    for (size_t i = 0; i < METERS_MAX; i++)
        rung_stats_clear(rung_type_meter(), &rig->meters[i]);
    rung_result_destroy(rig->result);
    rung_topology_destroy(rig->topology);
    rung_registry_destroy(rig->registry);
    free(rig);
}

static struct rig *rig_with_traffic(void)
{
    struct rig *rig = rig_create("caches.yaml", caches, NULL);
    rig->meters[0] = (struct meter){.hits = 1, .tries = 10, .depth = 4};
    rig->meters[1] = (struct meter){.hits = 24, .tries = 40, .depth = 9};
    rig->meters[2] = (struct meter){.hits = 50, .tries = 100, .depth = 2};
    rung_record(&rig->meters[0].delay, 2);
    rung_record(&rig->meters[1].delay, 2);
    rung_record(&rig->meters[1].delay, 5);
    rung_record(&rig->meters[2].delay, 131);
    return rig;
}

static const struct rung_result *collect(struct rig *rig)
{
    rung_result_destroy(rig->result);
    rig->result = rung_result_create(&rig->facts, &rig->error);
    ck_assert_msg(rig->result, "%s", rig->error.text);
    return rig->result;
}

static struct rung_outcome outcome(struct rig *rig)
{
    return *rung_result_outcome(collect(rig));
}

static json_t *collect_json(struct rig *rig, bool per_unit)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    struct rung_json_options options = {.per_unit = per_unit};
    ck_assert(rung_result_write_json(collect(rig), options, file, &rig->error));
    ck_assert_int_eq(fclose(file), 0);
    json_t *json = parse_json(text);
    free(text);
    return json;
}

static struct rung_statistic read_statistic(struct rung_tally tally, const char *name)
{
    struct rung_statistic statistic;
    ck_assert(rung_tally_read(tally, name, &statistic));
    return statistic;
}

START_TEST(totals_by_type_array_and_unit)
{
    struct rig *rig = rig_with_traffic();
    const struct rung_result *result = collect(rig);
    struct rung_tally type = rung_result_type(result, "test.meter");
    ck_assert_uint_eq(type.unit_count, 3);
    ck_assert_uint_eq(read_statistic(type, "hits").value, 75);
    ck_assert_uint_eq(read_statistic(type, "depth").value, 9);
    ck_assert_double_eq(read_statistic(type, "hit_rate").ratio, 50);
    ck_assert_double_eq(read_statistic(type, "pace").ratio, 0.5);
    ck_assert_double_eq(read_statistic(type, "delay").histogram.mean, 35);

    struct rung_tally array = rung_result_array(result, "l1");
    ck_assert_uint_eq(array.unit_count, 2);
    ck_assert_uint_eq(read_statistic(array, "hits").value, 25);
    ck_assert_uint_eq(read_statistic(array, "delay").histogram.max, 5);
    ck_assert_double_eq(read_statistic(rung_result_unit(result, "l1[1]"), "hit_rate").ratio, 60);

    struct rung_statistic statistic;
    ck_assert(!rung_tally_read(type, "setting", &statistic));
    ck_assert(!rung_tally_read(rung_result_unit(result, "l1[2]"), "hits", &statistic));
    rig_destroy(rig);
}
END_TEST

START_TEST(json_holds_totals_and_inputs)
{
    struct rig *rig = rig_with_traffic();
    rig->facts.options = (struct rung_options){.seed = 7, .cycles = 500, .warmup = 10};
    json_t *json = collect_json(rig, true);
    assert_member(json, "totals/test.meter",
                  "{\"units\": 3, \"hits\": 75, \"tries\": 150, \"depth\": 9, \"hit_rate\": 50.0,"
                  " \"pace\": 0.5, \"delay\": {\"count\": 4, \"sum\": 140, \"min\": 2,"
                  " \"max\": 131, \"mean\": 35.0, \"p50\": 2, \"p90\": 131, \"p99\": 131,"
                  " \"p999\": 131, \"buckets\": [[2, 2, 2], [5, 5, 1], [128, 131, 1]]}}");
    assert_member(json, "arrays/l2/type", "\"test.meter\"");
    assert_member(json, "arrays/l1/tries", "50");
    assert_member(json, "units/l1[1]/delay/sum", "7");
    assert_member(json, "statistics/test.meter/depth",
                  "{\"kind\": \"peak\", \"units\": \"entries\", \"doc\": \"Deepest queue\"}");
    assert_member(json, "params", "{\"n\": 2, \"load\": 0.25, \"name\": \"plain\"}");
    assert_member(json, "measured_cycles", "100");
    assert_member(json, "seed", "7");
    assert_member(json, "cycle_limit", "500");
    assert_member(json, "warmup", "10");
    assert_member(json, "clock_hz", "1e9");
    json_decref(json);
    rig_destroy(rig);
}
END_TEST

START_TEST(real_numbers_read_back_exactly)
{
    struct rig *rig = rig_create("caches.yaml", caches, "load=0.1");
    rig->meters[2] = (struct meter){.hits = 1, .tries = 3};
    json_t *json = collect_json(rig, true);
    ck_assert_double_eq(json_real_value(member_at(json, "params/load")), 0.1);
    ck_assert_double_eq(json_real_value(member_at(json, "units/l2/hit_rate")), 100.0 / 3);
    json_decref(json);
    rig_destroy(rig);
}
END_TEST

START_TEST(clearing_leaves_zeros_and_the_rest_of_the_unit)
{
    struct rig *rig = rig_with_traffic();
    rig->meters[0].setting = 3;
    for (uint64_t value = 0; value < 100; value++)
        rung_record(&rig->meters[0].delay, value);
    for (size_t i = 0; i < 3; i++)
        rung_stats_clear(rung_type_meter(), &rig->meters[i]);
    rig->facts.measured_from = 200;

    json_t *json = collect_json(rig, false);
    assert_member(json, "totals/test.meter",
                  "{\"units\": 3, \"hits\": 0, \"tries\": 0, \"depth\": 0, \"hit_rate\": 0.0,"
                  " \"pace\": 0.0, \"delay\": {\"count\": 0, \"sum\": 0, \"min\": 0, \"max\": 0,"
                  " \"mean\": 0.0, \"p50\": 0, \"p90\": 0, \"p99\": 0, \"p999\": 0,"
                  " \"buckets\": []}}");
    assert_member(json, "measured_cycles", "0");
    ck_assert_ptr_null(json_object_get(json, "units"));
    ck_assert_uint_eq(rig->meters[0].setting, 3);
    json_decref(json);
    rig_destroy(rig);
}
END_TEST

START_TEST(json_survives_huge_numbers_and_foreign_bytes)
{
    struct rig *rig = rig_create("caf\xE9 \"\xC3\xA9\"\n\xED\xA0.yaml", caches, "n=1");
    rig->meters[0].hits = INT64_MAX;
    rig->meters[1].hits = 2;
    rig->facts.options.seed = UINT64_MAX;
    json_t *json = collect_json(rig, false);
    assert_member(json, "arrays/l1/hits", "9223372036854775807");
    assert_member(json, "totals/test.meter/hits", "\"9223372036854775809\"");
    assert_member(json, "seed", "\"18446744073709551615\"");
    assert_member(json, "topology", "\"caf\\uFFFD \\\"\\u00E9\\\"\\n\\uFFFD\\uFFFD.yaml\"");
    assert_member(json, "overrides", "[\"n=1\"]");
    json_decref(json);
    rig_destroy(rig);
}
END_TEST

static void assert_cannot_collect(struct rig *rig, const char *message)
{
    ck_assert_ptr_null(rung_result_create(&rig->facts, &rig->error));
    ck_assert_int_eq(rig->error.kind, RUNG_ERROR_FAILED);
    ck_assert_str_eq(rig->error.text, message);
}

START_TEST(overflows_are_errors)
{
    const uint64_t half = UINT64_C(1) << 63;
    struct rig *rig = rig_create("caches.yaml", caches, NULL);
    rung_record(&rig->meters[0].delay, half);
    rung_record(&rig->meters[2].delay, half);
    assert_cannot_collect(rig, "test.meter: cannot report 'delay': its sum overflows 64 bits");
    rung_record(&rig->meters[2].delay, half);
    assert_cannot_collect(rig, "l2: cannot report 'delay': its sum overflows 64 bits");
    rig->meters[0].tries = rig->meters[1].tries = half;
    assert_cannot_collect(rig, "l1: cannot report 'tries': its total overflows 64 bits");
    rig_destroy(rig);
}
END_TEST

START_TEST(the_digest_ignores_order_and_the_host)
{
    struct rig *rig = rig_with_traffic();
    struct rig *other = rig_create("other.yaml",
                                   "units:\n"
                                   "  l2: {type: test.meter}\n"
                                   "  l1[i < 2]: {type: test.meter}\n",
                                   NULL);
    other->meters[0] = rig->meters[2];
    other->meters[1] = rig->meters[0];
    other->meters[2] = rig->meters[1];
    other->meters[2].delay = (struct rung_histogram){0};
    rung_record(&other->meters[2].delay, 5);
    rung_record(&other->meters[2].delay, 2);
    other->meters[0].setting = 1;
    other->facts.threads = 9;
    struct rung_outcome first = outcome(rig);
    struct rung_outcome second = outcome(other);
    ck_assert_str_eq(first.digest, second.digest);
    ck_assert_uint_eq(strspn(first.digest, "0123456789abcdef"), RUNG_DIGEST_LENGTH);
    rig_destroy(rig);
    rig_destroy(other);
}
END_TEST

static void assert_digest_changes(struct rig *rig, struct rung_outcome *last)
{
    struct rung_outcome next = outcome(rig);
    ck_assert_str_ne(last->digest, next.digest);
    *last = next;
}

static void record_four(struct rung_histogram *histogram, uint64_t second, uint64_t third)
{
    *histogram = (struct rung_histogram){0};
    rung_record(histogram, 1);
    rung_record(histogram, second);
    rung_record(histogram, third);
    rung_record(histogram, 9);
}

START_TEST(the_digest_sees_every_change)
{
    struct rig *rig = rig_with_traffic();
    struct rung_outcome last = outcome(rig);
    rig->meters[2].tries++;
    assert_digest_changes(rig, &last);
    rig->meters[0].depth++;
    assert_digest_changes(rig, &last);

    /* The totals stay as they are. */
    rig->states[0] = &rig->meters[1];
    rig->states[1] = &rig->meters[0];
    assert_digest_changes(rig, &last);

    /* Count, sum, minimum and maximum stay as they are. */
    record_four(&rig->meters[0].delay, 4, 6);
    assert_digest_changes(rig, &last);
    record_four(&rig->meters[0].delay, 5, 5);
    assert_digest_changes(rig, &last);
    rig_destroy(rig);
}
END_TEST

START_TEST(a_flat_list_has_only_totals_by_type)
{
    int count = RUNG_ARRAYS_PER_TYPE_MAX + _i;
    char yaml[METERS_MAX * 40] = "units:\n";
    for (int i = 0; i < count; i++)
        (void)snprintf(yaml + strlen(yaml), 40, "  m%d: {type: test.meter}\n", i);
    struct rig *rig = rig_create("flat.yaml", yaml, NULL);
    for (int i = 0; i < count; i++)
        rig->meters[i].hits = 2;
    json_t *json = collect_json(rig, false);
    ck_assert_int_eq(json_integer_value(member_at(json, "totals/test.meter/hits")), 2 * count);
    ck_assert_uint_eq(json_object_size(member_at(json, "arrays")),
                      _i ? 0 : RUNG_ARRAYS_PER_TYPE_MAX);
    json_decref(json);
    rig_destroy(rig);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, totals_by_type_array_and_unit);
    tcase_add_test(tests, json_holds_totals_and_inputs);
    tcase_add_test(tests, real_numbers_read_back_exactly);
    tcase_add_test(tests, clearing_leaves_zeros_and_the_rest_of_the_unit);
    tcase_add_test(tests, json_survives_huge_numbers_and_foreign_bytes);
    tcase_add_test(tests, overflows_are_errors);
    tcase_add_test(tests, the_digest_ignores_order_and_the_host);
    tcase_add_test(tests, the_digest_sees_every_change);
    tcase_add_loop_test(tests, a_flat_list_has_only_totals_by_type, 0, 2);
}
