/*
 * In each round, which is one piece of its stream, a thread reads some rows of a table, updates
 * those that it likes, and counts the round with an atomic instruction. Most rows are its own and
 * some are shared. No thread gets more than a round ahead of its neighbour.
 */
#include "sample.h"

#include "input/input.h"

#include <stdlib.h>

enum {
    ROWS_A_ROUND = 64,
    ROW_BYTES = 8,
    OWN_ROWS = 1 << 13,
    SHARED_ROWS = 1 << 9,
    SHARED_ONE_IN = 32,
    UPDATED_ONE_IN = 8,
    PIECE_WORDS = RUNG_EVENT_WORDS + 5 * ROWS_A_ROUND + 3,
    CODE_WORDS = 128,
    INSTRUCTION_BYTES = 4,
};

/* Addresses. A thread's own rows follow the shared ones. */
enum {
    READ_AT = 0x1000,
    NEXT_AT = READ_AT + 6 * INSTRUCTION_BYTES,
    COUNTER_AT = 0x8000,
    TABLE_AT = 0x10000,
};

enum {
    POINTER = RUNG_REGISTER_INTEGER,
    ROW,
    SUM,
    PRODUCT,
    FLAGS = RUNG_REGISTER_FLAGS,
};

struct sample {
    struct rung_source source;
    uint64_t rounds;
    uint64_t read, update, next, count, again; /* places of the blocks */
    uint64_t code[CODE_WORDS], code_words;
    struct rung_thread_start starts[];
};

struct assembler {
    struct sample *sample;
    struct rung_assembly assembly;
    uint64_t address;
};

static void emit(struct assembler *assembler, struct rung_instruction instruction)
{
    instruction.address = assembler->address;
    instruction.length = INSTRUCTION_BYTES;
    assembler->address += INSTRUCTION_BYTES;
    rung_assembly_add(&assembler->assembly, &instruction);
}

static void emit_uop(struct assembler *assembler, uint8_t kind, uint8_t target, uint8_t one,
                     uint8_t other)
{
    struct rung_uop uop = {.kind = kind, .sources = {one, other}, .targets = {target}};
    uop.size = rung_uop_is_access(&uop) ? ROW_BYTES : 0;
    emit(assembler, (struct rung_instruction){
                        .uop_count = 1, .uops = {uop}, .signals = kind == RUNG_UOP_ATOMIC});
}

static void emit_branch(struct assembler *assembler, enum rung_branch branch, uint64_t target)
{
    struct rung_uop uop = {.kind = RUNG_UOP_BRANCH};
    if (branch == RUNG_BRANCH_CONDITIONAL) {
        uop.sources[0] = FLAGS;
        uop.flags = RUNG_UOP_MACRO_FUSED;
    }
    emit(assembler,
         (struct rung_instruction){
             .target = target, .branch = (uint8_t)branch, .uop_count = 1, .uops = {uop}});
}

static uint64_t end_block(struct assembler *assembler)
{
    struct sample *sample = assembler->sample;
    uint64_t place = sample->code_words;
    rung_assembly_store(&assembler->assembly, sample->code, &sample->code_words);
    return place;
}

static void assemble(struct sample *sample)
{
    struct assembler assembler = {.sample = sample, .address = READ_AT};
    emit_uop(&assembler, RUNG_UOP_LOAD, ROW, POINTER, 0);
    emit_uop(&assembler, RUNG_UOP_ALU, SUM, SUM, ROW);
    emit_uop(&assembler, RUNG_UOP_ALU, FLAGS, ROW, 0);
    emit_branch(&assembler, RUNG_BRANCH_CONDITIONAL, NEXT_AT);
    sample->read = end_block(&assembler);

    struct rung_instruction store = {0};
    rung_instruction_store(&store, (const uint8_t[RUNG_UOP_SOURCES]){POINTER},
                           (const uint8_t[RUNG_UOP_SOURCES]){PRODUCT}, ROW_BYTES, 0);
    emit_uop(&assembler, RUNG_UOP_MULTIPLY, PRODUCT, SUM, ROW);
    emit(&assembler, store);
    sample->update = end_block(&assembler);

    emit_uop(&assembler, RUNG_UOP_ALU, POINTER, POINTER, 0);
    emit_uop(&assembler, RUNG_UOP_ALU, FLAGS, POINTER, 0);
    emit_branch(&assembler, RUNG_BRANCH_CONDITIONAL, READ_AT);
    sample->next = end_block(&assembler);

    emit_uop(&assembler, RUNG_UOP_ATOMIC, ROW, 0, 0);
    sample->count = end_block(&assembler);
    emit_branch(&assembler, RUNG_BRANCH_JUMP, READ_AT);
    sample->again = end_block(&assembler);
}

/* Returns the words that it took. */
static uint32_t write_round(const struct sample *sample, uint32_t thread, uint64_t round,
                            uint64_t *words)
{
    uint64_t *end = words;
    struct rung_random random = {rung_mix(round) + thread};
    if (round > 1 && sample->source.start_count > 1) {
        *end++ = rung_event_word(RUNG_EVENT_WAIT, (thread + 1) % sample->source.start_count);
        *end++ = round - 1;
    }
    for (uint64_t i = 0; i < ROWS_A_ROUND; i++) {
        uint64_t own = SHARED_ROWS + (uint64_t)thread * OWN_ROWS;
        uint64_t row = rung_random_below(&random, SHARED_ONE_IN) == 0
                           ? rung_random_below(&random, SHARED_ROWS)
                           : own + (round * ROWS_A_ROUND + i) % OWN_ROWS;
        bool updates = rung_random_below(&random, UPDATED_ONE_IN) == 0;
        *end++ = rung_step_word(sample->read, !updates);
        *end++ = TABLE_AT + row * ROW_BYTES;
        if (updates) {
            *end++ = rung_step_word(sample->update, false);
            *end++ = TABLE_AT + row * ROW_BYTES;
        }
        *end++ = rung_step_word(sample->next, i + 1 < ROWS_A_ROUND);
    }
    *end++ = rung_step_word(sample->count, false);
    *end++ = COUNTER_AT;
    *end++ = rung_step_word(sample->again, true);
    return (uint32_t)(end - words);
}

static enum rung_supply read_round(struct rung_source *source, struct rung_source_cursor *cursor,
                                   uint32_t thread, struct rung_place *place,
                                   struct rung_piece *piece, struct rung_error *error)
{
    const struct sample *sample = (const struct sample *)source;
    if (!cursor->held && !(cursor->held = calloc(PIECE_WORDS, sizeof(uint64_t)))) {
        rung_input_no_memory(error);
        return RUNG_SUPPLY_FAILED;
    }
    for (; place->piece < sample->rounds; *place = (struct rung_place){place->piece + 1, 0}) {
        uint32_t end = write_round(sample, thread, place->piece, cursor->held);
        if (place->at < end) {
            *piece = (struct rung_piece){cursor->held, end};
            return RUNG_SUPPLY_READY;
        }
    }
    return RUNG_SUPPLY_END;
}

static void drop(struct rung_source *source, struct rung_source_cursor *cursor)
{
    (void)source;
    free(cursor->held);
    cursor->held = NULL;
}

static void destroy(struct rung_source *source)
{
    free(source);
}

struct rung_source *rung_sample_open(uint32_t threads, uint64_t rounds, struct rung_error *error)
{
    static const struct rung_source_calls calls = {
        .read = read_round, .drop = drop, .destroy = destroy};
    struct sample *sample = calloc(1, sizeof *sample + threads * sizeof *sample->starts);
    if (!sample) {
        rung_input_no_memory(error);
        return NULL;
    }
    sample->rounds = rounds;
    assemble(sample);
    for (uint32_t thread = 0; thread < threads; thread++)
        sample->starts[thread].state = RUNG_THREAD_READY;
    sample->source = (struct rung_source){.calls = &calls,
                                          .code = sample->code,
                                          .code_words = &sample->code_words,
                                          .start_count = threads,
                                          .starts = sample->starts};
    return &sample->source;
}
