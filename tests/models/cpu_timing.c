/* The three cores against hand calculation. */
#include "cpu_program.h"

struct example {
    const char *name;
    struct machine machine;
    struct body body;
    double cycles; /* of a round */
};

/* clang-format off */

#define OOO(params) "cpu.ooo, walk_latency: 0, stlb_latency: 0" params
#define FOUR(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#define FUSED_BRANCH {.kind = RUNG_UOP_BRANCH, .sources = {9}, .flags = RUNG_UOP_MACRO_FUSED}
#define FUSED_ADD {.kind = RUNG_UOP_ALU, .sources = {1}, .targets = {2}, .flags = RUNG_UOP_MICRO_FUSED}
#define LONG_NOP {.kind = RUNG_UOP_NOP, .length = 8}
#define NARROW_STORE(data) {.kind = RUNG_UOP_STORE_ADDRESS, .size = 4}, \
    {.kind = RUNG_UOP_STORE_DATA, .size = 4, .sources = {data}}

static const struct example out_of_order[] = {
    {"a chain", {OOO(""), 4, false}, {UOPS(UOP(ALU, 1, 1), UOP(MULTIPLY, 1, 1))}, 1 + 3},
    {"the fourth source", {OOO(""), 4, false}, {UOPS(UOP(MULTIPLY, 1, 2, 3, 4, 1))}, 3},
    {"three ports", {OOO(""), 4, false}, {UOPS(FOUR(UOP(ALU, 1, 2)))}, 4.0 / 3},
    {"one port", {OOO(""), 4, false}, {UOPS(FOUR(UOP(MULTIPLY, 1, 2)))}, 4},
    {"issue width", {OOO(", issue_width: 2"), 4, false}, {UOPS(FOUR(UOP(ALU, 1, 2)))}, 2},
    {"rename width", {OOO(", rename_width: 3"), 4, false}, {UOPS(FOUR(UOP(NOP, 0, 0)))}, 4.0 / 3},
    {"retire width", {OOO(", retire_width: 2"), 4, false}, {UOPS(FOUR(UOP(NOP, 0, 0)))}, 2},
    {"16 bytes a cycle", {OOO(", held_lines: 1"), 4, false}, {UOPS(FOUR(FOUR(LONG_NOP)))}, 8},
    {"held lines", {OOO(", held_lines: 2"), 4, false}, {UOPS(FOUR(FOUR(LONG_NOP)))}, 4},
    {"one line at a time", {OOO(", held_lines: 1, fetch_lines: 1"), 30, true}, {UOPS(FOUR(FOUR(LONG_NOP)))}, 31},
    {"a taken branch ends fetch", {OOO(", branch: 1 on p015"), 4, false}, {UOPS(UOP(BRANCH, 0, 0))}, 1},
    {"the divider", {OOO(""), 4, false}, {UOPS(UOP(DIVIDE, 1, 2))}, 8},
    {"beyond the wheel", {OOO(", alu: 200 on p0"), 4, false}, {UOPS(UOP(ALU, 1, 1))}, 200},
    {"a move", {OOO(""), 4, false}, {UOPS(UOP(MOVE, 2, 1), UOP(MULTIPLY, 1, 2))}, 4},
    {"a removed move", {OOO(", move: 0"), 4, false}, {UOPS(UOP(MOVE, 2, 1), UOP(MULTIPLY, 1, 2))}, 3},
    {"a zero idiom", {OOO(""), 4, false}, {UOPS(UOP(ZERO, 1, 0), UOP(MULTIPLY, 1, 1))}, 1},
    {"macro-fusion", {OOO(", rename_width: 1"), 4, false}, {UOPS(UOP(ALU, 9, 1), FUSED_BRANCH)}, 1},
    {"none", {OOO(", rename_width: 1, macro_fusion: no"), 4, false}, {UOPS(UOP(ALU, 9, 1), FUSED_BRANCH)}, 2},
    {"micro-fusion", {OOO(", rename_width: 1"), 4, false}, {UOPS(UOP(LOAD, 1, 0), FUSED_ADD)}, 1},
    {"none", {OOO(", rename_width: 1, micro_fusion: no"), 4, false}, {UOPS(UOP(LOAD, 1, 0), FUSED_ADD)}, 2},
    {"a chase", {OOO(""), 50, false}, {UOPS(UOP(LOAD, 1, 1))}, 50},
    {"across lines", {OOO(""), 50, false}, {UOPS(UOP(LOAD, 1, 1)), .offsets = {60}}, 51},
    /* By Little's law. A load is in the queues from a cycle before its issue. */
    {"the load queue", {OOO(", load_queue: 10"), 99, false}, {UOPS(UOP(LOAD, 1, 2))}, 100.0 / 10},
    {"the reorder buffer", {OOO(", rob: 20"), 99, false}, {UOPS(UOP(LOAD, 1, 2), UOP(NOP, 0, 0))}, 100.0 / 10},
    {"the window", {OOO(", window: 1"), 99, false}, {UOPS(UOP(LOAD, 1, 2), UOP(ALU, 3, 1))}, 100},
    /* A store is dispatched, issued, retired and sent in four cycles. */
    {"the store queue", {OOO(", store_queue: 4"), 97, false}, {UOPS(STORE(1, 2)), .stride = 8}, 100.0 / 4},
    {"forwarding", {OOO(""), 50, false}, {UOPS(STORE(2, 1), UOP(LOAD, 1, 2))}, 1 + 4},
    {"forwarding past a store of two words", {OOO(""), 4, false}, {UOPS(NARROW_STORE(1), STORE(2, 3), {.kind = RUNG_UOP_LOAD, .size = 4, .targets = {1}}), .offsets = {12, 4, 12}}, 1 + 4},
    {"no overlap", {OOO(""), 4, false}, {UOPS(NARROW_STORE(1), {.kind = RUNG_UOP_LOAD, .size = 4, .targets = {1}}), .offsets = {0, 4}}, 1},
    {"overlap in part", {OOO(""), 6, false}, {UOPS(NARROW_STORE(1), UOP(LOAD, 1, 2))}, 1 + 11 + 6},
    /* The store is sent a cycle after it retires; the fence starts a cycle after the answer. */
    {"a fence after a store", {OOO(""), 50, false}, {UOPS(STORE(1, 2), UOP(FENCE, 0, 0))}, 1 + 50 + 1 + 30},
    {"a load after a fence", {OOO(""), 50, false}, {UOPS(UOP(FENCE, 0, 0), UOP(LOAD, 1, 2))}, 30 + 50 + 1},
    {"atomics", {OOO(""), 50, false}, {UOPS(UOP(ATOMIC, 1, 2))}, 1 + 50 + 12},
    {"system calls", {OOO(""), 4, false}, {UOPS(UOP(SERIALIZE, 0, 0))}, 10 + 1 + 100},
    {"a page walk", {"cpu.ooo", 4, false}, {UOPS(UOP(LOAD, 1, 1)), .stride = 4096}, 8 + 30 + 4},
    {"half the clock", {OOO(", period: 2"), 50, false}, {UOPS(UOP(LOAD, 1, 1), UOP(ALU, 1, 1))}, 25 + 1},
};

static const struct example in_order[] = {
    {"any operation", {"cpu.inorder", 9, false}, {UOPS(UOP(DIVIDE, 1, 1), UOP(ALU, 1, 1))}, 2},
    {"a fraction", {"cpu.inorder, cpi: 0.375", 9, false}, {UOPS(UOP(ALU, 1, 1))}, 0.375},
    {"accesses", {"cpu.inorder, cpi: 2", 9, false}, {UOPS(UOP(LOAD, 1, 0), STORE(2, 3), UOP(ATOMIC, 1, 0))}, 3 * 2 + 3 * 9},
    {"across lines", {"cpu.inorder", 9, false}, {UOPS(UOP(LOAD, 1, 0)), .offsets = {57}}, 1 + 2 * 9},
    {"up to a line's end", {"cpu.inorder", 9, false}, {UOPS(UOP(LOAD, 1, 0)), .offsets = {56}}, 1 + 9},
    {"a buffered line", {"cpu.inorder, buffered_lines: 2", 9, false}, {UOPS(FOUR(UOP(LOAD, 1, 0))), .stride = 64}, 4 + 9 + 3 * 2},
    {"its first store", {"cpu.inorder, buffered_lines: 2", 9, false}, {UOPS(UOP(LOAD, 1, 0), STORE(1, 2), STORE(1, 2)), .stride = 64}, 3 + 2 * 9 + 2},
    {"its rival", {"cpu.inorder, buffered_lines: 2", 9, false}, {UOPS(UOP(LOAD, 1, 0), UOP(LOAD, 1, 0)), .offsets = {0, 128}}, 2 + 2 * 9},
    {"its lease", {"cpu.inorder, buffered_lines: 2, lease: 10", 9, false}, {UOPS(FOUR(UOP(LOAD, 1, 0)))}, 4 + 9 + 3 * 2},
    {"an atomic ends it", {"cpu.inorder, buffered_lines: 2", 9, false}, {UOPS(UOP(LOAD, 1, 0), UOP(ATOMIC, 1, 0)), .offsets = {0, 64}}, 2 + 2 * 9},
    {"held code", {"cpu.inorder", 9, true}, {UOPS(FOUR(FOUR(LONG_NOP)))}, 16},
    {"fetched code", {"cpu.inorder, held_lines: 1", 9, true}, {UOPS(FOUR(FOUR(LONG_NOP)))}, 16 + 2 * 9},
    {"half the clock", {"cpu.inorder, period: 2", 10, false}, {UOPS(UOP(LOAD, 1, 0))}, 1 + 5},
};

#define FORWARDING {"five_stages", 0, false}
#define NO_FORWARDING {"five_stages, forwarding: no", 0, false}
#define OTHER UOP(ALU, 9, 8)

/* Each runs once, and takes a cycle for each instruction, four to fill the pipeline, and its stalls. */
static const struct example hazards[] = {
    {"no hazard", NO_FORWARDING, {UOPS(FOUR(OTHER))}, 4 + 4},
    {"a bypass", FORWARDING, {UOPS(FOUR(UOP(ALU, 1, 1)))}, 4 + 4},
    {"load and use", FORWARDING, {UOPS(UOP(LOAD, 1, 2), UOP(ALU, 3, 1))}, 2 + 4 + 1},
    {"a filled slot", FORWARDING, {UOPS(UOP(LOAD, 1, 2), OTHER, UOP(ALU, 3, 1))}, 3 + 4},
    {"a chase", FORWARDING, {UOPS(FOUR(UOP(LOAD, 1, 1)), FOUR(OTHER))}, 8 + 4 + 3},
    {"distance 1", NO_FORWARDING, {UOPS(UOP(ALU, 1, 2), UOP(ALU, 3, 1))}, 2 + 4 + 2},
    {"distance 2", NO_FORWARDING, {UOPS(UOP(ALU, 1, 2), OTHER, UOP(ALU, 3, 1))}, 3 + 4 + 1},
    {"distance 3", NO_FORWARDING, {UOPS(UOP(ALU, 1, 2), OTHER, OTHER, UOP(ALU, 3, 1))}, 4 + 4},
    {"a chain", NO_FORWARDING, {UOPS(FOUR(UOP(ALU, 1, 1)), FOUR(OTHER))}, 8 + 4 + 3 * 2},
    {"a busy multiplier", FORWARDING, {UOPS(OTHER, UOP(MULTIPLY, 1, 2), FOUR(OTHER))}, 6 + 4 + 3},
    /* a = b + e; c = b + f, as a compiler first writes it and after it has moved a load up. */
    {"two sums", FORWARDING, {UOPS(UOP(LOAD, 1, 7), UOP(LOAD, 2, 7), UOP(ALU, 3, 1, 2), STORE(7, 3),
                                   UOP(LOAD, 4, 7), UOP(ALU, 5, 1, 4), STORE(7, 5))}, 13},
    {"reordered", FORWARDING, {UOPS(UOP(LOAD, 1, 7), UOP(LOAD, 2, 7), UOP(LOAD, 4, 7), UOP(ALU, 3, 1, 2),
                                    STORE(7, 3), UOP(ALU, 5, 1, 4), STORE(7, 5))}, 11},
};

static const struct example pipeline_loops[] = {
    {"a taken branch", FORWARDING, {UOPS(OTHER, UOP(BRANCH, 0, 9))}, 2 + 2},
    {"a predicted one", {"five_stages, predicts: yes", 0, false}, {UOPS(OTHER, UOP(BRANCH, 0, 9))}, 2},
    {"a branch on a load", FORWARDING, {UOPS(UOP(LOAD, 1, 2), UOP(BRANCH, 0, 1))}, 2 + 1 + 2},
    {"hits within a stage", {"five_stages, period: 2", 2, true}, {UOPS(UOP(LOAD, 1, 2), STORE(2, 3), FOUR(FOUR(LONG_NOP)))}, 18},
    {"a slow load", {"five_stages", 10, false}, {UOPS(UOP(LOAD, 1, 2), FOUR(OTHER), OTHER)}, 6 + 9},
};

/* clang-format on */

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static void check_round(const struct example *example, const char *type)
{
    double cycles = per_round(example->machine, &example->body, type, "cycles");
    ck_assert_msg(cycles > example->cycles - 0.005 && cycles < example->cycles + 0.005,
                  "%s: %g cycles a round, not %g", example->name, cycles, example->cycles);
}

START_TEST(each_limit_of_the_out_of_order_core_binds_as_calculated)
{
    check_round(&out_of_order[_i], "cpu.ooo");
}
END_TEST

START_TEST(the_light_core_adds_up_instructions_and_round_trips)
{
    check_round(&in_order[_i], "cpu.inorder");
}
END_TEST

START_TEST(the_pipeline_stalls_as_in_the_textbook)
{
    write_rounds(&hazards[_i].body, 1);
    struct run run = run_program(hazards[_i].machine);
    uint64_t cycles = run_counter(&run, "cpu.write_back", "cycles");
    ck_assert_msg((double)cycles == hazards[_i].cycles, "%s: %ju cycles, not %g", hazards[_i].name,
                  (uintmax_t)cycles, hazards[_i].cycles);
    ck_assert_uint_eq(run_counter(&run, "cpu.write_back", "execute_cycles"),
                      cycles - 4 - run_counter(&run, "cpu.write_back", "instructions"));
    run_finish(&run);
}
END_TEST

START_TEST(the_pipeline_pays_for_branches_and_misses)
{
    check_round(&pipeline_loops[_i], "cpu.write_back");
}
END_TEST

START_TEST(the_stack_blames_what_the_core_waits_for)
{
    static const struct {
        struct body body;
        const char *use;
        double cycles; /* those of a round, less the ones in which something retires */
    } cases[] = {
        {{UOPS(UOP(LOAD, 1, 1))}, "memory_cycles", 50 - 1},
        {{UOPS(UOP(MULTIPLY, 1, 1))}, "execute_cycles", 3 - 1},
        {{UOPS(UOP(FENCE, 0, 0))}, "fence_cycles", 31 - 1},
        {{UOPS(STORE(1, 2))}, "store_cycles", 53 - 1},
    };
    struct machine machine = {"cpu.ooo, store_queue: 1", 50, false};
    ck_assert_double_eq(per_round(machine, &cases[_i].body, "cpu.ooo", cases[_i].use),
                        cases[_i].cycles);
}
END_TEST

START_TEST(a_tlb_misses_once_the_pages_outnumber_its_entries)
{
    struct body body = {UOPS(FOUR(UOP(LOAD, 1, 1)), UOP(LOAD, 1, 1)),
                        .offsets = {0, 4096, 2 * 4096, 3 * 4096, 4 * 4096}};
    struct machine five = {"cpu.ooo, dtlb_entries: 5, dtlb_ways: 5", 4, false};
    struct machine four = {"cpu.ooo, dtlb_entries: 4, dtlb_ways: 4", 4, false};
    ck_assert_double_eq(per_round(five, &body, "cpu.ooo", "dtlb_misses"), 0);
    ck_assert_double_eq(per_round(four, &body, "cpu.ooo", "dtlb_misses"), 5);
    ck_assert_double_eq(per_round(four, &body, "cpu.ooo", "stlb_misses"), 0);
    ck_assert_double_eq(per_round(four, &body, "cpu.ooo", "cycles"), 5 * (8 + 4));
}
END_TEST

START_TEST(bad_parameters_are_refused_with_the_cause)
{
    static const char *const cases[][2] = {
        {"cpu.ooo, alu: fast", "the timing 'fast' is not like '3 on p1' or '20 on p01 every 8'"},
        {"cpu.ooo, alu: 1 on p", "the timing '1 on p' is not like"},
        {"cpu.ooo, alu: 1 on p0g", "the timing '1 on p0g' is not like"},
        {"cpu.ooo, alu: 99999999999 on p0", "with at most 10000 ticks"},
        {"cpu.ooo, alu: 0", "the timing '0' names no port"},
        {"cpu.ooo, alu: 0 on p0", "the timing '0 on p0' takes no time on its port"},
        {"cpu.ooo, load: 1 on p2 every 2", "has an 'every', but accesses are always pipelined"},
        {"cpu.ooo, predictor: tag", "unknown branch predictor 'tag'; did you mean 'tage'?"},
        {"cpu.ooo, btb_entries: 12", "12 entries in 4 ways do not make a power of two of sets"},
        {"cpu.ooo, stlb_entries: 4", "4 entries in 8 ways do not make a power of two of sets"},
        {"cpu.ooo, page_size: 5000", "a page of 5000 bytes is not a power of two"},
        {"cpu.ooo, rob: 2048, uop_queue: 2048", "hold 4136 slots, and at most 3999 fit"},
        {"cpu.inorder, buffered_lines: 6", "6 lines are not a power of two"},
        {"cpu.inorder, held_lines: 6", "6 entries in 2 ways do not make a power of two of sets"},
    };
    assert_core_refused(cases[_i][0], cases[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, each_limit_of_the_out_of_order_core_binds_as_calculated, 0,
                        COUNT(out_of_order));
    tcase_add_loop_test(tests, the_light_core_adds_up_instructions_and_round_trips, 0,
                        COUNT(in_order));
    tcase_add_loop_test(tests, the_pipeline_stalls_as_in_the_textbook, 0, COUNT(hazards));
    tcase_add_loop_test(tests, the_pipeline_pays_for_branches_and_misses, 0, COUNT(pipeline_loops));
    tcase_add_loop_test(tests, the_stack_blames_what_the_core_waits_for, 0, 4);
    tcase_add_test(tests, a_tlb_misses_once_the_pages_outnumber_its_entries);
    tcase_add_loop_test(tests, bad_parameters_are_refused_with_the_cause, 0, 14);
}
