/* Includes, relative paths, and files as editors save them. */
#include "fixture.h"

#include <string.h>
#include <uchar.h>
#include <unistd.h>

START_TEST(includes_merge_and_the_includer_wins)
{
    write_file("lib/presets.yaml", "modules: {big: {type: test.box, size: 1MiB}}");
    write_file("lib/base.yaml", "include: presets.yaml\n"
                                "clock: 2GHz\n"
                                "params: {k: {default: 2, max: 9}, n: k * k}\n"
                                "units: {'a[i < n]': {type: big}}\n"
                                "set: {a.ways: 1, 'a[0].ways': 2}\n");
    write_file("top.yaml", "include: [lib/base.yaml, lib/../lib/presets.yaml]\n"
                           "params: {k: 1}\n"
                           "units: {b: {type: big, delay: 2ns}}\n"
                           "links: ['a[0].out -> b.in']\n"
                           "set: {'a[0].ways': 3}\n");
    const struct rung_topology *topology = load_file("top.yaml", NULL);
    ck_assert_str_eq(all_links(topology), "a[0].out>b.in");
    ck_assert_str_eq(all_values(topology, "size"), "1048576 1048576");
    ck_assert_str_eq(all_values(topology, "ways"), "3 4");
    ck_assert_str_eq(all_values(topology, "delay"), "1 4");
    ck_assert_str_eq(refusal("include: lib/base.yaml\nparams: {k: 10}", NULL),
                     "t.yaml:2:13: k must be at most 9, not 10");
}
END_TEST

#define VARIANT "include: base.yaml\nparams: "

START_TEST(a_variant_cannot_misspell_a_param)
{
    write_file("base.yaml", "params: {rows: 2, spare: 0}\n"
                            "modules: {m: {params: {banks: 1, wait: wait},\n"
                            "              units: {x: {type: test.box, size: banks}}}}\n"
                            "units: {a: {type: test.box, size: rows, ways: 2}}\n");
    ck_assert_str_eq(refusal(VARIANT "{rwos: 4}", NULL),
                     "t.yaml:2:10: no included file has the param 'rwos', and nothing uses it; "
                     "did you mean 'rows'?");
    /* A unit's parameter, a module's own param, and one that is only set. */
    ck_assert(strstr(refusal(VARIANT "{ways: 4}", NULL), "has the param 'ways'"));
    ck_assert(strstr(refusal(VARIANT "{banks: 4}", NULL), "has the param 'banks'"));
    ck_assert(strstr(refusal(VARIANT "{n: 4}", SET("n=5")), "has the param 'n'"));

    load(VARIANT "{spare: 1, wait: 4}", NULL);
    load(VARIANT "{n: 4, rows: n}", NULL);
    load(VARIANT "{n: 4}", SET("a.size=n"));
    load(VARIANT "{n: 4}\nclock: n * 1GHz", NULL);
    load(VARIANT "{n: 4}\nunits: {'b[i < n]': {type: test.box}}", NULL);
    load(VARIANT "{n: 4}\nunits: {b: {type: test.box, where: no, size: n}}", NULL);
    load(VARIANT "{n: 4}\nlinks: [{link: a.out -> a.in, latency: n}]", NULL);
}
END_TEST

START_TEST(a_path_is_relative_to_where_it_was_written)
{
    write_file("lib/reader.yaml", "modules:\n"
                                  "  reader:\n"
                                  "    params: {input: own.csv}\n"
                                  "    units: {x: {type: test.box, trace: input}}\n");
    write_file("examples/e.yaml", "include: ../lib/reader.yaml\n"
                                  "params: {folder: here}\n"
                                  "units:\n"
                                  "  a: {type: reader}\n"
                                  "  b: {type: reader, input: traces/b.csv}\n"
                                  "  c[i < 2]: {type: reader, input: '${folder}/${i}.csv'}\n"
                                  "  d: {type: reader, input: /data/d.csv}\n"
                                  "  e: {type: test.box}\n");
    const struct rung_topology *topology = load_file("examples/e.yaml", SET("folder=mine"));
    const char *here = current_folder();
    ck_assert_str_eq(value_at(topology, "a.x", "trace").text, text("%s/lib/own.csv", here));
    ck_assert_str_eq(value_at(topology, "b.x", "trace").text,
                     text("%s/examples/traces/b.csv", here));
    ck_assert_str_eq(value_at(topology, "c[1].x", "trace").text, text("%s/mine/1.csv", here));
    ck_assert_str_eq(value_at(topology, "d.x", "trace").text, "/data/d.csv");
    ck_assert_str_eq(value_at(topology, "e", "trace").text, "");
}
END_TEST

START_TEST(yaml_syntax_is_no_part_of_a_file_name)
{
    const struct rung_topology *topology =
        load("units:\n  a:\n    type: |\n      test.box\n    trace: >\n      /a\n      b\n", NULL);
    ck_assert_str_eq(value_at(topology, "a", "trace").text, "/a b");
    ck_assert_str_eq(refusal("units: {a: {type: test.box, trace: NULL}}", NULL),
                     "t.yaml:1:36: trace has no value");
}
END_TEST

START_TEST(bad_files)
{
    write_file("a.yaml", "include: sub/b.yaml");
    write_file("sub/b.yaml", "\ninclude: ../a.yaml");
    ck_assert_str_eq(file_refusal("a.yaml"),
                     "sub/b.yaml:2:10: include cycle: 'sub/../a.yaml' ends up including itself");
    ck_assert_str_eq(file_refusal("none.yaml"),
                     "none.yaml: cannot open: No such file or directory");
    ck_assert_str_eq(file_refusal("sub"), "sub:1:1: cannot read the file: Is a directory");
    ck_assert_str_eq(refusal("include: none.yaml", NULL),
                     "t.yaml:1:10: cannot include 'none.yaml': No such file or directory");
    ck_assert_str_eq(refusal("include: sub", NULL),
                     "t.yaml:1:10: cannot include 'sub': it is not a plain file");
    ck_assert_str_eq(refusal("units:\n  # caf\xe9 au lait\n", NULL),
                     "t.yaml:2:8: invalid trailing UTF-8 octet; save the file as UTF-8 text");
    ck_assert_int_eq(truncate("a.yaml", (1L << 30) + 1), 0);
    ck_assert_str_eq(file_refusal("a.yaml"),
                     "a.yaml:1:1: the topology's files are larger than the limit of 1 GiB");
    for (int i = 0; i < 40; i++)
        write_file(text("%d.yaml", i), text("include: %d.yaml", i + 1));
    ck_assert_str_eq(file_refusal("0.yaml"),
                     "32.yaml:1:10: includes are nested deeper than the limit of 32");
}
END_TEST

#define SAVED "\ufeff---\r\nunits:\r\n  m\u00e9moire: {type: test.box, size: 4}\r\n...\r\n---\r\n"
#define IN_UTF16(literal) u"" literal

START_TEST(encodings)
{
    static const char16_t wide[] = IN_UTF16(SAVED);
    write_bytes("16.yaml", wide, sizeof wide - sizeof wide[0]);
    write_file("8.yaml", SAVED);
    ck_assert_uint_eq(value_at(load_file("16.yaml", NULL), "m\u00e9moire", "size").natural, 4);
    ck_assert_uint_eq(value_at(load_file("8.yaml", NULL), "m\u00e9moire", "size").natural, 4);
    ck_assert_str_eq(refusal("params: {\u00e9: 0}\r\nclock: \u00e9 / \u00e9\r\n", NULL),
                     "t.yaml:2:10: division by zero");
}
END_TEST

START_TEST(anchors_and_merge_keys)
{
    const struct rung_topology *topology = load("units:\n"
                                                "  a: &small {type: test.box, size: 1, ways: 2}\n"
                                                "  b: &large {size: &nine 9, <<: *small}\n"
                                                "  c: {<<: [{ways: *nine}, *large, *small]}\n"
                                                "  d: *small\n",
                                                NULL);
    ck_assert_str_eq(all_values(topology, "size"), "1 9 9 1");
    ck_assert_str_eq(all_values(topology, "ways"), "2 2 9 2");
}
END_TEST

START_TEST(merged_keys_stand_where_they_are_merged)
{
    const struct rung_topology *topology =
        load("units: {a: &box {type: test.box}, <<: {b: *box, d: 0, c: *box}, d: *box}\n"
             "set: {a.ways: 1, <<: {'*.ways': 2}, c.ways: 3}\n",
             NULL);
    ck_assert_str_eq(all_paths(topology), "a b c d");
    ck_assert_str_eq(all_values(topology, "ways"), "2 2 3 2");
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_test(tests, includes_merge_and_the_includer_wins);
    tcase_add_test(tests, a_variant_cannot_misspell_a_param);
    tcase_add_test(tests, a_path_is_relative_to_where_it_was_written);
    tcase_add_test(tests, yaml_syntax_is_no_part_of_a_file_name);
    tcase_add_test(tests, bad_files);
    tcase_add_test(tests, encodings);
    tcase_add_test(tests, anchors_and_merge_keys);
    tcase_add_test(tests, merged_keys_stand_where_they_are_merged);
}
