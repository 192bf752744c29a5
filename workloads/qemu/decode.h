/* Turns machine code into micro-operations: with Zydis for x86-64, and Capstone for AArch64. */
#ifndef WORKLOADS_QEMU_DECODE_H
#define WORKLOADS_QEMU_DECODE_H

#include "program/code.h"

enum {
    RULE_STEPS = 3,
    X86_MNEMONICS_MAX = 4096,
    OPERAND_REGISTERS = 8,
};

/* What an instruction does, apart from its accesses. The first rule that matches counts. */
struct rule {
    const char *names; /* shell patterns, with spaces between */
    uint8_t count;
    uint8_t kinds[RULE_STEPS]; /* micro-operations, each fed by the one before */
    uint16_t traits;           /* the decoder's own */
};

/* clang-format off */
#define ONE(kind) 1, {RUNG_UOP_##kind}
#define TWO(first, second) 2, {RUNG_UOP_##first, RUNG_UOP_##second}
#define THREE(first, second, third) 3, {RUNG_UOP_##first, RUNG_UOP_##second, RUNG_UOP_##third}
/* clang-format on */

/* The registers of an instruction. Used places come first. */
struct operands {
    uint8_t sources[OPERAND_REGISTERS];
    uint8_t targets[OPERAND_REGISTERS];
};

struct decoder {
    bool is_cut; /* the last instruction failed for want of bytes */
    /* Within a block of x86 code */
    uint8_t latest_flags; /* the register that holds the zero and sign flags */
    uint8_t fusible;      /* what the previous instruction can fuse with */
    const struct rule *x86_rules[X86_MNEMONICS_MAX]; /* those that have been looked up */
    size_t capstone;
};

/* `instruction` has its address and length. False, with nothing added, if the bytes are none. */
typedef bool decode_function(struct decoder *decoder, const uint8_t *bytes,
                             struct rung_instruction *instruction);

bool x86_open(struct decoder *decoder);
bool arm_open(struct decoder *decoder);
decode_function x86_decode, arm_decode;

static inline void decoder_begin_block(struct decoder *decoder)
{
    decoder->latest_flags = RUNG_REGISTER_FLAGS;
    decoder->fusible = 0;
}

/* The table must end with a rule for "*". */
const struct rule *rule_for(const struct rule *rules, const char *name);

static inline void add_source(struct operands *operands, unsigned number)
{
    rung_registers_add(operands->sources, OPERAND_REGISTERS, number);
}

static inline void add_target(struct operands *operands, unsigned number)
{
    rung_registers_add(operands->targets, OPERAND_REGISTERS, number);
}

static inline bool is_vector_register(unsigned number)
{
    return number >= RUNG_REGISTER_VECTOR && number < RUNG_REGISTER_FLAGS;
}

/* Appends the rule's micro-operations, from the sources to the targets. Returns the first. */
struct rung_uop *add_chain(struct rung_instruction *instruction, const struct rule *rule,
                           const struct operands *operands);

#endif
