#include "fixture.h"

#include "program/sketch.h"

#include <rung/random.h>

enum {
    BLOCKS = 64,
    CODE = 0x10000,
    BLOCK_SPACING = 256,
    DATA = CODE + 8192,
    DATA_SIZE = 24 * 1024,
    WORDS_MAX = 64,
};

static void define_blocks(struct rung_sketch *sketch, uint32_t blocks[BLOCKS])
{
    const struct rung_uop uops[] = {
        {.kind = RUNG_UOP_LOAD}, {.kind = RUNG_UOP_ALU},           {.kind = RUNG_UOP_LOAD},
        {.kind = RUNG_UOP_ALU},  {.kind = RUNG_UOP_STORE_ADDRESS}, {.kind = RUNG_UOP_STORE_DATA},
        {.kind = RUNG_UOP_ALU},  {.kind = RUNG_UOP_BRANCH},
    };
    for (uint64_t i = 0; i < BLOCKS; i++)
        blocks[i] = rung_sketch_block(sketch, CODE + i * BLOCK_SPACING + i % 8 * 8, uops,
                                      sizeof uops / sizeof *uops, RUNG_BRANCH_CONDITIONAL, CODE);
}

void write_program(uint32_t steps, uint64_t seed)
{
    struct rung_error error;
    struct rung_sketch *sketch = rung_sketch_create("a.rung", &error);
    ck_assert_msg(sketch, "%s", error.text);
    uint32_t blocks[BLOCKS];
    define_blocks(sketch, blocks);
    for (uint32_t step = 0; step < steps; step++) {
        if (step == steps / 4 || step == steps / 4 * 3)
            rung_sketch_mark(sketch, 0, step == steps / 4);
        uint64_t bits = rung_mix(seed << 32 | step), block = (bits >> 48) % BLOCKS;
        uint64_t addresses[] = {DATA + bits % DATA_SIZE, DATA + (uint64_t)step * 16 % DATA_SIZE,
                                DATA + (bits >> 20) % DATA_SIZE};
        if (step == steps / 10 * 7)
            addresses[0] = LATE_ADDRESS;
        rung_sketch_step(sketch, 0, blocks[block], addresses, block % 2 ^ (bits >> 60 == 0));
    }
    ck_assert_msg(rung_sketch_finish(sketch, &error), "%s", error.text);
}

void write_toll_chip(void)
{
    char text[sizeof(struct path) + 512];
    (void)snprintf(text, sizeof text,
                   "plugins: '%s'\n"
                   "units:\n"
                   "  program: {type: cpu.scheduler}\n"
                   "  core: {type: cpu.inorder}\n"
                   "  toll: {type: test.toll}\n"
                   "  cache: {type: mem.cache, size: 16KiB}\n"
                   "  memory: {type: mem.fixed, latency: 20}\n"
                   "links:\n"
                   "  - core.threads <-> program.cores[0]\n"
                   "  - core.data <-> toll.up\n"
                   "  - toll.down <-> cache.cpu\n"
                   "  - cache.down[0] <-> memory.up[0]\n",
                   built("tests/chunks/toll.so").text);
    write_file("toll.yaml", text);
}

json_t *result_of(const char *const *words, const char *const *more_words)
{
    const char *all[WORDS_MAX] = {"run", "--workload=a.rung", "--json=result.json", "--per-unit",
                                  "--threads=1"};
    size_t count = 5;
    while (*words)
        all[count++] = *words++;
    while (*more_words)
        all[count++] = *more_words++;
    assert_status(process_complete(start_rung((struct redirection){0}, all)), 0);
    return read_result("result.json");
}

int64_t number_at(json_t *result, const char *path)
{
    return json_integer_value(member_at(result, path));
}
