/*
 * Random threads fight over a few lines on random chips, whose caches are so small that every race
 * happens. All work completes, the protocol meets nothing that its table lacks, and the digest does
 * not depend on how the engine calls the units. RUNG_TEST_CHIPS sets the number of chips.
 */
#include "chip.h"
#include "models/cpu_draw.h"

#include <stdlib.h>
#include <string.h>

enum {
    CHIPS = 24,
    TEXT_MAX = 800,
};

static const char *pick(struct rung_random *random, const char *const *words)
{
    uint32_t count = 0;
    while (words[count])
        count++;
    return words[below(random, count)];
}

static void draw_cache(struct rung_random *random, char *text)
{
    (void)snprintf(text, TEXT_MAX, "type: mem.cache, ways: 2, latency: %u", below(random, 4));
    draw_params(random, text, TEXT_MAX, WORDS("mshrs"));
    static const char *const names[] = {"clean_evictions", "prefetcher", "replacement"};
    const char *const *values[] = {WORDS("silent", "notify"),
                                   WORDS("none", "none", "next_line", "stride"),
                                   WORDS("lru", "lru", "random", "srrip")};
    for (int i = 0; i < COUNT(names); i++)
        (void)snprintf(text + strlen(text), TEXT_MAX - strlen(text), ", %s: %s", names[i],
                       pick(random, values[i]));
}

/* Two clusters of two cores, each behind a joint and a cache of its own, which may hold a line
 * shared. */
static void draw_chip(struct rung_random *random, bool is_in_order)
{
    char core[TEXT_MAX] = "light_core, cpi: 0.7", first[TEXT_MAX], second[TEXT_MAX];
    if (!is_in_order) {
        (void)snprintf(core, sizeof core, "%s",
                       pick(random, WORDS("skylake_core", "westmere_core")));
        if (below(random, 2))
            draw_params(random, core, sizeof core,
                        WORDS("fetch_lines", "uop_queue", "rename_width", "issue_width",
                              "retire_width", "rob", "window", "load_queue", "store_queue",
                              "store_width"));
    }
    draw_params(random, core, sizeof core, WORDS("held_lines"));
    draw_cache(random, first);
    draw_cache(random, second);
    uint32_t period = 1 + below(random, 2), has_second = below(random, 2),
             wire = 1 + below(random, 3);
    const char *joint = pick(random, WORDS("mem.crossbar", "mem.crossbar, jitter: 60", "mem.bus"));
    write_chip("  core[c < 4]: {type: %s, period: %u}\n"
               "  first[c < 4, s < 2]: {%s, size: 256}\n"
               "  second[c < 4]: {%s, size: 512, where: has_second}\n"
               "  joint[j < 2]: {type: %s}\n"
               "  middle[j < 2]: {type: mem.cache, size: 1KiB, ways: 2, mshrs: 2}\n"
               "  last: {type: tiled_cache, columns: 2, bank_size: 512, ways: 2, model: %s}\n"
               "  memory: {type: mem.dram, wrap: true}\n"
               "params: {has_second: %s}\n"
               "set: {program.quantum: 700}\n"
               "links:\n"
               "  - {link: 'core[c].threads <-> program.cores[c]', latency: 7}\n"
               "  - core[c].code <-> first[c, 0].cpu\n"
               "  - {link: 'core[c].data <-> first[c, 1].cpu', latency: %u}\n"
               "  - {link: 'first[c, s].down[0] <-> second[c].up[s]', where: has_second}\n"
               "  - {link: 'second[c].down[0] <-> joint[c // 2].up[c %% 2]', where: has_second}\n"
               "  - link: first[c, s].down[0] <-> joint[c // 2].up[c %% 2 * 2 + s]\n"
               "    where: not has_second\n"
               "  - joint[j].down[0] <-> middle[j].up[0]\n"
               "  - middle[j].down[0] <-> last.up[3 * j]\n"
               "  - last.down[0] <-> memory.up[0]\n",
               core, period, first, second, joint, pick(random, WORDS("light", "flit")),
               has_second ? "true" : "false", wire);
}

static void check_counts(const struct run *run, const char *type, struct work work)
{
    ck_assert_uint_eq(run_counter(run, type, "instructions"), work.instructions);
    ck_assert_uint_eq(run_counter(run, type, "loads"), work.loads);
    ck_assert_uint_eq(run_counter(run, type, "stores"), work.stores);
    ck_assert_uint_le(run_counter(run, type, "cycles"), 4 * run_outcome(run)->cycles);
    ck_assert_uint_le(run_counter(run, type, "unrepaired"), run_counter(run, type, "interference"));
    uint64_t outcomes = 0;
    for (const char *const *name = WORDS("hits", "misses", "upgrades", "merged"); *name; name++)
        outcomes += run_counter(run, "mem.cache", *name);
    ck_assert_uint_eq(run_counter(run, "mem.cache", "requests"), outcomes);
}

START_TEST(any_program_completes_on_any_chip_with_one_digest)
{
    struct rung_random random = {(uint64_t)_i};
    bool is_in_order = _i % 3 == 0;
    uint32_t threads = 2 + below(&random, 5);
    struct work work = write_random_program(&random, threads, 64U << below(&random, 6));
    draw_chip(&random, is_in_order);
    const struct chip chip = {"chip.yaml", NULL};
    const char *mode = _i % 5 ? "bound-weave" : "bound";
    uint32_t interval = (uint32_t[]){1, 37, 1000, 100000}[below(&random, 4)];
    struct run run = run_in_mode(chip, mode, interval, (struct rung_options){.threads = 1});
    check_counts(&run, is_in_order ? "cpu.inorder" : "cpu.ooo", work);
    struct rung_options other = {.threads = _i % 4 ? 1 : 3, .lockstep = _i % 4 != 0};
    other.partition = _i % 8 ? RUNG_PARTITION_LOCALITY : RUNG_PARTITION_RANDOM;
    struct run again = run_in_mode(chip, mode, interval, other);
    ck_assert_str_eq(run_outcome(&again)->digest, run_outcome(&run)->digest);
    ck_assert_uint_eq(run_outcome(&again)->cycles, run_outcome(&run)->cycles);
    run_finish(&again);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    const char *chips = getenv("RUNG_TEST_CHIPS");
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, any_program_completes_on_any_chip_with_one_digest, 0,
                        chips ? (int)strtol(chips, NULL, 10) : CHIPS);
}
