/* Branch prediction on patterns whose outcome theory gives. */
#include "cpu_program.h"

#include <rung/predictor.h>

enum {
    ROUNDS = 2000
};

static uint32_t add_branch(struct rung_sketch *sketch, uint64_t address, enum rung_branch kind)
{
    const struct rung_uop uop = UOP(BRANCH, 0, 0);
    return rung_sketch_block(sketch, address, &uop, 1, kind, CODE_AT);
}

static uint64_t count_on(const char *core, const char *counter)
{
    struct run run = run_program((struct machine){core, 4, false});
    uint64_t count = run_counter(&run, "cpu.ooo", counter);
    run_finish(&run);
    return count;
}

/* A loop's branch, which is taken except in each last of `trips`. */
static void write_loops(uint32_t trips)
{
    struct rung_sketch *sketch = begin_program();
    uint32_t block = add_branch(sketch, CODE_AT, RUNG_BRANCH_CONDITIONAL);
    for (uint32_t i = 1; i <= ROUNDS * trips; i++)
        rung_sketch_step(sketch, 0, block, NULL, i % trips != 0);
    end_program(sketch);
}

START_TEST(a_predictor_learns_the_loops_that_its_history_spans)
{
    static const struct {
        const char *core;
        uint32_t trips;
        bool learns;
    } cases[] = {
        {"cpu.ooo, predictor: bimodal", 4, false},
        {"cpu.ooo, predictor: two_level, predictor_bits: 10", 11, true},
        {"cpu.ooo, predictor: two_level, predictor_bits: 10", 12, false},
        {"cpu.ooo, predictor: tage", 4, true},
        {"cpu.ooo, predictor: tage", 40, true},
        {"cpu.ooo, predictor: tage", 129, true},
        {"cpu.ooo, predictor: tage", 130, false},
    };
    write_loops(cases[_i].trips);
    double missed = (double)count_on(cases[_i].core, "mispredictions") / ROUNDS;
    ck_assert_double_eq_tol(missed, cases[_i].learns ? 0 : 1, 0.02);
}
END_TEST

START_TEST(nothing_predicts_a_coin)
{
    static const char *const cores[] = {"cpu.ooo, predictor: bimodal",
                                        "cpu.ooo, predictor: two_level", "cpu.ooo"};
    struct rung_sketch *sketch = begin_program();
    uint32_t block = add_branch(sketch, CODE_AT, RUNG_BRANCH_CONDITIONAL);
    for (uint32_t i = 0; i < 10 * ROUNDS; i++)
        rung_sketch_step(sketch, 0, block, NULL, rung_mix(i + 1) & 1);
    end_program(sketch);
    ck_assert_double_eq_tol((double)count_on(cores[_i], "mispredictions") / (10 * ROUNDS), 0.5,
                            0.02);
}
END_TEST

START_TEST(calls_beyond_the_return_stack_are_mispredicted)
{
    enum {
        DEPTH = 10
    };
    struct rung_sketch *sketch = begin_program();
    uint32_t back = add_branch(sketch, CODE_AT, RUNG_BRANCH_RETURN);
    for (uint64_t depth = 1; depth <= DEPTH; depth++)
        rung_sketch_step(sketch, 0, add_branch(sketch, CODE_AT + 16 * depth, RUNG_BRANCH_CALL),
                         NULL, true);
    for (uint64_t depth = DEPTH; depth > 0; depth--)
        rung_sketch_step(sketch, 0, back, &(uint64_t){CODE_AT + 16 * depth + 4}, true);
    end_program(sketch);
    ck_assert_uint_eq(count_on("cpu.ooo, return_stack: 10", "mispredictions"), 0);
    ck_assert_uint_eq(count_on("cpu.ooo, return_stack: 7", "mispredictions"), DEPTH - 7);
}
END_TEST

START_TEST(jumps_beyond_the_btb_cost_its_penalty)
{
    enum {
        JUMPS = 5
    };
    struct rung_sketch *sketch = begin_program();
    uint32_t blocks[JUMPS];
    for (uint32_t i = 0; i < JUMPS; i++)
        blocks[i] = add_branch(sketch, CODE_AT + 4 * i, RUNG_BRANCH_JUMP);
    for (uint32_t i = 0; i < ROUNDS; i++)
        rung_sketch_step(sketch, 0, blocks[i % JUMPS], NULL, true);
    end_program(sketch);
    const char *five = "cpu.ooo, btb_entries: 5, btb_ways: 5";
    const char *four = "cpu.ooo, btb_entries: 4, btb_miss_penalty: 6";
    ck_assert_uint_eq(count_on(five, "btb_misses"), JUMPS);
    ck_assert_uint_eq(count_on(four, "btb_misses"), ROUNDS);
    ck_assert_uint_eq(count_on(four, "cycles") - count_on(five, "cycles"),
                      (ROUNDS - 1 - JUMPS) * 6);
}
END_TEST

START_TEST(the_path_tells_an_indirect_jumps_targets_apart)
{
    struct rung_sketch *sketch = begin_program();
    uint32_t block = add_branch(sketch, CODE_AT, RUNG_BRANCH_INDIRECT_JUMP);
    for (uint32_t i = 0; i < ROUNDS; i++)
        rung_sketch_step(sketch, 0, block, &(uint64_t){CODE_AT + 16 * (i % 3)}, true);
    end_program(sketch);
    ck_assert_uint_eq(count_on("cpu.ooo, indirect_entries: 0", "mispredictions"), ROUNDS);
    ck_assert_uint_le(count_on("cpu.ooo", "mispredictions"), 8 + 3);
}
END_TEST

static size_t no_state(uint32_t bits)
{
    (void)bits;
    return 0;
}

static bool never(void *state, uint32_t bits, uint64_t address)
{
    (void)state, (void)bits, (void)address;
    return false;
}

static void learn_nothing(void *state, uint32_t bits, uint64_t address, bool taken)
{
    (void)state, (void)bits, (void)address, (void)taken;
}

static const struct rung_predictor stubborn = {no_state, never, learn_nothing};
RUNG_EXTENSION(stubborn, RUNG_PREDICTOR, "stubborn", "Expects no branch to be taken");
static const struct rung_predictor partial = {no_state, never, NULL};
RUNG_EXTENSION(partial, RUNG_PREDICTOR, "partial", "Lacks a function");

/* From fetch to rename, a cycle to issue, and one to execute. */
START_TEST(a_predictor_from_outside_is_used_and_a_misprediction_costs_the_pipeline)
{
    struct machine machine = {"cpu.ooo, predictor: stubborn, front_depth: 15", 4, false};
    struct body body = {UOPS(UOP(BRANCH, 0, 0))};
    ck_assert_double_eq(per_round(machine, &body, "cpu.ooo", "mispredictions"), 1);
    ck_assert_double_eq(per_round(machine, &body, "cpu.ooo", "cycles"), 15 + 2);
    ck_assert_double_eq(per_round(machine, &body, "cpu.ooo", "branch_cycles"), 15 + 1);
    assert_core_refused("cpu.ooo, predictor: partial",
                        "'partial' needs all of 'state_size', 'predict' and 'train'");
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, a_predictor_learns_the_loops_that_its_history_spans, 0, 7);
    tcase_add_loop_test(tests, nothing_predicts_a_coin, 0, 3);
    tcase_add_test(tests, calls_beyond_the_return_stack_are_mispredicted);
    tcase_add_test(tests, jumps_beyond_the_btb_cost_its_penalty);
    tcase_add_test(tests, the_path_tells_an_indirect_jumps_targets_apart);
    tcase_add_test(tests, a_predictor_from_outside_is_used_and_a_misprediction_costs_the_pipeline);
}
