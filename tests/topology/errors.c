/* Each kind of bad topology, and its exact message. */
#include "fixture.h"

#include <string.h>

#define BOX "{type: test.box}"
#define BRACES "inside YAML's braces, brackets and commas need quotes around the whole value"

/* What follows stands in line 6, column 5. */
#define LINK "params: {count: 2}\nunits:\n  a: " BOX "\n  mid[i < count]: " BOX "\nlinks:\n  - "

static const struct {
    const char *yaml, *message;
} faults[] = {
    /* Shape */
    {"", "1:1: the topology has no units"},
    {"- a", "1:1: a topology must be a map of 'key: value' pairs"},
    {"unit: {}", "1:1: unknown key 'unit' in a topology; did you mean 'units'?"},
    {"format: 2\nnovelty: 1",
     "1:9: format 2 is unknown to this release of Rung, which reads format 1"},
    {"units: {}\nunits: {}", "2:1: repeated key 'units'; the first is at t.yaml:1:1"},
    {"params: {a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1, h: 1, i: 1, j: 1, k: 1, l: 1,\n"
     "  m: 1, n: 1, m: 1}",
     "2:15: repeated key 'm'; the first is at t.yaml:2:3"},
    {"links: {a: b}", "1:8: links must be a list, with '- ' before each item"},
    {"units: {}\n---\nunits: {}",
     "3:1: a second YAML document starts here; a topology is one document"},
    {"units:\n\ta: 1", "2:1: invalid YAML: found character that cannot start any token; indent "
                       "with spaces, not tabs"},
    {"units: {a[i < 2]: {}}", "1:10: invalid YAML: did not find expected ',' or '}'; " BRACES},
    {"params: {a: min(1, 2)}", "1:20: '2)' has no value; " BRACES},
    {"params: {a: 0,5}", "1:15: '5' has no value; write numbers as 1.5 or 1_000, with no comma"},
    {"units: *other", "1:8: no complete anchor '&other' comes before this alias"},
    {"units: &own {a: *own}", "1:17: no complete anchor '&own' comes before this alias"},
    {"units: {a: {where: !fast }}",
     "1:20: unknown YAML tag '!fast'; to negate a condition, write 'not'"},
    {"params: {a: \"x\\0\"}", "1:13: a value cannot hold a zero byte"},

    /* Params */
    {"params: {a: b + 1, b: a}", "1:23: 'a' is defined in terms of itself"},
    {"params: {size: 1, b: szie * 2}",
     "1:22: 'szie' is not a number, a param or an index variable; did you mean 'size'?"},
    {"params: {n: 4KiBs}\nunits: {a: {type: test.box, size: n}}",
     "1:14: unknown unit 'KiBs' after a number; did you mean 'KiB'? (size at t.yaml:2:35 must be "
     "a number)"},
    {"params: {a: ~}", "1:10: param 'a' has no value; give one here, or with --set a=VALUE"},
    {"params: {clock: 1}", "1:10: 'clock' cannot name a param: it has a meaning of its own"},
    {"params: {k: {default: 1, min: 2}}", "1:23: k must be at least 2, not 1"},
    {"params: {p: {default: bus, choices: [bus, ring]}, q: p == rnig}",
     "1:59: p cannot be 'rnig'; did you mean 'ring'?"},
    {"clock: 1ns",
     "1:8: clock must be a frequency such as 2GHz, and cannot depend on a time or a rate"},
    {"stop_delay: 0", "1:13: stop_delay must be at least 1, not 0"},

    /* Units */
    {"units: {a: {type: test.bx}}", "1:19: unknown type 'test.bx'; did you mean 'test.box'?"},
    {"units: {a: {type: best.box}}",
     "1:19: unknown type 'best.box', whose plug-in may be missing from 'plugins'; did you mean "
     "'test.box'?"},
    {"units: {a: {tpye: test.box}}", "1:13: unknown key 'tpye'; did you mean 'type'?"},
    {"units: {a: {size: 1}}", "1:12: a unit needs a 'type'"},
    {"units: {a: {type: test.box, sise: 1}}",
     "1:29: test.box has no parameter 'sise'; did you mean 'size'?"},
    {"units: {a: {type: test.funnel}}", "1:9: a (test.funnel) needs a value for 'size'"},
    {"units: {a: {type: test.box, period: 0}}", "1:37: period must be at least 1, not 0"},
    {"units: {a: {type: test.box, period: 400MHz}}",
     "1:37: a period must be whole cycles of the clock, not 2.5; choose a 'clock' that every "
     "unit's frequency divides"},
    {"units:\n  a[i < 2, j < 3]: {type: test.box, ways: 2 - i * j}",
     "2:43: ways must be at least 1, not 0 (for i = 1, j = 2)"},
    {"units:\n  a[n]: " BOX, "2:5: declare an array as a[i < size]"},
    {"units:\n  a[i < -1]: " BOX, "2:9: an array's size must be at least 0, not -1"},
    {"units:\n  a: " BOX "\n  a[i < 2]: " BOX, "3:3: 'a' is already declared at t.yaml:2:3"},
    {"units:\n  a[0,1]: " BOX "\n  a[0, 1]: " BOX,
     "3:3: this element is declared twice; 'a' first stands at t.yaml:2:3"},
    {"units:\n  a: " BOX "\n  a.b: " BOX,
     "3:3: 'a' has a declaration of its own, so nothing can be added to it"},
    {"units: {a: [" BOX ", " BOX "]}",
     "1:31: this alternative is never chosen: the one before it has no 'where'"},

    /* Modules */
    {"modules:\n  m: {units: {x: {type: n}}}\n  n: {units: {y: {type: m}}}\nunits: {a: {type: m}}",
     "3:25: module cycle: 'm' contains itself (in a.x)"},
    {"modules: {m: {type: m}}\nunits: {a: {type: m}}",
     "1:21: module cycle: 'm' is based on itself"},
    {"modules: {test.box: {}}", "1:11: 'test.box' is already a unit type"},
    {"modules: {mem.l9: {}}", "1:11: 'mem.l9' cannot name a module: dots are for unit types"},
    {"modules: {m: {params: {n: ~}}}\nunits: {a: {type: m}}", "2:9: a (m) needs a value for 'n'"},
    {"modules: {m: {units: {x: " BOX "}, ports: {input: x.in}}}\nunits: {a: {type: m}}\n"
     "links: [a.x.out -> a.inptu]",
     "3:22: a (m) has no port 'inptu'; did you mean 'input'?"},

    /* Links */
    {LINK "a.out -> mdi[0].in", "6:14: there is no unit 'mdi'; did you mean 'mid'?"},
    {LINK "a.otu -> a.in", "6:7: a (test.box) has no port 'otu'; did you mean 'out'?"},
    {LINK "a.out => a.in", "6:11: expected '->' or '<->' before '=> a.in'"},
    {LINK "a -> a.in", "6:5: expected a unit and a port, as in a.out"},
    {LINK "a.in -> a.out", "6:7: a.in is an input, but an output is needed here"},
    {LINK "a.side <-> a.in", "6:18: a.in is an input, but an output is needed here"},
    {LINK "a.up -> a.in", "6:7: port 'up' is an array, so it needs an index, as in up[0]"},
    {LINK "a.out[0] -> a.in", "6:7: port 'out' is not an array"},
    {LINK "a[0].out -> a.in", "6:5: 'a' is not an array"},
    {LINK "mid.out -> a.in", "6:5: 'mid' takes 1 index, not 0"},
    {LINK "a.up[65536] -> a.in", "6:10: index 65536 is out of range: a port array has 0 to 65535"},
    {LINK "mid[i].out -> mid[i + 1].in",
     "6:23: index 2 is out of range: 'mid' has 0 to 1 there (for i = 1)"},
    {LINK "a.up[k] -> a.down[k]", "6:10: 'k' is no param and has no range: it needs 'for: k < "
                                  "count', or to stand alone as an index of a unit"},
    {LINK "{link: a.out -> a.in, latency: 0}", "6:36: latency must be at least 1, not 0"},
    {LINK "{from: a.out, to: a.in}", "6:5: a link needs 'link: a.out -> b.in'"},
    {LINK "{link: a.out -> a.in, latncy: 1}",
     "6:27: unknown key 'latncy' in a link; did you mean 'latency'?"},
    {LINK "{link: a.out -> a.in, for: i}",
     "6:32: expected a range such as 'i < n' or '1 <= i < n'"},
    {LINK "{link: a.out -> a.in, for: i < i}", "6:36: the range of 'i' depends on itself"},
    {LINK "a.alarm -> a.in",
     "6:5: mismatched messages: a.alarm sends 'flag' (1 bytes), but a.in takes 'word' (8 bytes)"},
    {LINK "mid[i].out -> a.in",
     "6:5: a.in is wired twice: here from mid[1].out, and at t.yaml:6:5 from mid[0].out"},
    {LINK "a.up[5] -> a.in\n  - a.up[5] -> a.side",
     "7:5: a.up[5] is wired twice: here to a.side, and at t.yaml:6:5 to a.in"},
    {"units: {a: {type: test.box, where: false}}\nlinks: [a.out -> a.in]",
     "2:9: a is left out by a 'where', so this link needs a 'where' too"},
    {"units: {'a[4]': " BOX "}\nlinks: ['a[0].out -> a[1].in']",
     "2:10: a[0] is not declared; to declare an array, write a[i < size]"},
    {"units: {f: {type: test.funnel, size: 1}}", "1:9: input f.in[0] is not wired"},
    {"units: {f: {type: test.funnel, size: 1}}\nlinks: ['f.out -> f.in[2]']",
     "1:9: input f.in[0] is not wired, although in[2] is"},
    {"units: {a: " BOX ", f: {type: test.funnel, size: 1}}\nlinks: ['a.out -> f.in[0]']",
     "1:30: output f.out is not wired"},
    {"units: {c: {type: test.carrier}}\nlinks: [c.any -> c.any]",
     "2:9: c.any and c.any both carry any message, so the link has no message type"},
    {"units: {c: {type: test.carrier}, d: {type: test.carrier, payload: 8}}\n"
     "links: [c.wrapped -> d.wrapped]",
     "2:9: mismatched messages: c.wrapped has payload = 0, but d.wrapped has payload = 8"},

    {"units: {a: " BOX "}\nmodules: {m: {units: {x: {type: p}}}, p: {type: m}}",
     "2:49: module cycle: 'm' contains itself"},
    {"units: {a: " BOX "}\nmodules: {p: {type: p}}", "2:21: module cycle: 'p' is based on itself"},

    /* Limits */
    {"units:\n  a[i < 1e6, j < 1e6]: " BOX,
     "2:3: 'a' has 1000000000000 elements, more than the limit of 16777216"},
    {"modules: {m: {units: {'x[i < 5000]': " BOX "}}}\nunits: {'a[i < 5000]': {type: m}}",
     "2:10: more than the limit of 16777216 units (for i = 0)"},
    {LINK "{link: a.out -> a.in, for: i < 1e18, where: i < 0}",
     "6:32: the topology's loops take more than the limit of 200000000 turns"},
    {LINK "{link: a.out -> a.in, for: [i < 1e5, j < 1e5], where: i + j < 0}",
     "6:42: the topology's loops take more than the limit of 200000000 turns (for i = 0)"},
    {LINK "{link: a.out -> a.in, latency: 1e9}",
     "6:12: a capacity of 2000000000 messages needs more than the limit of 1 GiB for one link; "
     "give a smaller 'capacity'"},
    {"units: {'a[i < 5000]': " BOX "}\nlinks: ['a[i].up[65535] -> a[i].down[65535]']",
     "2:9: more than the limit of 268435456 ports, with the gaps in arrays (for i = 2048)"},
    {"units: {c: {type: test.carrier, payload: 64KiB}}\nlinks: [c.wrapped -> c.wrapped]",
     "2:9: the messages from c.wrapped are larger than the limit of 65536 bytes"},
};

START_TEST(bad_topologies)
{
    ck_assert_str_eq(refusal(faults[_i].yaml, NULL), text("t.yaml:%s", faults[_i].message));
}
END_TEST

static const struct {
    const char *override, *message;
} bad_overrides[] = {
    {"count", "1: expected PATH=VALUE, not 'count'"},
    {"cuont=1", "1: 'cuont' matches nothing: t.yaml has no such param; did you mean 'count'?"},
    {"mdi.size=1", "1: there is no unit 'mdi'; did you mean 'mid'?"},
    {"mid[2].size=1", "5: index 2 is out of range: 'mid' has 0 to 1 there"},
    {"mid[1].sise=1", "8: test.box has no parameter 'sise'; did you mean 'size'?"},
    {"a.size=1,size=2",
     "9: unexpected ',' in '1,size=2'; give each value a --set or a line of its own"},
    {"x*.size=1", "1: 'x*.size' matches nothing"},
    {"a.b.size=1", "1: 'a.b.size' matches nothing"},
    {"mid[cuont].size=1",
     "5: 'cuont' is no param, and the value does not use it as an index; did you mean 'count'?"},
    {"mid[i].ways=i", "13: ways must be at least 1, not 0 (for i = 0)"},
    {"a.type=test.bix", "8: unknown type 'test.bix'; did you mean 'test.box'?"},
};

START_TEST(bad_sets)
{
    ck_assert_str_eq(refusal(LINK "a.out -> a.in", SET("count=2", bad_overrides[_i].override)),
                     text("--set:2:%s", bad_overrides[_i].message));
}
END_TEST

static const struct {
    const char *override, *message;
} misplaced[] = {
    {"l2_size=1", "1: 'l2_size' matches nothing; did you mean 'cpu.l2_size'?"},
    {"l2.size=1", "1: 'l2.size' matches nothing; did you mean 'cpu.l2_size'?"},
    {"cpu[1].ways=1", "1: 'cpu[1].ways' matches nothing; did you mean 'cpu.l2.ways'?"},
    {"cpu.l3_size=1", "1: 'cpu.l3_size' matches nothing; did you mean 'l3.size'?"},
    {"cpu[2].l2_size=1", "5: index 2 is out of range: 'cpu' has 0 to 1 there"},
    {"throughput=1", "1: 'throughput' matches nothing: t.yaml has no such param; expected one of: "
                     "clock, stop_delay"},
};

START_TEST(a_misplaced_set_is_shown_its_path)
{
    const char *yaml = "modules: {tile: {params: {l2_size: 1}, "
                       "units: {l2: {type: test.box, size: l2_size}}}}\n"
                       "units: {'none[i < 0]': " BOX ", 'cpu[c < 2]': {type: tile}, l3: " BOX "}";
    ck_assert_str_eq(refusal(yaml, SET(misplaced[_i].override)),
                     text("--set:1:%s", misplaced[_i].message));
}
END_TEST

static void expect_limit(const char *yaml, const char *words)
{
    const char *message = refusal(yaml, NULL);
    ck_assert_msg(strstr(message, words), "%s", message);
}

START_TEST(deep_nesting)
{
    expect_limit(repeat("[", 1000000), "1:33: YAML is nested deeper than the limit of 32");
    expect_limit(text("clock: 1 + %s1", repeat("(", 100000)),
                 "nested deeper than the limit of 100");
    expect_limit(text("clock: 1 + %s1", repeat("-", 100000)),
                 "nested deeper than the limit of 100");
    expect_limit(text("clock: %s1", repeat("1 + ", 100000)), "more than the limit of 1000 terms");
    expect_limit(text("units: {%sa: " BOX "}", repeat("a.", 99)), "deeper than the limit of 32");
    expect_limit(text("units: {%s: " BOX "}", repeat("a", 501)), "longer than the limit of 500");
    const char *yaml = "units: {a: {type: m0}}\nmodules:\n";
    for (int i = 0; i < 40; i++)
        yaml = text("%s  m%d: {units: {a: {type: m%d}}}\n", yaml, i, i + 1);
    expect_limit(yaml, "34:17: modules are nested deeper than the limit of 32");
}
END_TEST

START_TEST(modules_that_multiply)
{
    const char *yaml = "units: {a: {type: m0}}\nmodules:\n  m30: {}\n";
    for (int i = 0; i < 30; i++)
        yaml = text("%s  m%d: {units: {a: {type: m%d}, b: {type: m%d}}}\n", yaml, i, i + 1, i + 1);
    expect_limit(yaml, "t.yaml:1:9: more than the limit of 16777216 instances of modules");
}
END_TEST

START_TEST(links_that_are_passed_over_do_not_count)
{
    const char *yaml = "units: {'a[i < 1025]': {type: test.box, where: i == 1}}\n"
                       "links: [{link: 'a[i].up[p] -> a[i].down[p]', for: p < 64Ki}]";
    ck_assert_uint_eq(load(yaml, NULL)->link_count, 65536);
}
END_TEST

START_TEST(aliases_that_multiply)
{
    const char *yaml = "a0: &a0 [x, x, x, x]\n";
    for (int i = 0; i < 20; i++)
        yaml = text("%sa%d: &a%d [*a%d, *a%d, *a%d, *a%d]\n", yaml, i + 1, i + 1, i, i, i, i);
    expect_limit(yaml, "aliases expand to more than the limit of 20000000 values");
    yaml = text("a: &a %s\nb: [", repeat("x", 160000));
    expect_limit(text("%s%s]", yaml, repeat("*a, ", 2000)), "2:8001: aliases expand to more than");
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_loop_test(tests, bad_topologies, 0, COUNT(faults));
    tcase_add_loop_test(tests, bad_sets, 0, COUNT(bad_overrides));
    tcase_add_loop_test(tests, a_misplaced_set_is_shown_its_path, 0, COUNT(misplaced));
    tcase_add_test(tests, deep_nesting);
    tcase_add_test(tests, modules_that_multiply);
    tcase_add_test(tests, links_that_are_passed_over_do_not_count);
    tcase_add_test(tests, aliases_that_multiply);
}
