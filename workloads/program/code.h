/*
 * A program's code is one array of words that holds its blocks end to end. A block's place in it
 * is its name. The plug-in, the ChampSim reader and sketches all put blocks together here.
 */
#ifndef WORKLOADS_PROGRAM_CODE_H
#define WORKLOADS_PROGRAM_CODE_H

#include <rung/block.h>

enum {
    RUNG_CODE_WORDS_MAX = 1 << 27
};

/* Of its micro-operations, the assembly sets the offset, length, access, FIRST and LAST. */
struct rung_instruction {
    uint64_t address, target;
    uint8_t length;
    uint8_t branch; /* enum rung_branch */
    uint8_t uop_count;
    bool is_generic;
    bool signals;
    struct rung_uop uops[RUNG_INSTRUCTION_UOPS_MAX];
};

/* A block in the making. All zero is empty. */
struct rung_assembly {
    struct rung_block block;
    struct rung_uop uops[RUNG_BLOCK_UOPS_MAX];
    struct rung_block_access accesses[RUNG_BLOCK_ACCESSES_MAX];
};

static inline const struct rung_block *rung_block_at(const uint64_t *code, uint64_t place)
{
    return (const struct rung_block *)(code + place);
}

static inline bool rung_uop_is_access(const struct rung_uop *uop)
{
    return uop->kind == RUNG_UOP_LOAD || uop->kind == RUNG_UOP_STORE_ADDRESS ||
           uop->kind == RUNG_UOP_ATOMIC;
}

/* Adds a register to a list of `size` places, unless it is none, is there, or finds no room. */
void rung_registers_add(uint8_t *list, size_t size, unsigned number);

/* Appends a micro-operation. Either list may be NULL. */
struct rung_uop *rung_instruction_add(struct rung_instruction *instruction, unsigned kind,
                                      const uint8_t sources[RUNG_UOP_SOURCES],
                                      const uint8_t targets[RUNG_UOP_TARGETS]);

/* Appends both halves of a store. */
void rung_instruction_store(struct rung_instruction *instruction,
                            const uint8_t address[RUNG_UOP_SOURCES],
                            const uint8_t data[RUNG_UOP_SOURCES], uint8_t size, uint8_t flags);

/* Whether the instruction can go on the end of the block. It always fits an empty one. */
bool rung_assembly_fits(const struct rung_assembly *assembly,
                        const struct rung_instruction *instruction);
void rung_assembly_add(struct rung_assembly *assembly, const struct rung_instruction *instruction);

/* Moves the block to the end of the code, which has `*words`. False if the code is full. */
bool rung_assembly_store(struct rung_assembly *assembly, uint64_t *code, uint64_t *words);

/* What the block takes up in the code. */
size_t rung_block_words(const struct rung_block *block);

/* Whether a block from a file, with `room` words from its start, keeps the promises of block.h. */
bool rung_block_is_sound(const struct rung_block *block, size_t room);

/* Zeroed room for the largest code, which costs memory only where it is used. NULL on failure. */
uint64_t *rung_code_reserve(void);
void rung_code_release(uint64_t *code);

#endif
