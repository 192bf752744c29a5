/* Random programs on random cores complete all their work, however the engine calls the core. */
#include "cpu_program.h"

#include <rung/random.h>
#include <string.h>

enum {
    BLOCKS = 24,
    STEPS = 600,
    SEEDS = 12,
};

struct random_block {
    uint32_t name, instructions, accesses;
    uint8_t kinds[BODY_MAX]; /* of its accesses */
    enum rung_branch branch;
};

struct work {
    uint64_t instructions, loads, stores;
};

static uint32_t below(struct rung_random *random, uint32_t bound)
{
    return (uint32_t)rung_random_below(random, bound);
}

static struct rung_uop draw_uop(struct rung_random *random)
{
    static const uint8_t kinds[] = {
        RUNG_UOP_NOP,      RUNG_UOP_MOVE,   RUNG_UOP_ALU,           RUNG_UOP_ALU,
        RUNG_UOP_LOAD,     RUNG_UOP_LOAD,   RUNG_UOP_STORE_ADDRESS, RUNG_UOP_STORE_ADDRESS,
        RUNG_UOP_MULTIPLY, RUNG_UOP_DIVIDE, RUNG_UOP_FENCE};
    struct rung_uop uop = {.kind = kinds[below(random, sizeof kinds)]};
    uop.length = (uint8_t)(1 + below(random, 15));
    uop.targets[0] = (uint8_t)(1 + below(random, 6));
    for (uint32_t i = 0, count = below(random, RUNG_UOP_SOURCES + 1); i < count; i++)
        uop.sources[i] = (uint8_t)(1 + below(random, 6));
    if (uop.kind == RUNG_UOP_LOAD || uop.kind == RUNG_UOP_STORE_ADDRESS)
        uop.size = (uint8_t)(1 << below(random, 7));
    return uop;
}

static struct random_block draw_block(struct rung_sketch *sketch, struct rung_random *random)
{
    struct rung_uop uops[BODY_MAX];
    struct random_block block = {.instructions = 1 + below(random, 10)};
    size_t count = 0;
    for (uint32_t i = 1; i < block.instructions; i++) {
        struct rung_uop uop = uops[count++] = draw_uop(random);
        if (uop.size)
            block.kinds[block.accesses++] = uop.kind;
        uop.kind = uop.kind == RUNG_UOP_STORE_ADDRESS ? RUNG_UOP_STORE_DATA : RUNG_UOP_NOP;
        uop.flags = RUNG_UOP_MICRO_FUSED;
        if (uop.kind == RUNG_UOP_STORE_DATA)
            uops[count++] = uop;
    }
    block.branch = below(random, RUNG_BRANCH_KINDS);
    struct rung_uop last = {.kind = RUNG_UOP_BRANCH, .sources = {1}};
    if (block.branch == RUNG_BRANCH_CONDITIONAL)
        last.flags = RUNG_UOP_MACRO_FUSED;
    if (block.branch == RUNG_BRANCH_NONE)
        last.kind = below(random, 2) ? RUNG_UOP_ATOMIC : RUNG_UOP_SERIALIZE;
    if (last.kind == RUNG_UOP_ATOMIC)
        block.kinds[block.accesses++] = last.kind;
    uops[count++] = last;
    block.name = rung_sketch_block(sketch, CODE_AT + below(random, 9000), uops, count, block.branch,
                                   CODE_AT);
    return block;
}

static struct work write_program(struct rung_random *random)
{
    struct rung_sketch *sketch = begin_program();
    struct random_block blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = draw_block(sketch, random);
    uint32_t threads[] = {0, rung_sketch_spawn(sketch, 0)};
    struct work work = {0};
    for (size_t step = 0; step < STEPS; step++) {
        const struct random_block *block = &blocks[below(random, BLOCKS)];
        uint64_t addresses[BODY_MAX] = {0};
        for (uint32_t i = 0; i < block->accesses; i++) {
            if (below(random, 20) == 0)
                continue;
            addresses[i] = DATA_AT + 4096 * below(random, 3) + below(random, 100);
            work.loads += block->kinds[i] == RUNG_UOP_LOAD;
            work.stores += block->kinds[i] != RUNG_UOP_LOAD;
        }
        addresses[block->accesses] = CODE_AT + below(random, 2);
        bool taken = block->branch == RUNG_BRANCH_CONDITIONAL ? below(random, 8) > 0
                                                              : block->branch != RUNG_BRANCH_NONE;
        rung_sketch_step(sketch, threads[below(random, 2)], block->name, addresses, taken);
        work.instructions += block->instructions;
    }
    end_program(sketch);
    return work;
}

/* Appends each parameter with a value that is often the least, and sometimes large. */
static void draw_params(struct rung_random *random, char *text, size_t size,
                        const char *const *names)
{
    static const uint32_t values[] = {1, 1, 2, 4, 16};
    for (; *names; names++) {
        size_t length = strlen(text);
        (void)snprintf(text + length, size - length, ", %s: %u", *names, values[below(random, 5)]);
    }
}

static void check(const char *core, const char *type, const char *const *params, int seed)
{
    struct rung_random random = {(uint64_t)seed};
    struct work work = write_program(&random);
    char text[800];
    (void)snprintf(text, sizeof text, "%s", core);
    draw_params(&random, text, sizeof text, params);
    struct run run = run_program((struct machine){text, 2 + below(&random, 80), seed % 4 != 0});
    ck_assert_uint_eq(run_counter(&run, type, "instructions"), work.instructions);
    ck_assert_uint_eq(run_counter(&run, type, "loads"), work.loads);
    ck_assert_uint_eq(run_counter(&run, type, "stores"), work.stores);
    ck_assert_uint_le(run_counter(&run, type, "cycles"), run_outcome(&run)->cycles);
    run_finish(&run);
}

START_TEST(on_any_out_of_order_core)
{
    check("skylake_core, dtlb_entries: 1, dtlb_ways: 1, itlb_entries: 1, itlb_ways: 1", "cpu.ooo",
          WORDS("decode_width", "held_lines", "fetch_lines", "uop_queue", "front_depth",
                "rename_width", "issue_width", "retire_width", "rob", "window", "load_queue",
                "store_queue", "store_width", "period"),
          _i);
    check(_i % 2 ? "skylake_core" : "westmere_core", "cpu.ooo", WORDS("period"), _i);
}
END_TEST

START_TEST(on_any_light_core)
{
    check(_i % 2 ? "light_core, cpi: 0.3" : "cpu.inorder, cpi: 70", "cpu.inorder",
          WORDS("held_lines", "period"), _i);
}
END_TEST

START_TEST(on_any_pipeline)
{
    check(_i % 2 ? "five_stages, predicts: yes" : "five_stages, forwarding: no", "cpu.write_back",
          WORDS("period"), _i);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, on_any_out_of_order_core, 0, SEEDS);
    tcase_add_loop_test(tests, on_any_light_core, 0, SEEDS);
    tcase_add_loop_test(tests, on_any_pipeline, 0, SEEDS);
}
