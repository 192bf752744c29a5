/* The times and messages of caches, buses and networks, against hand calculation. */
#include "cache_script.h"
#include "support/suite.h"

#include <rung/access.h>
#include <stdlib.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Two cores with two private levels each, then a crossbar, a shared level and memory. */
static struct run run_directory(const char *first, const char *second)
{
    return run_formatted(
        "units:\n"
        "  a: {type: test.script, text: '%s'}\n  b: {type: test.script, text: '%s'}\n"
        "  l1[i < 2]: {type: mem.cache, size: 128, ways: 2, latency: 2}\n"
        "  l2[i < 2]: {type: mem.cache, size: 256, ways: 4, latency: 7}\n"
        "  crossbar: {type: mem.crossbar, latency: 4}\n"
        "  l3: {type: mem.cache, latency: 19}\n"
        "  memory: {type: mem.fixed, latency: 100}\n"
        "links:\n"
        "  - a.port <-> l1[0].cpu\n  - b.port <-> l1[1].cpu\n"
        "  - {link: 'l1[i].down[0] <-> l2[i].up[0]', latency: 3}\n"
        "  - l2[i].down[0] <-> crossbar.up[i]\n  - crossbar.down[0] <-> l3.up[0]\n"
        "  - {link: 'l3.down[0] <-> memory.up[0]', latency: 10}\n",
        first, second);
}

enum {
    L1 = 1 + 2 + 1,
    L2 = L1 + 3 + 7 + 3,
    CROSSING = 1 + 4 + 1,
    L3 = L2 + CROSSING + 19 + CROSSING,
    MEMORY = L3 + 10 + 100 + 10,
    PROBE = CROSSING + 7 + 3 + 2 + 3 + CROSSING, /* to the other core's first level and back */
};

struct timing {
    const char *first, *second;
    uint64_t latency, level, origin;
};

static void check_timing(struct run run, const struct timing *expected)
{
    ck_assert_uint_eq(run_counter(&run, "a", "latency"), expected->latency);
    ck_assert_uint_eq(run_counter(&run, "a", "level"), expected->level);
    ck_assert_uint_eq(run_counter(&run, "a", "origin"), expected->origin);
    run_finish(&run);
}

static const struct timing directory_timings[] = {
    {"L0", "", MEMORY, 3, RUNG_FROM_MEMORY},
    {"L0 L8", "", L1, 1, RUNG_FROM_CACHE},
    {"L0 A0", "", L1, 1, RUNG_FROM_CACHE}, /* E becomes M in silence */
    {"L0 L40 L80 L0", "", L2, 2, RUNG_FROM_CACHE},
    {"@1000 F0", "F0", L3, 3, RUNG_FROM_CACHE}, /* code is never exclusive */
    {"@1000 L0", "S0", L3 + PROBE, 3, RUNG_FROM_PEER},
    {"@1000 S0", "S0", L3 + PROBE, 3, RUNG_FROM_PEER},
    {"F0 @2000 S0", "@1000 L0", L3 + PROBE, 3, RUNG_FROM_PEER},
};

START_TEST(a_directory_takes_the_sum_of_its_parts)
{
    const struct timing *timing = &directory_timings[_i];
    check_timing(run_directory(timing->first, timing->second), timing);
}
END_TEST

enum {
    SNOOPED = L1 + 1 + 5 + (1 + 2 + 1) + 1, /* with the links to and from the bus */
    TRANSFER = 64 / 16,
};

static const struct timing bus_timings[] = {
    {"L0", "", SNOOPED + 1 + 100 + 1 + TRANSFER, 1, RUNG_FROM_MEMORY},
    {"@1000 L0", "S0", SNOOPED + TRANSFER, 1, RUNG_FROM_PEER},
    {"@1000 S0", "L0", SNOOPED + TRANSFER, 1, RUNG_FROM_PEER},
    {"L0 @2000 S0", "@1000 L0", SNOOPED, 1, RUNG_FROM_PEER},
};

START_TEST(a_bus_takes_the_sum_of_its_parts)
{
    const struct timing *timing = &bus_timings[_i];
    check_timing(run_formatted("units:\n  a: {type: test.script, text: '%s'}\n"
                               "  b: {type: test.script, text: '%s'}\n"
                               "  l1[i < 2]: {type: mem.cache, latency: 2}\n"
                               "  bus: {type: mem.bus, latency: 5, width: 16}\n"
                               "  memory: {type: mem.fixed, latency: 100}\n"
                               "links:\n  - a.port <-> l1[0].cpu\n  - b.port <-> l1[1].cpu\n"
                               "  - l1[i].down[0] <-> bus.up[i]\n"
                               "  - bus.down[0] <-> memory.up[0]\n",
                               timing->first, timing->second),
                 timing);
}
END_TEST

/* A line's 72 bytes are 5 flits, so its tail is 4 cycles behind. Memory is in tile 0. */
START_TEST(a_mesh_adds_its_hops_and_flits)
{
    const char *source = getenv("RUNG_SOURCE");
    struct run run = run_formatted(
        "include: %s/topologies/modules/noc.yaml\n"
        "units:\n  a: {type: test.script, text: L0}\n  l1: {type: mem.cache, latency: 2}\n"
        "  noc: {type: noc_mesh, columns: 3, rows: 1, networks: 3, payload: 56, model: %s}\n"
        "  gateway[t < 3]: {type: mem.gateway}\n  memory: {type: mem.fixed, latency: 100}\n"
        "links:\n  - a.port <-> l1.cpu\n  - l1.down[0] <-> gateway[2].up[0]\n"
        "  - gateway[t].net <-> noc.interface[t].endpoint[0]\n"
        "  - gateway[0].down[0] <-> memory.up[0]\n",
        source ? source : ".", _i ? "flit" : "light");
    const uint64_t routers = 3 * 3, wires = 2 + 2 * 2 + 2, gateways = 2 * (1 + 1);
    ck_assert_uint_eq(run_counter(&run, "a", "latency"),
                      L1 + 2 * (routers + wires + gateways) + 100 + 4);
    ck_assert_uint_eq(run_counter(&run, "mem.gateway", "bytes"), 8 + 72);
    run_finish(&run);
}
END_TEST

/* Both first levels share the line while the second keeps it exclusively. */
START_TEST(a_shared_level_stays_exclusive_under_sharers)
{
    struct run run =
        run_formatted("units:\n  a: {type: test.script, text: 'L0 @2000 S0'}\n"
                      "  b: {type: test.script, text: '@1000 L0'}\n"
                      "  l1[i < 2]: {type: mem.cache}\n  l2: {type: mem.cache, size: 64KiB}\n"
                      "  l3: {type: mem.cache, size: 64KiB}\n  memory: {type: mem.fixed}\n"
                      "links:\n  - a.port <-> l1[0].cpu\n  - b.port <-> l1[1].cpu\n"
                      "  - l1[i].down[0] <-> l2.up[i]\n  - l2.down[0] <-> l3.up[0]\n"
                      "  - l3.down[0] <-> memory.up[0]\n");
    ck_assert_uint_eq(run_counter(&run, "l1[0]", "downgrades"), 1);
    ck_assert_uint_eq(run_counter(&run, "l1[0]", "upgrades"), 1);
    ck_assert_uint_eq(run_counter(&run, "l1[1]", "invalidations"), 1);
    ck_assert_uint_eq(run_counter(&run, "l3", "requests"), 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_write_invalidates_every_sharer)
{
    const unsigned sharers = (64U << _i) + 1;
    struct run run = run_formatted(
        "params: {n: %u}\nunits:\n"
        "  core[i < n + 1]:\n    - {where: i < n, type: test.script, text: 'L0 @20000 L0'}\n"
        "    - {type: test.script, text: '@10000 S0'}\n"
        "  l1[i < n + 1]: {type: mem.cache, size: 64, ways: 1}\n"
        "  l2: {type: mem.cache}\n  memory: {type: mem.fixed}\n"
        "links:\n  - core[i].port <-> l1[i].cpu\n  - l1[i].down[0] <-> l2.up[i]\n"
        "  - l2.down[0] <-> memory.up[0]\n",
        sharers);
    ck_assert_uint_eq(run_counter(&run, "mem.cache", "invalidations"), sharers);
    ck_assert_uint_eq(run_counter(&run, "l2", "requests"), 2 * sharers + 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_fetch_and_a_load_of_one_line_are_both_answered)
{
    struct run run = run_alone("type: test.script, text: F0 +L8", "ways: 8");
    ck_assert_uint_eq(run_counter(&run, "core", "answers"), 2);
    ck_assert_uint_eq(run_counter(&run, "l1", "merged"), 1);
    ck_assert_uint_eq(run_counter(&run, "memory", "reads"), 1);
    run_finish(&run);
    run = run_directory("F0", "L8");
    ck_assert_uint_eq(run_counter(&run, "test.script", "answers"), 2);
    ck_assert_uint_eq(run_counter(&run, "memory", "reads"), 1);
    run_finish(&run);
}
END_TEST

START_TEST(misses_overlap_up_to_the_mshrs)
{
    static const struct {
        const char *script, *cache;
        uint64_t latency, stalls;
    } cases[] = {
        {"type: test.script, text: L0 +L40 +L80", "mshrs: 3", L1 + 102, 0},
        /* Sent in cycle 2, it leaves with the first fill, in cycle 105. */
        {"type: test.script, text: L0 +L40 +L80", "mshrs: 2", 105 + 102 + 1 - 2, 1},
        {"type: test.script, text: L0 +L40 +L80", "size: 128, ways: 2", 105 + 102 + 1 - 2, 1},
    };
    struct run run = run_alone(cases[_i].script, cases[_i].cache);
    ck_assert_uint_eq(run_counter(&run, "core", "latency"), cases[_i].latency);
    ck_assert_uint_eq(run_counter(&run, "l1", "stalls"), cases[_i].stalls);
    run_finish(&run);
}
END_TEST

START_TEST(ports_limit_the_rate_of_hits)
{
    const unsigned ports = (unsigned)_i + 1;
    struct run run = run_formatted(
        "units:\n  core[i < 4]: {type: mem.random, requests: 3000, footprint: 64}\n"
        "  l1: {type: mem.cache, ports: %u}\n  memory: {type: mem.fixed, latency: 1}\n"
        "links: ['core[i].port <-> l1.up[i]', 'l1.down[0] <-> memory.up[0]']\n",
        ports);
    ck_assert_uint_ge(run_outcome(&run)->cycles, 12000 / ports);
    ck_assert_uint_le(run_outcome(&run)->cycles, 12000 / ports + 20);
    run_finish(&run);
}
END_TEST

START_TEST(only_dirty_victims_are_written_back)
{
    struct run run = run_alone("type: test.script, text: S0 L40 L80 A80 Lc0", "size: 64, ways: 1");
    ck_assert_uint_eq(run_counter(&run, "l1", "evictions"), 3);
    ck_assert_uint_eq(run_counter(&run, "l1", "write_backs"), 2);
    ck_assert_uint_eq(run_counter(&run, "l1", "bytes"), (4 + 2) * 64);
    ck_assert_uint_eq(run_counter(&run, "memory", "writes"), 2);
    run_finish(&run);
}
END_TEST

START_TEST(a_fixed_memory_keeps_its_latency_and_gap)
{
    struct run run = run_formatted("units:\n  a: {type: test.script, text: L0 +S40 +L80}\n"
                                   "  memory: {type: mem.fixed, latency: 50, gap: %d}\n"
                                   "links: ['a.port <-> memory.up[0]']\n",
                                   _i * 10);
    /* With the gap, the third is sent in cycle 2 and taken in cycle 21. */
    ck_assert_uint_eq(run_counter(&run, "a", "latency"), _i ? 21 + 50 + 1 - 2 : 52);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_directory_takes_the_sum_of_its_parts, 0, COUNT(directory_timings));
    tcase_add_loop_test(tests, a_bus_takes_the_sum_of_its_parts, 0, COUNT(bus_timings));
    tcase_add_loop_test(tests, a_mesh_adds_its_hops_and_flits, 0, 2);
    tcase_add_test(tests, a_shared_level_stays_exclusive_under_sharers);
    tcase_add_loop_test(tests, a_write_invalidates_every_sharer, 0, 3);
    tcase_add_test(tests, a_fetch_and_a_load_of_one_line_are_both_answered);
    tcase_add_loop_test(tests, misses_overlap_up_to_the_mshrs, 0, 3);
    tcase_add_loop_test(tests, ports_limit_the_rate_of_hits, 0, 3);
    tcase_add_test(tests, only_dirty_victims_are_written_back);
    tcase_add_loop_test(tests, a_fixed_memory_keeps_its_latency_and_gap, 0, 2);
}
