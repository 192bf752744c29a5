/* Flat YAML loads again to the same netlist, whatever the topology was. */
#include "fixture.h"

#include <math.h>
#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

static const char sample[] =
    "clock: 2.4GHz\n"
    "stop_delay: 7\n"
    "params: {n: 3, mode: {default: fast, choices: [fast, slow]}, third: 1 / 3, name: \"a\\nb\"}\n"
    "modules:\n"
    "  big: {type: test.box, size: 2 ** 64 // 1 if n < 0 else 0xffffffffffffffff, policy: off}\n"
    "  tile:\n"
    "    params: {id: 0}\n"
    "    units:\n"
    "      l1: &l1 {type: big, offset: -id, load: third * id, trace: 't/${id}.csv', period: 2}\n"
    "      net: {type: test.carrier, payload: 8B, where: mode == fast}\n"
    "      m\u00e9m[i < 2]: {<<: *l1, shared: i == 1, delay: 1.5ns}\n"
    "    links: [l1.alarm -> net.any, 'm\u00e9m[i].side <-> l1.down[2 * i]']\n"
    "    ports: {up: l1.up, bus: net.wrapped}\n"
    "units:\n"
    "  tile[x < n, y < 2]: {type: tile, id: 2 * x + y}\n"
    "  null: {type: test.box, load: -0.0, label: name, offset: -9223372036854775808}\n"
    "links:\n"
    "  - link: tile[x, y].up[d] <-> tile[(x + 1) % n, y].up[d + 2]\n"
    "    for: d < 2\n"
    "    latency: 1 + x\n"
    "    width: 1 + d\n"
    "  - {link: 'tile[x, 0].bus -> tile[x, 1].bus', capacity: 5}\n"
    "set: {'tile[1, *].l1.ways': 'min(9, n)'}\n";

static void assert_same_unit(const struct rung_topology *a, const struct rung_topology *b,
                             uint32_t unit)
{
    const struct rung_netlist_unit *one = &a->units[unit];
    const struct rung_netlist_unit *other = &b->units[unit];
    const struct rung_type *type = rung_topology_unit_type(a, unit);
    ck_assert_str_eq(one->path, other->path);
    ck_assert(type == rung_topology_unit_type(b, unit) && one->type == other->type &&
              one->group == other->group && one->period == other->period);
    ck_assert_str_eq(a->groups[one->group].name, b->groups[other->group].name);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].storage == RUNG_STRING)
            ck_assert_str_eq(one->values[row].text, other->values[row].text);
        else if (type->rows[row].kind == RUNG_ROW_PARAM)
            ck_assert_uint_eq(one->values[row].natural, other->values[row].natural);
    }
}

static void assert_round_trip(const struct rung_topology *original)
{
    struct rung_error error;
    write_file("elsewhere/flat.yaml", "");
    FILE *file = fopen("elsewhere/flat.yaml", "w");
    ck_assert_msg(rung_topology_write(original, file, &error), "%s", error.text);
    ck_assert_int_eq(fclose(file), 0);
    const struct rung_topology *copy = load_file("elsewhere/flat.yaml", NULL);
    ck_assert_double_eq(original->clock_hz, copy->clock_hz);
    ck_assert_uint_eq(original->stop_delay, copy->stop_delay);
    ck_assert_uint_eq(original->unit_count, copy->unit_count);
    ck_assert_uint_eq(original->link_count, copy->link_count);
    ck_assert_uint_eq(original->shape_count, copy->shape_count);
    for (uint32_t unit = 0; unit < copy->unit_count; unit++)
        assert_same_unit(original, copy, unit);
    for (uint32_t i = 0; i < copy->link_count; i++)
        ck_assert_mem_eq(&original->links[i], &copy->links[i], sizeof copy->links[i]);
    for (uint32_t i = 0; i < copy->shape_count; i++)
        ck_assert_mem_eq(&original->shapes[i], &copy->shapes[i], sizeof copy->shapes[i]);
}

static struct rung_topology *must_load(const char *yaml)
{
    struct rung_error error;
    struct rung_topology *topology = try_load(yaml, &error);
    ck_assert_msg(topology, "%s", error.text);
    return topology;
}

START_TEST(a_topology_with_everything)
{
    struct rung_topology *topology = must_load(sample);
    ck_assert_uint_eq(topology->unit_count, 25);
    assert_round_trip(topology);
    rung_topology_destroy(topology);
}
END_TEST

static const char *const labels[] = {
    "",     "clock", "null", "~",        "007",           "true",           "${n}",
    "a: b", "[x]",   " a ",  "\\\"\\\\", "x if y else z", "\\t\\n\\r\\x7f", "\\u0085\\u2028\\ufeff",
};

START_TEST(text_stays_text)
{
    struct rung_topology *topology =
        must_load(text("units: {a: {type: test.box, label: !!str \"%s\"}}", labels[_i]));
    assert_round_trip(topology);
    rung_topology_destroy(topology);
}
END_TEST

START_TEST(reals_are_exact)
{
    struct rung_random random = {2};
    for (int i = 0; i < 300; i++) {
        union rung_value value = {.natural = rung_random_bits(&random)};
        if (i % 2)
            value.real = ldexp(rung_random_real(&random), i / 3);
        if (!isfinite(value.real))
            continue;
        struct rung_topology *topology =
            must_load(text("units: {a: {type: test.box, load: %.17g}}", value.real));
        ck_assert_uint_eq(value_at(topology, "a", "load").natural, value.natural);
        assert_round_trip(topology);
        rung_topology_destroy(topology);
    }
}
END_TEST

/* A slip of the finger gives one message with a place, or else a topology that can be written. */
START_TEST(random_slips)
{
    static const char keys[] = "0129-*/<>[]{}(),.:'\"$&!# \nxin";
    struct rung_random random = {3};
    int loaded = 0;
    for (int i = 0; i < 1500; i++) {
        char yaml[sizeof sample];
        memcpy(yaml, sample, sizeof sample);
        for (int slips = i % 2; slips >= 0; slips--)
            yaml[rung_random_below(&random, sizeof sample - 1)] =
                keys[rung_random_below(&random, sizeof keys - 1)];
        struct rung_error error;
        struct rung_topology *topology = try_load(yaml, &error);
        loaded += topology != NULL;
        if (topology)
            assert_round_trip(topology);
        else
            ck_assert_msg(strncmp(error.text, "t.yaml:", 7) == 0 && !strchr(error.text, '\n') &&
                              strtoul(error.text + 7, NULL, 10) - 1 < 28,
                          "%s", error.text);
        rung_topology_destroy(topology);
    }
    ck_assert_int_gt(loaded, 20);
}
END_TEST

START_TEST(failures_are_reported)
{
    struct rung_error error;
    char bytes[200];
    FILE *small = fmemopen(bytes, 10, "w");
    ck_assert(!rung_topology_write(load(sample, NULL), small, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_FAILED);
    fclose(small);
    FILE *file = fopen("flat.yaml", "w");
    ck_assert(!rung_topology_write(load(sample, SET("null.label=\xff")), file, &error));
    ck_assert_str_eq(error.text, "YAML cannot hold '\xff', which is not UTF-8");
    fclose(file);
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_test(tests, a_topology_with_everything);
    tcase_add_loop_test(tests, text_stays_text, 0, COUNT(labels));
    tcase_add_test(tests, reals_are_exact);
    tcase_add_test(tests, random_slips);
    tcase_add_test(tests, failures_are_reported);
}
