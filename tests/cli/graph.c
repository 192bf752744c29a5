/* What `rung graph` writes. tests/install has Graphviz itself draw it. */
#include "samples.h"

static void assert_draws(struct process process, const char *const *lines)
{
    ck_assert_msg(process.status == 0, "%s", process.err);
    for (; *lines; lines++)
        assert_contains(process.out, *lines);
    process_finish(&process);
}

START_TEST(arrays_fold_and_unfold)
{
    write_samples();
    assert_draws(RUNG("graph", "chain.yaml", "--set", "n=1200"),
                 WORDS("  n0 [label=\"dst\\nbasic.sink\"];\n"
                       "  n1 [label=\"mid × 1,200\\nbasic.relay\", shape=box3d];\n"
                       "  n2 [label=\"src\\nbasic.source\"];\n"
                       "  n1 -> n0 [label=\"out → in\"];\n"
                       "  n1 -> n1 [label=\"out → in × 1,199\"];\n"
                       "  n2 -> n1 [label=\"out → in\"];\n}\n"));
    assert_draws(RUNG("graph", "chain.yaml", "--unfold"),
                 WORDS("n1 [label=\"mid[0]\\n", "n2 [label=\"mid[1]\\n", "n1 -> n2 "));
}

START_TEST(two_way_links_are_one_edge)
{
    /* 3 leaves of 5 hosts, and 3 x 2 links to spines. */
    assert_draws(
        RUNG("graph", "leaf-spine", "--set", "leaves=3", "--set", "spines=2", "--set", "hosts=5"),
        WORDS("shape=box3d];\n"
              "  n0 -> n1 [label=\"port ↔ down × 15\\nlatency 10\", dir=both];\n"
              "  n1 -> n2 [label=\"up ↔ down × 6\\nlatency 50\", dir=both];\n}\n"));
}

START_TEST(modules_are_boxes)
{
    write_file("a.yaml", "modules:\n"
                         "  loop:\n"
                         "    params: {delay: 1}\n"
                         "    units: {r: {type: basic.relay}}\n"
                         "    links: [{link: r.out -> r.in, latency: delay}]\n"
                         "  pair:\n"
                         "    units: {'x[i < 2]': {type: loop, delay: 3 + i}, y: {type: loop}}\n"
                         "units: {'p[i < 5]': {type: pair}, p-q: {type: loop}}\n");
    assert_draws(RUNG("graph", "a.yaml"),
                 WORDS("  label=\"p-q\";\n  n0 [label=\"r\\nbasic.relay\"];\n  }\n"
                       "  subgraph cluster1 {\n  label=\"p\";\n"
                       "  subgraph cluster2 {\n  label=\"x\";\n  n1 [label=\"r × 10\\n",
                       "  }\n  subgraph cluster3 {\n  label=\"y\";\n  n2 [label=\"r × 5\\n",
                       "n1 -> n1 [label=\"out → in × 10\\nlatency 3 to 4\"]"));
}

static const char *const markup[] = {"'a\"b'", "'a\\N'", "a&amp;", "a<b>"};

/* The writer relies on this. */
START_TEST(no_name_can_hold_markup)
{
    char text[100];
    (void)snprintf(text, sizeof text, "units:\n  %s: {type: basic.relay}\n", markup[_i]);
    write_file("a.yaml", text);
    struct process run = RUNG("graph", "a.yaml", "-o", "a.dot");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "expected '.', '[' or the end of the name");
    ck_assert_uint_eq(count_files("."), 1);
    process_finish(&run);
}

START_TEST(a_full_disk_is_a_failure)
{
    struct process run = RUNG("graph", "three-units", "-o", "/dev/full");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "No space left on device");
    process_finish(&run);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, arrays_fold_and_unfold);
    tcase_add_test(tests, two_way_links_are_one_edge);
    tcase_add_test(tests, modules_are_boxes);
    tcase_add_loop_test(tests, no_name_can_hold_markup, 0, sizeof markup / sizeof markup[0]);
    tcase_add_test(tests, a_full_disk_is_a_failure);
}
