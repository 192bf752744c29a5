/* Input past each limit that the manual states is refused by name, in little memory. */
#include "cap.h"
#include "topology/document.h"
#include "workloads/fixture.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LONG = 1 << 18
};

/* A file is `head`, `times` pieces and `tail`. In a piece '@' is its number, and '^' the next. */
struct text {
    const char *head, *piece;
    unsigned times;
    const char *tail;
};

static void write_text(const char *path, struct text text)
{
    FILE *file = fopen(path, "we");
    ck_assert_ptr_nonnull(file);
    (void)fputs(text.head, file);
    for (unsigned i = 0; i < text.times; i++) {
        for (const char *at = text.piece; *at; at++) {
            if (*at == '@' || *at == '^')
                (void)fprintf(file, "%u", i + (*at == '^'));
            else
                (void)putc_unlocked(*at, file);
        }
    }
    (void)fputs(text.tail ? text.tail : "", file);
    ck_assert_int_eq(fclose(file), 0);
}

#define RELAY "{type: basic.relay}"
#define SWITCHES(count) "units: {'s[i < " count "]': {type: net.switch}}\n"
#define LOOP(keys) "units: {a: " RELAY "}\nlinks: [{link: a.out -> a.in, " keys "}]"
#define LEFT_OUT "{type: basic.relay, where: no}"

static const struct limit {
    const char *message;
    struct text text;
    unsigned mib; /* if what is within the limit takes more than USUAL_MIB */
} topology_limits[] = {
    {"16777217 elements, more than the limit of 16777216", .text = {.head = SWITCHES("16Mi + 1")}},
    {"more than the limit of 16777216 units",
     .text = {.head = "modules: {m: {units: {'a[i < 4097]': " RELAY
                      "}}}\nunits: {'b[i < 4096]': {type: m}}"}},
    {"more than the limit of 16777216 instances of modules",
     .text = {"units: {a: {type: m0}}\nmodules:\n  m24: {}\n",
              "  m@: {units: {a: {type: m^}, b: {type: m^}}}\n", 24, NULL}},
    {"more than the limit of 67108864 units, instances and ports of modules",
     .text = {"units:\n", "  a@[i < 16Mi]: " LEFT_OUT "\n", 4, "  b: " RELAY}, 256 + USUAL_MIB},
    {"more than the limit of 67108864 links",
     .text = {.head =
                  SWITCHES("513") "links: [{link: 's[i].up[p] <-> s[i].down[p]', for: p < 64Ki}]"}},
    {"more than the limit of 67108864 links",
     .text = {.head = "units: {'m[i < 1025]': {type: m}}\nmodules:\n  m:\n    " SWITCHES(
                  "1") "    links: [{link: 's[0].up[p] -> s[0].down[p]', for: p < 64Ki}]"}},
    {"more than the limit of 268435456 ports, with the gaps in arrays",
     .text = {.head = SWITCHES("2000") "links: ['s[i].up[65535] <-> s[i].down[65535]']"}},
    {"index 65536 is out of range: a port array has 0 to 65535",
     .text = {.head = SWITCHES("1") "links: ['s[0].up[65536] <-> s[0].down[0]']"}},
    {"width must be at most 65535, not 65536", .text = {.head = LOOP("width: 64Ki")}},
    {"latency must be at most 1000000000", .text = {.head = LOOP("latency: 1G + 1")}},
    {"period must be at most 1000000000",
     .text = {.head = "units: {a: {type: basic.relay, period: 1G + 1}}"}},
    {"stop_delay must be at most 1000000000", .text = {.head = "stop_delay: 1G + 1"}},
    {"more than the limit of 1 GiB for one link", .text = {.head = LOOP("capacity: 64Mi")}},
    {"more than the limit of 200000000 turns",
     .text = {.head = LOOP("for: 'i < 20k, j < 10k', where: i < j")}},
    {"more than the limit of 8 dimensions",
     .text = {"units: {'a[", "i@ < 1, ", 8, "j < 1]': " RELAY "}"}},
    {"more than the limit of 16 index variables",
     .text = {"units: {a: " RELAY "}\nlinks:\n- link: a.out -> a.in\n  for: ", "i@ < 1, ", 16,
              "j < 1"}},
    {"a path is longer than the limit of 500 bytes",
     .text = {"units: {", "a", 501, ": " RELAY "}"}},
    {"the text is longer than the limit of 4096 bytes",
     .text = {"params:\n  a0: x\n", "  a^: ${a@}${a@}\n", 60, NULL}},
    {"YAML is nested deeper than the limit of 32", .text = {"", "[", LONG, NULL}},
    {"modules are nested deeper than the limit of 32",
     .text = {"units: {a: {type: m0}}\nmodules:\n", "  m@: {units: {a: {type: m^}}}\n", 32, NULL}},
    {"modules are nested deeper than the limit of 32",
     .text = {LOOP("width: 1") "\nmodules:\n", "  unused@: {units: {a: {type: unused^}}}\n", 2000,
              NULL}},
    {"presets are nested deeper than the limit of 32",
     .text = {"units: {a: {type: m0}}\nmodules:\n", "  m@: {type: m^}\n", 33, NULL}},
    {"an expression has more than the limit of 1000 terms", .text = {"clock: ", "1 + ", LONG, "1"}},
    {"an expression is nested deeper than the limit of 100",
     .text = {"clock: 1 + ", "(", LONG, NULL}},
    {"a number has more than 100 digits", .text = {"clock: 1 + ", "1", LONG, NULL}},
    {"aliases expand to more than the limit of 20000000 values",
     .text = {"a0: &a0 x\n", "a^: &a^ [*a@, *a@, *a@, *a@]\n", 30, NULL}},
    {"aliases expand to more than the limit of 20000000 values",
     .text = {"a0: &a0 {x: 1}\n", "a^: &a^ {<<: [*a@, *a@, *a@, *a@]}\n", 30, NULL}},
};

START_TEST(limits_of_a_topology)
{
    const struct limit *limit = &topology_limits[_i];
    write_text("t.yaml", limit->text);
    assert_refused_within(limit->mib ? limit->mib : USUAL_MIB, WORDS("check", "t.yaml"),
                          limit->message);
}
END_TEST

START_TEST(limits_of_a_topologys_files)
{
    for (int i = 0; i <= RUNG_NESTING_MAX; i++) {
        char name[16], text[32];
        (void)snprintf(name, sizeof name, "%d.yaml", i);
        (void)snprintf(text, sizeof text, "include: %d.yaml", i + 1);
        write_file(name, text);
    }
    assert_refused_within(USUAL_MIB, WORDS("check", "0.yaml"),
                          "32.yaml:1:10: includes are nested deeper than the limit of 32");
    ck_assert_int_eq(truncate("1.yaml", 1 << 30), 0);
    assert_refused_within(USUAL_MIB, WORDS("check", "0.yaml"),
                          "1.yaml:1:1: the topology's files are larger than the limit of 1 GiB");
}
END_TEST

static void read_after(struct rung_load *load, struct rung_document_totals totals)
{
    jmp_buf escape;
    load->escape = &escape;
    if (!setjmp(escape))
        rung_document_read(load, "t.yaml", fopen("t.yaml", "re"), &totals);
    load->escape = NULL;
}

/* So many values take gigabytes while they are still within the limit, so the count starts high. */
START_TEST(the_limit_of_yaml_values)
{
    struct rung_error error = {0};
    struct rung_arena kept = {0};
    rung_source_lines lines = {0};
    struct rung_load load = {
        .error = &error, .kept = &kept, .lines = &lines, .next_position = RUNG_POSITION_START};
    write_file("t.yaml", "[a, b, c]");
    read_after(&load, (struct rung_document_totals){.nodes = 100000000 - 2});
    ck_assert_str_eq(error.text, "t.yaml:1:8: more than the limit of 100000000 YAML values");
    rung_arena_finish(&load.arena);
    rung_arena_finish(&kept);
    free(lines.items);
}
END_TEST

#define REPLAY "check", "mesh", "--set=k=2", "--set=replay=f"
#define SIZES "check", "mesh", "--set=k=2", "--set=flow_sizes=f"
#define REQUESTS "check", "dram", "--set=trace=f"

static const struct use {
    const char *words[6];
    struct limit limit;
} uses[] = {
    {{REPLAY}, {"f:1:1: the line is longer than 262144 bytes", {"", "0", LONG + 1, NULL}, 0}},
    {{SIZES}, {"f:1:1: the line is longer than 262144 bytes", {"", "0", LONG + 1, NULL}, 0}},
    {{REQUESTS}, {"f:1:1: the line is longer than 262144 bytes", {"", "0", LONG + 1, NULL}, 0}},
    {{REPLAY}, {"the size may be 1125899906842624 at most", .text.head = "0,1,2,1125899906842625"}},
    {{SIZES}, {"a flow may have 2^50 bytes at most", .text.head = "1125899906842625 1"}},
    {{SIZES},
     {"f:1000001:1: more than the limit of 1000000 sizes", {"", "1 1\n", 1000001, NULL}, 0}},
    {{REPLAY},
     {"ends after 0 of the 18446744073709551615 flows", .text.head = "18446744073709551615"}},
    {{REPLAY},
     {"the header says 'Triggers 4294967295', but the file has 0",
      .text.head = "Nodes 4294967295\nTriggers 4294967295"}},
    {{"check", "mesh", "--set=k=91", "--set=routing=table"},
     {"serves at most 8192 routers, and there are 8281", .text.head = "", .mib = 128}},
    {{"check", "mesh", "--set=vcs=65"}, {"vcs must be at most 64, not 65", .text.head = ""}},
    {{"check", "f"},
     {"0 to 65535 (for n = 262144 in coordinator)",
      .text.head = "include: modules/traffic.yaml\nparams: {nodes: 256Ki + 1, flow_bytes: 1}"}},
    {{"run", "mesh", "--threads=1025"}, {"from 1 to 1024, not '1025'", .text.head = ""}},
    {{"sweep", "mesh", "--vary=seed=1:1001", "--vary=k=1:1000"},
     {"1000000 points at most", .text.head = ""}},
};

START_TEST(limits_of_workloads_and_models)
{
    const struct limit *limit = &uses[_i].limit;
    write_text("f", limit->text);
    assert_refused_within(limit->mib ? limit->mib : USUAL_MIB, uses[_i].words, limit->message);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, limits_of_a_topology, 0, LENGTH(topology_limits));
    tcase_add_test(tests, limits_of_a_topologys_files);
    tcase_add_test(tests, the_limit_of_yaml_values);
    tcase_add_loop_test(tests, limits_of_workloads_and_models, 0, LENGTH(uses));
}
