/* The faster modes against hand calculation, and against exact mode where they must equal it. */
#include "chip.h"

#include <math.h>
#include <rung/random.h>

enum {
    LINE = 64,
    HIT = 4,
    SHARED_HIT = HIT + 6, /* all that the bound phase expects of a miss */
    MISS = 100,
    MSHR_TIME = MISS - HIT + 2, /* with the link between the core and the cache's stand-in */
    ROUNDS = 240,
};

/* A first cache, a shared one, and a memory that makes a round trip MISS cycles. */
static struct chip small_chip(const char *core, uint32_t mshrs, uint32_t gap)
{
    write_chip("  core: {type: %s}\n"
               "  first: {type: mem.cache, size: 1MiB, latency: 0, ports: 4, mshrs: %u}\n"
               "  crossbar: {type: mem.crossbar}\n"
               "  shared: {type: mem.cache, size: 1MiB, latency: 2, mshrs: 64}\n"
               "  memory: {type: mem.fixed, latency: %d, gap: %u}\n"
               "links:\n"
               "  - core.threads <-> program.cores[0]\n"
               "  - {link: core.data <-> first.cpu, latency: 2, width: 4}\n"
               "  - first.down[0] <-> crossbar.up[0]\n"
               "  - crossbar.down[0] <-> shared.up[0]\n"
               "  - shared.down[0] <-> memory.up[0]\n",
               core, mshrs, MISS - SHARED_HIT - 2, gap);
    return (struct chip){"chip.yaml", NULL};
}

static double cycles_a_round(struct chip chip, const struct body *body, const char *mode)
{
    write_rounds(body, ROUNDS);
    double shorter = (double)cycles_in_mode(chip, mode);
    write_rounds(body, 2 * ROUNDS);
    return ((double)cycles_in_mode(chip, mode) - shorter) / ROUNDS;
}

/* clang-format off */

#define OOO(params) "cpu.ooo, walk_latency: 0, stlb_latency: 0" params
#define TWICE(...) __VA_ARGS__, __VA_ARGS__
#define FOUR(...) TWICE(TWICE(__VA_ARGS__))
#define MISSING .stride = LINE
#define STORE_OF(bytes, data) {.kind = RUNG_UOP_STORE_ADDRESS, .size = (bytes)}, \
    {.kind = RUNG_UOP_STORE_DATA, .sources = {data}, .flags = RUNG_UOP_MICRO_FUSED}
#define LOAD_OF(bytes, target) {.kind = RUNG_UOP_LOAD, .size = (bytes), .targets = {target}}

static const struct {
    const char *name, *core;
    struct body body;
    double cycles; /* of a round */
} examples[] = {
    /* What the bound phase settles alone */
    {"a chain", OOO(""), {UOPS(UOP(SHIFT, 1, 1), UOP(FLOAT_MULTIPLY, 1, 2, 3, 4, 1))}, 1 + 5},
    {"two ports", OOO(""), {UOPS(FOUR(UOP(SHIFT, 1, 2)))}, 2},
    {"ports beyond the eighth", OOO(", alu: 1 on p0af"), {UOPS(FOUR(UOP(ALU, 1, 2)))}, 4.0 / 3},
    {"issue width", OOO(", issue_width: 1"), {UOPS(FOUR(UOP(ALU, 1, 2)))}, 4},
    {"rename width", OOO(", rename_width: 3"), {UOPS(TWICE(FOUR(UOP(ZERO, 1, 0))))}, 8.0 / 3},
    {"retire width", OOO(", retire_width: 1"), {UOPS(FOUR(UOP(ZERO, 1, 0)))}, 4},
    {"a taken branch", OOO(", branch: 1 on p01"), {UOPS(UOP(NOP, 0, 0), UOP(BRANCH, 0, 0))}, 1},
    {"the unpipelined unit", OOO(""), {UOPS(UOP(DOUBLE_DIVIDE, 1, 2))}, 12},
    {"beyond the table of ports", OOO(", alu: 3000 on p0"), {UOPS(UOP(ALU, 1, 1))}, 3000},
    {"a removed move", OOO(", move: 0"), {UOPS(UOP(MOVE, 2, 1), UOP(FLOAT_ADD, 1, 2))}, 3},
    {"a small window", OOO(", window: 1"), {UOPS(UOP(MULTIPLY, 1, 2), UOP(ALU, 3, 1))}, 3 + 1},
    {"a chase of hits", OOO(""), {UOPS(UOP(LOAD, 1, 1))}, HIT},
    {"across lines", OOO(""), {UOPS(UOP(LOAD, 1, 1)), .offsets = {LINE - 2}}, HIT + 1},
    {"forwarding", OOO(", forward_latency: 7"), {UOPS(STORE(2, 1), UOP(LOAD, 1, 2))}, 1 + 7},
    {"forwarding past a store of two words", OOO(""), {UOPS(STORE_OF(4, 1), STORE_OF(8, 2), LOAD_OF(4, 1)), .offsets = {12, 4, 12}}, 1 + 4},
    {"forwarding from a store's middle", OOO(""), {UOPS(STORE_OF(16, 1), LOAD_OF(8, 1)), .offsets = {4, 8}}, 1 + 4},
    {"a store in a load's middle", OOO(""), {UOPS(STORE_OF(8, 1), LOAD_OF(32, 1)), .offsets = {8, 0}}, 1 + 11 + HIT},
    {"a store beside a load's end", OOO(""), {UOPS(STORE_OF(4, 1), STORE_OF(4, 2), LOAD_OF(8, 1)), .offsets = {4, 12, 4}}, 1 + 11 + HIT},
    {"a system call", OOO(", front_depth: 5"), {UOPS(UOP(SERIALIZE, 0, 0))}, 5 + 1 + 100},
    /* What only the weave phase can get right. The queues follow Little's law. */
    {"a chase", OOO(""), {UOPS(UOP(LOAD, 1, 1), UOP(MULTIPLY, 1, 1)), MISSING}, MISS + 3},
    {"the load queue", OOO(", load_queue: 8"), {UOPS(UOP(LOAD, 1, 2)), MISSING}, (MISS + 1) / 8.0},
    {"the reorder buffer", OOO(", rob: 24"), {UOPS(UOP(LOAD, 1, 2), TWICE(UOP(NOP, 0, 0))), MISSING}, (MISS + 1) / 8.0},
    {"the window", OOO(", window: 9"), {UOPS(UOP(LOAD, 1, 2), TWICE(UOP(ALU, 3, 1))), MISSING}, (MISS + 1) / 5.0},
    {"the store queue", OOO(", store_queue: 4"), {UOPS(STORE(1, 2)), MISSING}, (MISS + 3) / 4.0},
    {"the MSHRs", OOO(""), {UOPS(UOP(LOAD, 1, 2)), MISSING}, MSHR_TIME / 16.0},
    {"a fence after a store", OOO(""), {UOPS(STORE(1, 2), UOP(FENCE, 0, 0)), MISSING}, 1 + MISS + 1 + 30},
    {"a fence after a chain", OOO(""), {UOPS(UOP(FENCE, 0, 0), UOP(LOAD, 1, 2), UOP(DIVIDE, 1, 1), UOP(LOAD, 3, 2)),
                                        .offsets = {0, 1 << 19}, MISSING}, 30 + MISS + 24 + 1},
    {"atomics", OOO(""), {UOPS(UOP(ATOMIC, 1, 2)), MISSING}, 1 + MISS + 12},
    {"in order", "cpu.inorder, cpi: 2.5", {UOPS(UOP(LOAD, 1, 0), STORE(2, 3)), MISSING}, 2 * 2.5 + MISS + HIT},
    {"in order, at half the clock", "cpu.inorder, period: 2", {UOPS(UOP(LOAD, 1, 0)), MISSING}, 2 + MISS},
};

/* clang-format on */

START_TEST(each_limit_binds_as_calculated)
{
    double cycles =
        cycles_a_round(small_chip(examples[_i].core, 16, 0), &examples[_i].body, "bound-weave");
    ck_assert_msg(fabs(cycles / examples[_i].cycles - 1) < 0.015, "%s: %g cycles a round, not %g",
                  examples[_i].name, cycles, examples[_i].cycles);
}
END_TEST

START_TEST(only_the_weave_meets_contention)
{
    const uint32_t gap = 40, mshrs = 8;
    const struct body loads = {UOPS(UOP(LOAD, 1, 2)), MISSING};
    struct chip chip = small_chip(OOO(""), mshrs, gap);
    ck_assert_double_eq_tol(cycles_a_round(chip, &loads, "bound-weave"), gap, 0.01);
    ck_assert_double_eq_tol(cycles_a_round(chip, &loads, "bound"), (double)MSHR_TIME / mshrs, 0.2);
}
END_TEST

/* Little's law again, with nothing shared in between to make the least miss a short one. */
START_TEST(misses_overlap_however_slow_the_memory)
{
    const uint32_t miss = _i ? 100000 : 3000;
    const struct body loads = {UOPS(UOP(LOAD, 1, 2), UOP(ALU, 3, 1)), MISSING};
    write_chip("  core: {type: " OOO(", load_queue: 8") "}\n"
                                                        "  first: {type: mem.cache, size: 1MiB}\n"
                                                        "  memory: {type: mem.fixed, latency: %u}\n"
                                                        "links:\n"
                                                        "  - core.threads <-> program.cores[0]\n"
                                                        "  - core.data <-> first.cpu\n"
                                                        "  - first.down[0] <-> memory.up[0]\n",
               miss);
    double cycles = cycles_a_round((struct chip){"chip.yaml", NULL}, &loads, "bound-weave");
    ck_assert_double_eq_tol(cycles / (miss / 8.0), 1, 0.01);
}
END_TEST

/* Each branch hangs on a load that misses, and a coin decides it. */
START_TEST(a_mispredicted_branch_waits_for_its_miss)
{
    const struct rung_uop uops[] = {UOP(LOAD, 1, 2), UOP(BRANCH, 0, 1)};
    struct rung_random random = {1};
    struct rung_sketch *sketch = begin_program();
    uint32_t block = rung_sketch_block(sketch, CODE_AT, uops, 2, RUNG_BRANCH_CONDITIONAL, CODE_AT);
    for (uint64_t round = 0; round < ROUNDS; round++)
        rung_sketch_step(sketch, 0, block, &(uint64_t){DATA_AT + round * LINE},
                         rung_random_below(&random, 2));
    end_program(sketch);
    struct chip chip = small_chip(OOO(""), 16, 0);
    uint64_t exact = cycles_in_mode(chip, "exact");
    ck_assert_uint_gt(exact, ROUNDS / 3 * MISS);
    ck_assert_double_eq_tol((double)cycles_in_mode(chip, "bound-weave") / (double)exact, 1, 0.01);
}
END_TEST

/* Each line of code misses. The front end asks for four at a time. */
START_TEST(lines_of_code_miss_side_by_side)
{
    const struct rung_uop nop = UOP(NOP, 0, 0);
    struct rung_sketch *sketch = begin_program();
    for (uint64_t line = 0; line < ROUNDS; line++)
        rung_sketch_step(
            sketch, 0,
            rung_sketch_block(sketch, CODE_AT + line * LINE, &nop, 1, RUNG_BRANCH_NONE, 0), &line,
            false);
    end_program(sketch);
    struct chip chip = {"cpu", NULL}, narrow = {"cpu", WORDS("cpu.core.fetch_lines=1")};
    double exact = (double)cycles_in_mode(chip, "exact");
    ck_assert_double_eq_tol((double)cycles_in_mode(chip, "bound-weave") / exact, 1, 0.03);
    ck_assert_double_gt((double)cycles_in_mode(narrow, "bound-weave") / exact, 3);
}
END_TEST

/* One light core has one miss at a time, so nothing meets contention and every way is timed alone.
 */
START_TEST(a_light_core_alone_takes_the_exact_time)
{
    const struct chip chips[] = {
        {"oltp-light", WORDS("cores=16")},
        {"oltp-light", WORDS("cores=8", "noc=flit")},
        {"oltp-light", WORDS("cores=16", "l3.noc.wraps=true")},
        {"oltp-light", WORDS("cores=8", "l3.noc.routing=table")},
        {"cpu", WORDS("core=light", "cpu.l2_prefetcher=none")},
        {"thousand-core", WORDS("tiles=2", "core=light")},
    };
    write_rounds(
        &(struct body){UOPS(UOP(LOAD, 1, 0), STORE(2, 3)), .offsets = {0, 8}, .stride = 40},
        ROUNDS);
    struct run runs[2];
    for (size_t i = 0; i < 2; i++)
        runs[i] = run_in_mode(chips[_i], i ? "bound-weave" : "exact", 300,
                              (struct rung_options){.threads = 1});
    for (const char *const *name = WORDS("cycles", "base_cycles", "fetch_cycles", "l1_cycles",
                                         "memory_cycles", "loads", "stores");
         *name; name++)
        ck_assert_uint_eq(run_counter(&runs[1], "cpu.inorder", *name),
                          run_counter(&runs[0], "cpu.inorder", *name));
    for (const char *const *name = WORDS("requests", "hits", "misses", "upgrades", "bytes"); *name;
         name++)
        ck_assert_uint_eq(run_counter(&runs[1], "mem.cache", *name),
                          run_counter(&runs[0], "mem.cache", *name));
    ck_assert_uint_eq(run_counter(&runs[1], "cpu.inorder", "interference"), 0);
    run_finish(&runs[0]);
    run_finish(&runs[1]);
}
END_TEST

static void write_two_writers(uint32_t distance)
{
    const struct rung_uop uops[] = {STORE(1, 2), FOUR(FOUR(UOP(ALU, 3, 3)))};
    struct rung_sketch *sketch = begin_program();
    uint32_t block = rung_sketch_block(sketch, CODE_AT, uops, COUNT(uops), RUNG_BRANCH_NONE, 0);
    uint32_t threads[] = {0, rung_sketch_spawn(sketch, 0)};
    for (uint32_t round = 0; round < 8 * ROUNDS; round++)
        rung_sketch_step(sketch, threads[round % 2], block,
                         &(uint64_t){DATA_AT + round % 2 * distance}, false);
    end_program(sketch);
}

START_TEST(false_sharing_is_counted_and_played)
{
    const struct chip chip = {"cpu", WORDS("cores=2", "core=light")};
    write_two_writers(LINE);
    struct run apart = run_in_mode(chip, "bound-weave", 1000, (struct rung_options){.threads = 1});
    ck_assert_uint_eq(run_counter(&apart, "cpu.inorder", "interference"), 0);
    write_two_writers(8);
    struct run shared = run_in_mode(chip, "bound-weave", 1000, (struct rung_options){.threads = 1});
    ck_assert_uint_gt(run_counter(&shared, "cpu.inorder", "interference"), ROUNDS);
    /* Each core is caught unawares only the first time. */
    ck_assert_uint_ge(run_counter(&shared, "cpu.inorder", "unrepaired"), 1);
    ck_assert_uint_le(run_counter(&shared, "cpu.inorder", "unrepaired"), 2);
    double exact = (double)cycles_in_mode(chip, "exact");
    ck_assert_double_gt(exact, 1.5 * (double)run_outcome(&apart)->cycles);
    ck_assert_double_eq_tol((double)run_outcome(&shared)->cycles / exact, 1, 0.08);
    run_finish(&apart);
    run_finish(&shared);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, each_limit_binds_as_calculated, 0, COUNT(examples));
    tcase_add_test(tests, only_the_weave_meets_contention);
    tcase_add_loop_test(tests, misses_overlap_however_slow_the_memory, 0, 2);
    tcase_add_test(tests, a_mispredicted_branch_waits_for_its_miss);
    tcase_add_test(tests, lines_of_code_miss_side_by_side);
    tcase_add_loop_test(tests, a_light_core_alone_takes_the_exact_time, 0, 6);
    tcase_add_test(tests, false_sharing_is_counted_and_played);
}
