/* The command, on caches whose policy and prefetcher come from a shared library. */
#include "support/command.h"
#include "support/suite.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void link_plugin(void)
{
    char built[PATH_MAX];
    (void)snprintf(built, sizeof built, "%s/tests/models/policies.so", getenv("RUNG_BUILD"));
    ck_assert_int_eq(symlink(built, "policies.so"), 0);
}

static const struct {
    const char *trace, *setting;
    unsigned long misses;
} cases[] = {
    /* In two ways, the third line displaces the second under LRU, but the first under FIFO. */
    {"0 R\n40 R\n0 R\n80 R\n0 R\n", "l1.replacement=lru", 3},
    {"0 R\n40 R\n0 R\n80 R\n0 R\n", "l1.replacement=fifo", 4},
    {"0 R\n1c0 R\n380 R\n540 R\n700 R\n", "l1.prefetcher=echo", 2},
};

START_TEST(a_plugin_decides_the_misses)
{
    link_plugin();
    write_file("t.trace", cases[_i].trace);
    write_file("t.yaml",
               "plugins: policies.so\nunits:\n"
               "  core: {type: mem.trace, file: t.trace, outstanding: 1, gap: 200}\n"
               "  l1: {type: mem.cache, size: 128, ways: 2}\n  memory: {type: mem.fixed}\n"
               "links: [core.port <-> l1.cpu, 'l1.down[0] <-> memory.up[0]']\n");
    struct process process = RUNG("run", "t.yaml", "--set", cases[_i].setting);
    ck_assert_msg(process.status == 0, "%s", process.err);
    const char *row = strstr(process.out, "  misses ");
    ck_assert_ptr_nonnull(row);
    ck_assert_uint_eq(strtoul(row + strlen("  misses "), NULL, 10), cases[_i].misses);
    process_finish(&process);
}
END_TEST

START_TEST(their_state_survives_threads_and_checkpoints)
{
    link_plugin();
    write_file(
        "t.yaml",
        "plugins: policies.so\nunits:\n"
        "  tester: {type: mem.tester, requests: 500, lines: 16, stride: 256}\n"
        "  l1[i < 2]: {type: mem.cache, size: 256, ways: 4, replacement: fifo, prefetcher: echo}\n"
        "  bus: {type: mem.bus}\n  dram: {type: mem.dram}\n"
        "links:\n  - tester.cpu[i] <-> l1[i].cpu\n  - l1[i].down[0] <-> bus.up[i]\n"
        "  - bus.down[0] <-> dram.up[0]\n");
    struct process process = RUNG("verify", "t.yaml");
    ck_assert_msg(process.status == 0, "%s%s", process.out, process.err);
    assert_contains(process.out, "checkpoint  same");
    process_finish(&process);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, a_plugin_decides_the_misses, 0, sizeof cases / sizeof cases[0]);
    tcase_add_test(tests, their_state_survives_threads_and_checkpoints);
}
