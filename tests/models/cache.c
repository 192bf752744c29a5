/* Caches against hand calculation and a plain model of LRU. */
#include "cache_script.h"
#include "support/suite.h"

#include <rung/cache.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Reads `lines` lines that lie `stride` apart, `passes` times, one after the other. */
struct sweep {
    RUNG_DUPLEX(rung_access, rung_access) port;
    uint64_t sent, lines, passes;
    int64_t stride;
    bool is_open, scatters;
};

static uint64_t swept_line(uint64_t step, uint64_t lines, bool scatters)
{
    return (scatters ? rung_mix(step) : step) % lines;
}

static rung_cycle work(struct sweep *sweep, rung_cycle now)
{
    (void)now;
    if (rung_peek(&sweep->port.in)) {
        rung_take(&sweep->port.in);
        sweep->is_open = false;
    }
    if (sweep->is_open || sweep->sent == sweep->lines * sweep->passes)
        return RUNG_IDLE;
    uint64_t line = swept_line(sweep->sent++, sweep->lines, sweep->scatters);
    struct rung_access request = {.address = line * (uint64_t)sweep->stride, .instruction = 0x400};
    sweep->is_open = rung_send(&sweep->port.out, &request);
    return RUNG_IDLE;
}

RUNG_UNIT(sweep, "test.sweep", "Reads lines in turn", work, RUNG_PARAM(lines, 1, "", "Lines"),
          RUNG_PARAM(passes, 2, "", "Passes"), RUNG_PARAM(stride, 64, "", "Stride"),
          RUNG_PARAM(scatters, false, "", "Whether it jumps about"),
          RUNG_TWO_WAY(port, rung_access, rung_access, "Down"));

static struct run run_alone(const char *core, const char *cache)
{
    return run_formatted("units:\n  core: {%s}\n  l1: {type: mem.cache, %s}\n"
                         "  memory: {type: mem.fixed, latency: 100}\n"
                         "links: [core.port <-> l1.cpu, 'l1.down[0] <-> memory.up[0]']\n",
                         core, cache);
}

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

START_TEST(a_working_set_that_just_fits_misses_once)
{
    const unsigned lines = (_i % 2 ? 12288 : 3) * 12;
    char core[80], cache[80];
    (void)snprintf(core, sizeof core, "type: test.sweep, lines: %u", lines);
    (void)snprintf(cache, sizeof cache, "size: %u, ways: 12, hashed: %d", lines * 64, _i / 2);
    struct run run = run_alone(core, cache);
    ck_assert_uint_eq(run_counter(&run, "l1", "misses"), lines);
    ck_assert_uint_eq(run_counter(&run, "l1", "hits"), lines);
    run_finish(&run);
}
END_TEST

static struct run run_banked(const char *core, unsigned banks, int hashed)
{
    return run_formatted("units:\n  core: {type: test.sweep, %s}\n"
                         "  l1: {type: mem.cache, size: 64, ways: 1}\n"
                         "  l2[b < %u]: {type: mem.cache, size: 4KiB, ways: 4, banks: %u, bank: b, "
                         "hashed: %d}\n  memory: {type: mem.fixed}\n"
                         "links:\n  - core.port <-> l1.cpu\n  - l1.down[b] <-> l2[b].up[0]\n"
                         "  - l2[b].down[0] <-> memory.up[b]\n",
                         core, banks, banks, hashed);
}

START_TEST(all_of_a_banked_cache_is_usable)
{
    struct run run =
        _i < 2 ? run_banked("lines: 1024", 16, _i) : run_banked("lines: 384", 6, _i - 2);
    ck_assert_uint_eq(run_counter(&run, "memory", "reads"), _i < 2 ? 1024 : 384);
    run_finish(&run);
}
END_TEST

START_TEST(a_hash_breaks_up_strides)
{
    struct run run = run_banked("lines: 32, stride: 1MiB", 16, _i);
    ck_assert_uint_eq(run_counter(&run, "memory", "reads"), _i ? 32 : 64);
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

START_TEST(lru_agrees_with_a_stack_for_each_set)
{
    enum {
        SETS = 5,
        WAYS = 3,
        LINES = 40,
        STEPS = LINES * 200
    };
    uint64_t stacks[SETS][WAYS] = {0}, misses = 0;
    for (uint64_t step = 0; step < STEPS; step++) {
        uint64_t line = swept_line(step, LINES, true), *stack = stacks[line % SETS];
        int depth = 0;
        while (depth < WAYS - 1 && stack[depth] != line + 1)
            depth++;
        misses += stack[depth] != line + 1;
        for (; depth > 0; depth--)
            stack[depth] = stack[depth - 1];
        stack[0] = line + 1;
    }
    struct run run =
        run_alone("type: test.sweep, lines: 40, passes: 200, scatters: true", "size: 960, ways: 3");
    ck_assert_uint_eq(run_counter(&run, "l1", "misses"), misses);
    run_finish(&run);
}
END_TEST

static void stamp(const struct rung_cache_set *set, uint32_t way, const struct rung_access *cause)
{
    (void)cause;
    set->ranks[way] = ++*(uint64_t *)set->state;
}

static uint32_t newest(const struct rung_cache_set *set, const uint32_t *candidates, uint32_t count)
{
    uint32_t victim = candidates[0];
    for (uint32_t i = 1; i < count; i++)
        victim = set->ranks[candidates[i]] > set->ranks[victim] ? candidates[i] : victim;
    return victim;
}

static const struct rung_replacement lifo = {sizeof(uint64_t), stamp, NULL, newest};
RUNG_EXTENSION(lifo, RUNG_REPLACEMENT, "lifo", "Evicts the newest line");

/* Two lines in use, a scan of four others through four ways, and the first two again. */
START_TEST(policies_differ_on_a_scan)
{
    static const char *const caches[] = {"size: 256, ways: 4, replacement: lru",
                                         "size: 256, ways: 4, replacement: srrip",
                                         "size: 256, ways: 4, replacement: lifo"};
    struct run run =
        run_alone("type: test.script, text: L0 L40 L0 L40 L80 Lc0 L100 L140 L0 L40", caches[_i]);
    ck_assert_uint_eq(run_counter(&run, "l1", "misses"), _i ? 6 : 8);
    run_finish(&run);
}
END_TEST

/* In a loop over w + 1 lines the victim is 1 to w steps ahead: a miss every (w + 1) / 2 steps. */
START_TEST(random_replacement_keeps_most_of_a_loop)
{
    struct run run = run_alone("type: test.sweep, lines: 8, passes: 2000",
                               "size: 448, ways: 7, replacement: random");
    ck_assert_double_eq_tol((double)run_counter(&run, "l1", "misses"), 16000 / 4.0, 130);
    run_finish(&run);
}
END_TEST

static uint32_t fetch_buddy(void *state, const struct rung_demand *demand, uint64_t *addresses,
                            uint32_t degree)
{
    (void)state;
    (void)degree;
    addresses[0] = demand->address ^ demand->line_size;
    return 1;
}

static const struct rung_prefetcher buddy = {.propose = fetch_buddy};
RUNG_EXTENSION(buddy, RUNG_PREFETCHER, "buddy", "Fetches the other line of a pair");

START_TEST(prefetchers_cover_their_patterns)
{
    static const struct {
        const char *stride, *cache;
        uint64_t misses, useful;
    } cases[] = {
        {"64", "prefetcher: next_line", 1, 99}, {"640", "prefetcher: next_line", 100, 0},
        {"640", "prefetcher: stride", 3, 97},   {"-640", "prefetcher: stride", 3, 97},
        {"8", "prefetcher: stride", 1, 12},     {"64", "prefetcher: buddy", 50, 50},
    };
    char core[80];
    (void)snprintf(core, sizeof core, "type: test.sweep, lines: 100, passes: 1, stride: %s",
                   cases[_i].stride);
    struct run run = run_alone(core, cases[_i].cache);
    ck_assert_uint_eq(run_counter(&run, "l1", "misses"), cases[_i].misses);
    ck_assert_uint_eq(run_counter(&run, "l1", "useful_prefetches"), cases[_i].useful);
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

/* Each DRAM has 2 x 16 banks of 3 rows of 8 KiB, so the two end at 0x180000. */
START_TEST(no_prefetch_passes_the_end_of_memory)
{
    static const struct {
        const char *text, *prefetcher, *wrap;
        uint64_t prefetches;
    } cases[] = {
        {"L17ff80", "next_line", "false", 1},
        {"L17ff80", "next_line", "true", 2},
        {"Lc0 L80 L40", "stride", "false", 1}, /* the second would lie below 0 */
    };
    struct run run =
        run_formatted("units:\n  core: {type: test.script, text: %s}\n"
                      "  l1: {type: mem.cache, prefetcher: %s}\n  l2: {type: mem.cache}\n"
                      "  dram[m < 2]: {type: mem.dram, rows: 3, wrap: %s}\n"
                      "links:\n  - core.port <-> l1.cpu\n  - l1.down[0] <-> l2.up[0]\n"
                      "  - l2.down[m] <-> dram[m].up[0]\n",
                      cases[_i].text, cases[_i].prefetcher, cases[_i].wrap);
    ck_assert_uint_eq(run_counter(&run, "l1", "prefetches"), cases[_i].prefetches);
    run_finish(&run);
}
END_TEST

/* Each of the three arrays misses until it has made the same step twice. */
START_TEST(the_stride_prefetcher_tells_a_streams_arrays_apart)
{
    struct run run =
        run_alone("type: mem.stream, requests: 300, outstanding: 1", "prefetcher: stride");
    ck_assert_uint_eq(run_counter(&run, "l1", "misses"), 3 * 3);
    ck_assert_uint_eq(run_counter(&run, "l1", "useful_prefetches"), 300 - 3 * 3);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_directory_takes_the_sum_of_its_parts, 0, COUNT(directory_timings));
    tcase_add_loop_test(tests, a_bus_takes_the_sum_of_its_parts, 0, COUNT(bus_timings));
    tcase_add_loop_test(tests, a_mesh_adds_its_hops_and_flits, 0, 2);
    tcase_add_test(tests, a_shared_level_stays_exclusive_under_sharers);
    tcase_add_loop_test(tests, a_working_set_that_just_fits_misses_once, 0, 4);
    tcase_add_loop_test(tests, all_of_a_banked_cache_is_usable, 0, 4);
    tcase_add_loop_test(tests, a_hash_breaks_up_strides, 0, 2);
    tcase_add_loop_test(tests, a_write_invalidates_every_sharer, 0, 3);
    tcase_add_test(tests, a_fetch_and_a_load_of_one_line_are_both_answered);
    tcase_add_loop_test(tests, misses_overlap_up_to_the_mshrs, 0, 3);
    tcase_add_loop_test(tests, ports_limit_the_rate_of_hits, 0, 3);
    tcase_add_test(tests, only_dirty_victims_are_written_back);
    tcase_add_test(tests, lru_agrees_with_a_stack_for_each_set);
    tcase_add_loop_test(tests, policies_differ_on_a_scan, 0, 3);
    tcase_add_test(tests, random_replacement_keeps_most_of_a_loop);
    tcase_add_loop_test(tests, prefetchers_cover_their_patterns, 0, 6);
    tcase_add_loop_test(tests, a_fixed_memory_keeps_its_latency_and_gap, 0, 2);
    tcase_add_loop_test(tests, no_prefetch_passes_the_end_of_memory, 0, 3);
    tcase_add_test(tests, the_stride_prefetcher_tells_a_streams_arrays_apart);
}
