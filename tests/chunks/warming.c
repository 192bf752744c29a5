/*
 * Functional warming against the timed models. A core that waits for each access shows its caches
 * the program's order, so chunks that are warmed from the start must count what an unbroken run
 * does.
 */
#include "fixture.h"

enum {
    STEPS = 6000
};

#define UNBROKEN ((const char *const[]){NULL})
#define WARM WORDS("--chunks=20")
#define COLD WORDS("--chunks=20", "--chunk-warmup=0")

static void write_hierarchy(void)
{
    char text[sizeof(struct path) + 2048];
    (void)snprintf(
        text, sizeof text,
        "include: '%s/topologies/modules/cores.yaml'\n"
        "params:\n"
        "  join: {default: direct, choices: [direct, bus]}\n"
        "  last: {default: banks, choices: [banks, tiles]}\n"
        "units:\n"
        "  program: {type: cpu.scheduler}\n"
        "  core: {type: cpu.inorder, held_lines: 4}\n"
        "  l1[i < 2]: {type: mem.cache, size: 4KiB, ways: 2, latency: 20}\n"
        "  bus: {where: join == 'bus', type: mem.bus}\n"
        "  l2: {type: mem.cache, size: 12KiB, ways: 4}\n"
        "  l3:\n"
        "    - {where: last == banks, type: shared_cache, banks: 3, bank_size: 8KiB, ways: 4}\n"
        "    - {type: tiled_cache, columns: 2, bank_size: 6KiB, ways: 4}\n"
        "  memory: {type: mem.fixed, latency: 10}\n"
        "links:\n"
        "  - core.threads <-> program.cores[0]\n"
        "  - core.code <-> l1[0].cpu\n"
        "  - core.data <-> l1[1].cpu\n"
        "  - {link: 'l1[i].down[0] <-> l2.up[i]', where: join == direct}\n"
        "  - {link: 'l1[i].down[0] <-> bus.up[i]', where: join != direct}\n"
        "  - {link: 'bus.down[0] <-> l2.up[0]', where: join != direct}\n"
        "  - l2.down[0] <-> l3.up[0]\n"
        "  - l3.down[0] <-> memory.up[0]\n",
        getenv("RUNG_SOURCE"));
    write_file("levels.yaml", text);
    write_program(STEPS, 1);
}

static const char *const *const hierarchies[] = {
    WORDS("levels.yaml"),
    WORDS("levels.yaml", "--set=join=bus"),
    WORDS("levels.yaml", "--set=last=tiles"),
    WORDS("levels.yaml", "--set=l1.clean_evictions=notify", "--set=l2.clean_evictions=notify"),
    WORDS("levels.yaml", "--set=l1.replacement=random", "--set=l2.replacement=srrip"),
};

static void assert_same_counts(json_t *expected, json_t *found, const char *path)
{
    static const char *const names[] = {"requests",   "misses",      "upgrades",
                                        "evictions",  "write_backs", "invalidations",
                                        "downgrades", "probes_sent"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        ck_assert_msg(number_at(found, names[i]) == number_at(expected, names[i]),
                      "%s has %ld %s, not %ld", path, number_at(found, names[i]), names[i],
                      number_at(expected, names[i]));
    ck_assert_int_eq(number_at(found, "miss_latency/count"),
                     number_at(expected, "miss_latency/count"));
}

START_TEST(warmed_caches_hold_what_timed_ones_would)
{
    write_hierarchy();
    json_t *unbroken = result_of(hierarchies[_i], UNBROKEN);
    json_t *chunked = result_of(hierarchies[_i], WARM);
    ck_assert_int_gt(number_at(unbroken, "arrays/l3.bank/write_backs"), 100);
    ck_assert_int_gt(number_at(unbroken, "arrays/l1/downgrades"), 20);
    const char *path;
    json_t *unit;
    json_object_foreach(member_at(unbroken, "units"), path, unit)
    {
        if (json_object_get(unit, "misses"))
            assert_same_counts(unit, json_object_get(member_at(chunked, "units"), path), path);
    }
    ck_assert_int_eq(number_at(chunked, "chunks/error/totals/mem.cache/misses"), 0);
    json_decref(unbroken);
    json_decref(chunked);
}
END_TEST

struct errors {
    int64_t warm, cold, cold_estimate;
};

/* Of a counter, by its path below `arrays`. */
static struct errors errors_of(json_t *const results[3], const char *counter)
{
    char path[128];
    (void)snprintf(path, sizeof path, "chunks/error/arrays/%s", counter);
    const char *own_path = path + strlen("chunks/error/");
    int64_t truth = number_at(results[0], own_path);
    return (struct errors){labs(number_at(results[1], own_path) - truth),
                           labs(number_at(results[2], own_path) - truth),
                           number_at(results[2], path)};
}

static void run_three_ways(const char *const *words, json_t *results[3])
{
    results[0] = result_of(words, UNBROKEN);
    results[1] = result_of(words, WARM);
    results[2] = result_of(words, COLD);
}

static void release(json_t *const results[3])
{
    for (size_t i = 0; i < 3; i++)
        json_decref(results[i]);
}

static void assert_warming_cures(json_t *const results[3], const char *counter, int64_t share)
{
    struct errors errors = errors_of(results, counter);
    ck_assert_msg(errors.cold > 0 && errors.warm * 100 <= errors.cold * share,
                  "%s is off by %ld, and by %ld when cold", counter, errors.warm, errors.cold);
    ck_assert_msg(errors.cold_estimate >= errors.cold, "%s is off by %ld, not by %ld", counter,
                  errors.cold, errors.cold_estimate);
}

START_TEST(an_out_of_order_core_starts_warm)
{
    write_program(STEPS, 1);
    json_t *results[3];
    run_three_ways(WORDS("cpu", "--set=cpu.core.page_size=256"), results);
    assert_warming_cures(results, "cpu.core/mispredictions", 0);
    assert_warming_cures(results, "cpu.core/stlb_misses", 0);
    assert_warming_cures(results, "l3.bank/misses", 0);
    ck_assert_int_eq(number_at(results[1], "totals/cpu.ooo/uops"),
                     number_at(results[0], "totals/cpu.ooo/uops"));
    release(results);
}
END_TEST

START_TEST(a_pipeline_starts_warm)
{
    write_program(STEPS, 1);
    json_t *results[3];
    run_three_ways(WORDS("pipeline", "--set=predicts=true"), results);
    assert_warming_cures(results, "cpu.fetch/mispredictions", 0);
    assert_warming_cures(results, "l3.bank/misses", 0);
    release(results);
}
END_TEST

/* A prefetch takes time, so the timed cache differs a little. A broken directory would fail it. */
START_TEST(prefetchers_keep_the_levels_inclusive)
{
    write_hierarchy();
    const char *const *words =
        WORDS("levels.yaml", "--set=l1.prefetcher=stride", "--set=l2.prefetcher=next_line",
              "--set=l2.ways=1", "--set=l3.bank.prefetcher=stride", "--set=l3.ways=1",
              _i ? "--set=join=bus" : "--set=join=direct");
    json_t *unbroken = result_of(words, UNBROKEN), *chunked = result_of(words, WARM);
    const char *const *paths =
        WORDS("arrays/l1/prefetches", "arrays/l2/useful_prefetches", "arrays/l3.bank/misses");
    for (; *paths; paths++) {
        double truth = (double)number_at(unbroken, *paths);
        ck_assert_double_eq_tol((double)number_at(chunked, *paths), truth, truth / 100);
    }
    json_decref(unbroken);
    json_decref(chunked);
}
END_TEST

START_TEST(a_plug_in_is_warmed_and_passes_requests_on)
{
    write_program(STEPS, 1);
    write_toll_chip();
    json_t *results[3];
    run_three_ways(WORDS("toll.yaml", "--set=cache.size=64KiB"), results);
    ck_assert_int_eq(errors_of(results, "toll/records").warm, 0);
    ck_assert_int_gt(errors_of(results, "toll/records").cold, 0);
    assert_warming_cures(results, "cache/misses", 0);
    release(results);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, warmed_caches_hold_what_timed_ones_would, 0,
                        sizeof hierarchies / sizeof *hierarchies);
    tcase_add_test(tests, an_out_of_order_core_starts_warm);
    tcase_add_test(tests, a_pipeline_starts_warm);
    tcase_add_loop_test(tests, prefetchers_keep_the_levels_inclusive, 0, 2);
    tcase_add_test(tests, a_plug_in_is_warmed_and_passes_requests_on);
}
