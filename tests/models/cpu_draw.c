#include "cpu_draw.h"

#include <string.h>

enum {
    BLOCKS = 24,
    STEPS = 600,
    THREADS_MAX = 16,
};

struct random_block {
    uint32_t name, instructions, accesses;
    uint8_t kinds[BODY_MAX]; /* of its accesses */
    enum rung_branch branch;
};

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

struct work write_random_program(struct rung_random *random, uint32_t thread_count, uint32_t span)
{
    struct rung_sketch *sketch = begin_program();
    struct random_block blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = draw_block(sketch, random);
    uint32_t threads[THREADS_MAX] = {0};
    for (uint32_t i = 1; i < thread_count; i++)
        threads[i] = rung_sketch_spawn(sketch, 0);
    struct work work = {0};
    for (size_t step = 0; step < STEPS; step++) {
        const struct random_block *block = &blocks[below(random, BLOCKS)];
        uint64_t addresses[BODY_MAX] = {0};
        for (uint32_t i = 0; i < block->accesses; i++) {
            if (below(random, 20) == 0)
                continue;
            addresses[i] = DATA_AT + 4096 * below(random, 3) + below(random, span);
            work.loads += block->kinds[i] == RUNG_UOP_LOAD;
            work.stores += block->kinds[i] != RUNG_UOP_LOAD;
        }
        addresses[block->accesses] = CODE_AT + below(random, 2);
        bool taken = block->branch == RUNG_BRANCH_CONDITIONAL ? below(random, 8) > 0
                                                              : block->branch != RUNG_BRANCH_NONE;
        rung_sketch_step(sketch, threads[below(random, thread_count)], block->name, addresses,
                         taken);
        work.instructions += block->instructions;
    }
    end_program(sketch);
    return work;
}

void draw_params(struct rung_random *random, char *text, size_t size, const char *const *names)
{
    static const uint32_t values[] = {1, 1, 2, 4, 16};
    for (; *names; names++) {
        size_t length = strlen(text);
        (void)snprintf(text + length, size - length, ", %s: %u", *names, values[below(random, 5)]);
    }
}
