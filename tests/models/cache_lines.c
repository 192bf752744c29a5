/* Which lines a cache holds: its sets and banks, its replacement and its prefetching. */
#include "cache_script.h"
#include "support/suite.h"

#include <rung/cache.h>
#include <stdio.h>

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
    tcase_add_loop_test(tests, a_working_set_that_just_fits_misses_once, 0, 4);
    tcase_add_loop_test(tests, all_of_a_banked_cache_is_usable, 0, 4);
    tcase_add_loop_test(tests, a_hash_breaks_up_strides, 0, 2);
    tcase_add_test(tests, lru_agrees_with_a_stack_for_each_set);
    tcase_add_loop_test(tests, policies_differ_on_a_scan, 0, 3);
    tcase_add_test(tests, random_replacement_keeps_most_of_a_loop);
    tcase_add_loop_test(tests, prefetchers_cover_their_patterns, 0, 6);
    tcase_add_loop_test(tests, no_prefetch_passes_the_end_of_memory, 0, 3);
    tcase_add_test(tests, the_stride_prefetcher_tells_a_streams_arrays_apart);
}
