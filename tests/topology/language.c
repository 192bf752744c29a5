/* What valid topologies expand to. */
#include "fixture.h"

static const char chain[] = "params: {n: 3, delay: 2}\n"
                            "units:\n"
                            "  src: {type: test.box, size: 1000}\n"
                            "  mid[i < n]: {type: test.box}\n"
                            "links:\n"
                            "  - src.out -> mid[0].in\n"
                            "  - link: mid[i].out -> mid[i + 1].in\n"
                            "    where: i + 1 < n\n"
                            "    latency: delay\n"
                            "    width: i + 1\n"
                            "  - {link: 'mid[n - 1].out -> src.in', capacity: 7}\n";

static const char tiles[] = "params: {ways: 2}\n"
                            "modules:\n"
                            "  pair:\n"
                            "    params: {half: size // 2, size: , ways: ways}\n"
                            "    units:\n"
                            "      bank[b < 2]: {type: test.box, size: half + b, ways: ways}\n"
                            "    links: ['bank[0].out -> bank[1].in']\n"
                            "    ports:\n"
                            "      side[b < 2]: bank[1 - b].side\n"
                            "      up: bank[0].up\n"
                            "      loop: {in: 'bank[0].in', out: 'bank[1].out'}\n"
                            "  tile:\n"
                            "    params: {id: 0}\n"
                            "    units:\n"
                            "      l2: {type: pair, size: 100 * id}\n"
                            "    set: {'l2.bank[1].delay': id + 5}\n"
                            "    ports: {west: 'l2.side[0]', east: 'l2.side[1]', up: l2.up}\n"
                            "units:\n"
                            "  tile[t < 2]: {type: tile, id: t + 1, period: t + 2}\n"
                            "links:\n"
                            "  - tile[0].east <-> tile[1].west\n"
                            "  - tile[0].up[3] -> tile[1].l2.loop\n";

static const char *shapes(const struct rung_topology *topology)
{
    const char *result = "";
    for (uint32_t i = 0; i < topology->link_count; i++) {
        const struct rung_netlist_shape *shape = &topology->shapes[topology->links[i].shape];
        result = text("%s%s:%u,%u,%u,%u ", result, shape->message->name, shape->message_size,
                      shape->latency, shape->width, shape->capacity);
    }
    return result;
}

START_TEST(a_chain)
{
    const struct rung_topology *topology = load(chain, NULL);
    ck_assert_str_eq(all_paths(topology), "src mid[0] mid[1] mid[2]");
    ck_assert_str_eq(all_links(topology), "src.out>mid[0].in mid[0].out>mid[1].in "
                                          "mid[1].out>mid[2].in mid[2].out>src.in");
    ck_assert_str_eq(shapes(topology), "word:8,1,1,2 word:8,2,1,4 word:8,2,2,8 word:8,1,1,7 ");
    ck_assert_double_eq(topology->clock_hz, 1e9);
    ck_assert_uint_eq(topology->stop_delay, RUNG_STOP_DELAY_DEFAULT);
    ck_assert_uint_eq(topology->param_count, 2);
    ck_assert_str_eq(topology->params[1].name, "delay");
    ck_assert_int_eq(topology->params[1].value.integer, 2);
    ck_assert_uint_eq(topology->units[3].ordinal, 3);
    ck_assert_ptr_eq(topology->units[1].values, topology->units[3].values);
    ck_assert_int_eq(value_at(topology, "src", "offset").integer, -1);
    ck_assert_str_eq(value_at(topology, "src", "label").text, "none");
}
END_TEST

START_TEST(places_of_values)
{
    const struct rung_topology *topology = load(chain, SET("n=3", "mid[1].size=4"));
    static const char *const wanted[] = {"t.yaml:3:31", "t.yaml:4:3", "--set:2:13", "t.yaml:4:3"};
    for (uint32_t unit = 0; unit < 4; unit++) {
        struct rung_location at =
            rung_netlist_place(topology, unit, row_of(topology, unit, "size"));
        ck_assert_str_eq(text("%s:%u:%u", at.file, at.line, at.column), wanted[unit]);
    }
    ck_assert_uint_eq(rung_netlist_place(topology, 0, RUNG_NONE).column, 3);
}
END_TEST

START_TEST(nested_modules)
{
    const struct rung_topology *topology = load(tiles, NULL);
    ck_assert_str_eq(all_paths(topology), "tile[0].l2.bank[0] tile[0].l2.bank[1] "
                                          "tile[1].l2.bank[0] tile[1].l2.bank[1]");
    ck_assert_str_eq(all_values(topology, "size"), "50 51 100 101");
    ck_assert_str_eq(all_values(topology, "ways"), "2 2 2 2");
    ck_assert_str_eq(all_values(topology, "delay"), "1 6 1 7");
    ck_assert_str_eq(all_values(topology, "period"), "2 2 3 3");
    ck_assert_str_eq(all_links(topology), "tile[0].l2.bank[0].out>tile[0].l2.bank[1].in "
                                          "tile[1].l2.bank[0].out>tile[1].l2.bank[1].in "
                                          "tile[0].l2.bank[0].side>tile[1].l2.bank[1].side "
                                          "tile[1].l2.bank[1].side>tile[0].l2.bank[0].side "
                                          "tile[0].l2.bank[0].up[3]>tile[1].l2.bank[0].in");
    ck_assert_uint_eq(topology->group_count, 1);
    ck_assert_str_eq(topology->groups[0].name, "tile.l2.bank");
}
END_TEST

static const struct {
    const char *override, *name, *values;
} overrides[] = {
    {"ways=8", "ways", "8 8 8 8"},
    {"tile[1].l2.ways=3", "ways", "2 2 3 3"},
    {"tile[0].id=9", "size", "450 451 100 101"},
    {"tile.l2.bank.delay=9", "delay", "9 9 9 9"},
    {"tile[*].l2.bank[0].delay=ways * 2", "delay", "4 6 4 7"},
    {"t*.*.b*k[ways - 1].ways=5", "ways", "2 5 2 5"},
    {"**.bank[1].period=500MHz", "period", "2 2 3 2"},
    {"**.delay=3", "delay", "3 3 3 3"},
    {"tile[t].l2.bank[b].size=10 * t + b", "size", "0 1 10 11"},
    {"tile[1 <= t < 9].**.shared=yes", "shared", "0 0 1 1"},
};

START_TEST(set_by_path)
{
    ck_assert_str_eq(all_values(load(tiles, SET(overrides[_i].override)), overrides[_i].name),
                     overrides[_i].values);
}
END_TEST

/* An element starts from the one before it, which must leave no trace. */
START_TEST(elements_get_their_own_values)
{
    const char *yaml = "units:\n"
                       "  a[i < 70]:\n"
                       "    - {where: i % 7 == 6, type: test.box, size: 1000 + i}\n"
                       "    - {type: test.box, size: i // 2}\n"
                       "set:\n";
    for (int i = 0; i < 200; i++)
        yaml = text("%s  a[%d + %d - %d].ways: 9\n", yaml, i < 64 ? 3 : 40, i, i);
    const struct rung_topology *topology = load(yaml, NULL);
    for (uint32_t i = 0; i < 70; i++) {
        const char *path = text("a[%u]", i);
        ck_assert_uint_eq(value_at(topology, path, "size").natural, i % 7 == 6 ? 1000 + i : i / 2);
        ck_assert_uint_eq(value_at(topology, path, "ways").natural, i == 3 || i == 40 ? 9 : 4);
    }
    ck_assert_ptr_eq(topology->units[0].values, topology->units[1].values);
}
END_TEST

START_TEST(the_last_set_wins)
{
    const char *yaml =
        text("%sset: {n: 4, mid.size: 1, 'mid[2].size': 2, 'mid[3].size': 3}", chain);
    const struct rung_topology *topology = load(yaml, SET("mid[3].size=5", "mid[3].size=6"));
    ck_assert_str_eq(all_values(topology, "size"), "1000 1 1 2 6");
    ck_assert_str_eq(topology->overrides[1], "mid[3].size=6");
    topology = load(chain, SET("clock=2.5GHz", "stop_delay=4ns", "src.label=!!str n", "n='2'"));
    ck_assert_double_eq(topology->clock_hz, 2.5e9);
    ck_assert_uint_eq(topology->stop_delay, 10);
    ck_assert_uint_eq(topology->unit_count, 3);
    ck_assert_str_eq(value_at(topology, "src", "label").text, "n");
}
END_TEST

START_TEST(conditions_choose_units_types_and_ports)
{
    static const char yaml[] = "params:\n"
                               "  protocol: {default: bus, choices: [bus, directory]}\n"
                               "  kind: test.box if protocol == bus else big\n"
                               "modules:\n"
                               "  big: {type: small, size: 9}\n"
                               "  small: {type: test.box, size: 5, ways: 7}\n"
                               "units:\n"
                               "  home: {type: test.box, where: protocol == directory}\n"
                               "  spare[i < 0]: {type: test.funnel}\n"
                               "  even[i < 4]: {type: kind, where: i % 2 == 0}\n"
                               "  mixed[i < 2]:\n"
                               "    - {where: i == 0, type: big, ways: 1}\n"
                               "    - {type: test.box, size: 3}\n"
                               "set: {home.size: 1, spare.size: 1}\n"
                               "links:\n"
                               "  - even[i].out -> mixed[i // 2].in\n"
                               "  - spare[i].out -> home.up[i]\n"
                               "  - {link: 'home.out -> even[0].in', where: protocol != bus}\n";
    const struct rung_topology *topology = load(yaml, NULL);
    ck_assert_str_eq(all_links(topology), "even[0].out>mixed[0].in even[2].out>mixed[1].in");
    ck_assert_str_eq(all_values(topology, "size"), "0 0 9 3");
    topology = load(yaml, SET("protocol=directory", "mixed[1].type=small"));
    ck_assert_str_eq(all_paths(topology), "home even[0] even[2] mixed[0] mixed[1]");
    ck_assert_str_eq(all_values(topology, "size"), "1 9 9 9 3");
    ck_assert_str_eq(all_values(topology, "ways"), "4 7 7 1 7");
    ck_assert_uint_eq(topology->link_count, 3);
}
END_TEST

START_TEST(ranges_may_depend_on_each_other)
{
    const struct rung_topology *topology = load("units: {'a[i < 3]': {type: test.box}}\n"
                                                "links:\n"
                                                "  - link: a[j].up[i] -> a[i].down[j]\n"
                                                "    for: i < j <= 2\n",
                                                NULL);
    ck_assert_str_eq(all_links(topology),
                     "a[1].up[0]>a[0].down[1] a[2].up[0]>a[0].down[2] a[2].up[1]>a[1].down[2]");
    topology = load("modules:\n"
                    "  row: {params: {n: }, units: {'c[i < n]': {type: test.box}}}\n"
                    "units: {'r[i < 3]': {type: row, n: i}, hub: {type: test.box}}\n"
                    "links: ['r[i].c[j].out -> hub.up[2 * i + j]']\n",
                    NULL);
    ck_assert_str_eq(all_links(topology),
                     "r[1].c[0].out>hub.up[2] r[2].c[0].out>hub.up[4] r[2].c[1].out>hub.up[5]");
    struct rung_netlist_port up = rung_netlist_port(topology, 3, row_of(topology, 3, "up"));
    ck_assert_uint_eq(up.count, 6);
    ck_assert_uint_eq(topology->wires[up.first + 3], RUNG_NONE);
}
END_TEST

START_TEST(listed_elements_form_an_array)
{
    const struct rung_topology *topology = load("units:\n"
                                                "  t[0, 2].l-1: {type: test.box}\n"
                                                "  hub: {type: test.box}\n"
                                                "  t[1,0].l-1: {type: test.box}\n"
                                                "links: ['t[x, y].l-1.out->hub.up[x]']\n",
                                                SET("t[1, *].l-1.size=4"));
    ck_assert_str_eq(all_links(topology), "t[0,2].l-1.out>hub.up[0] t[1,0].l-1.out>hub.up[1]");
    ck_assert_str_eq(all_values(topology, "size"), "0 0 4");
    ck_assert_uint_eq(topology->units[2].group, topology->units[0].group);
}
END_TEST

START_TEST(messages_sized_at_load)
{
    const struct rung_topology *topology = load("units:\n"
                                                "  c[i < 3]: {type: test.carrier, payload: 24}\n"
                                                "  b: {type: test.box}\n"
                                                "links:\n"
                                                "  - b.alarm -> c[0].any\n"
                                                "  - c[0].any -> b.in\n"
                                                "  - c[0].wrapped -> c[1].wrapped\n"
                                                "  - c[1].wrapped -> b.side\n"
                                                "  - c[2].wrapped -> c[2].any\n",
                                                SET("c[2].payload=4"));
    ck_assert_str_eq(shapes(topology),
                     "flag:1,1,1,2 word:8,1,1,2 word:32,1,1,2 word:32,1,1,2 word:12,1,1,2 ");
    ck_assert_uint_eq(topology->shape_count, 4);
}
END_TEST

/* Units are numbered in order, so the ends of each link follow from arithmetic alone. */
START_TEST(a_torus)
{
    enum {
        K = 5
    };
    const struct rung_topology *topology =
        load("params: {k: 5}\n"
             "units: {'r[i < k * k]': {type: test.box}}\n"
             "links:\n"
             "  - r[i].up[0] <-> r[i // k * k + (i - 1) % k].down[0]\n"
             "  - r[i].up[1] <-> r[(i + k) % (k * k)].down[1]\n",
             NULL);
    ck_assert_uint_eq(topology->link_count, 4 * K * K);
    for (size_t i = 0; i < K * K; i++) {
        ck_assert_uint_eq(topology->links[2 * i].to.unit, i % K ? i - 1 : i + K - 1);
        ck_assert_uint_eq(topology->links[2 * (K * K + i) + 1].from.unit,
                          i < K * (K - 1) ? i + K : i % K);
    }
}
END_TEST

START_TEST(the_data_centre)
{
    const struct rung_topology *topology = load("units:\n"
                                                "  host[p < 40, e < 50, h < 64]: {type: test.box}\n"
                                                "  edge[p < 40, e < 50]: {type: test.box}\n"
                                                "  agg[p < 40, a < 50]: {type: test.box}\n"
                                                "  core[a < 50, c < 30]: {type: test.box}\n"
                                                "links:\n"
                                                "  - host[p, e, h].side <-> edge[p, e].down[h]\n"
                                                "  - edge[p, e].up[a] <-> agg[p, a].down[e]\n"
                                                "  - agg[p, a].up[c] <-> core[a, c].down[p]\n",
                                                NULL);
    ck_assert_uint_eq(topology->unit_count, 133500);
    ck_assert_uint_eq(topology->link_count, 576000);
    ck_assert_uint_eq(topology->shape_count, 1);
    uint32_t edge = unit_at(topology, "edge[39,7]");
    struct rung_netlist_port up = rung_netlist_port(topology, edge, row_of(topology, edge, "up"));
    struct rung_netlist_end peer = topology->links[topology->wires[up.first + 12]].from;
    ck_assert_str_eq(topology->units[peer.unit].path, "agg[39,12]");
    ck_assert_uint_eq(peer.index, 7);
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_test(tests, a_chain);
    tcase_add_test(tests, places_of_values);
    tcase_add_test(tests, nested_modules);
    tcase_add_loop_test(tests, set_by_path, 0, COUNT(overrides));
    tcase_add_test(tests, elements_get_their_own_values);
    tcase_add_test(tests, the_last_set_wins);
    tcase_add_test(tests, conditions_choose_units_types_and_ports);
    tcase_add_test(tests, ranges_may_depend_on_each_other);
    tcase_add_test(tests, listed_elements_form_an_array);
    tcase_add_test(tests, messages_sized_at_load);
    tcase_add_test(tests, a_torus);
    tcase_add_test(tests, the_data_centre);
}
