/*
 * A program's code, decoded once into blocks of micro-operations. A block is a run of instructions
 * at consecutive addresses, of which only the last may be a branch. Blocks are read-only and say
 * nothing about a particular processor: a core maps each class to its own ports and latency.
 */
#ifndef RUNG_BLOCK_H
#define RUNG_BLOCK_H

#include <rung/base.h>

enum {
    RUNG_BLOCK_INSTRUCTIONS_MAX = 32,
    RUNG_BLOCK_BYTES_MAX = 255,
    RUNG_BLOCK_UOPS_MAX = 128,
    RUNG_BLOCK_ACCESSES_MAX = 64,
    RUNG_INSTRUCTION_UOPS_MAX = 12,
    RUNG_UOP_SOURCES = 4,
    RUNG_UOP_TARGETS = 2,
};

/* Registers are numbers below 256. Parts of a register (al, eax; xmm0, ymm0) are that register. */
enum {
    RUNG_NO_REGISTER = 0,
    RUNG_REGISTER_INTEGER = 1, /* the first of 32, in the order of the encoding */
    RUNG_REGISTER_VECTOR = 33, /* the first of 32 */
    RUNG_REGISTER_FLAGS = 65,
    RUNG_REGISTER_COUNT_FLAGS = 66, /* what x86 sets in inc and dec, which leave the carry alone */
    RUNG_REGISTER_OTHER = 67,       /* the x87 stack and MMX, as one */
    RUNG_REGISTER_TEMPORARY = 252,  /* the first of 4, which live within an instruction */
    RUNG_REGISTERS = 256,
};

enum rung_uop_class {
    RUNG_UOP_NOP,             /* takes a slot, but no port */
    RUNG_UOP_ZERO,            /* a zero idiom, such as xor eax, eax: it has no sources */
    RUNG_UOP_MOVE,            /* a whole integer register to another; renaming may remove it */
    RUNG_UOP_ALU,             /* add, logic, compare, extend, load a constant */
    RUNG_UOP_SHIFT,           /* shifts, rotations, bit tests */
    RUNG_UOP_SELECT,          /* reads flags: cmov, setcc, adc, sbb, csel */
    RUNG_UOP_LEA,             /* of one or two parts; also andn, blsr, bswap and their like */
    RUNG_UOP_LEA_COMPLEX,     /* base, index and displacement */
    RUNG_UOP_BIT_COUNT,       /* popcnt, bsf, lzcnt, pdep, crc32, shld */
    RUNG_UOP_MULTIPLY,        /* the low half */
    RUNG_UOP_MULTIPLY_HIGH,   /* follows a MULTIPLY, and gives the high half */
    RUNG_UOP_DIVIDE,          /* 32 bits or fewer */
    RUNG_UOP_DIVIDE_64,       /* 64 bits */
    RUNG_UOP_BRANCH,          /* of the block's `branch` kind; always the block's last */
    RUNG_UOP_LOAD,            /* its sources form the address */
    RUNG_UOP_STORE_ADDRESS,   /* its sources form the address; a STORE_DATA follows at once */
    RUNG_UOP_STORE_DATA,      /* its sources are the data */
    RUNG_UOP_ATOMIC,          /* reads and writes memory in one step, and is a full fence */
    RUNG_UOP_FENCE,           /* later accesses wait for all earlier ones, buffered stores too */
    RUNG_UOP_PAUSE,           /* a hint in a spin loop */
    RUNG_UOP_SERIALIZE,       /* runs alone: system calls, cpuid, xsave */
    RUNG_UOP_VECTOR_MOVE,     /* a whole vector register to another; renaming may remove it */
    RUNG_UOP_VECTOR_LOGIC,    /* and, or, xor, blend */
    RUNG_UOP_VECTOR_ADD,      /* integer add and subtract */
    RUNG_UOP_VECTOR_COMPARE,  /* integer compare, minimum, average, saturating add */
    RUNG_UOP_VECTOR_SHIFT,    /* of each element */
    RUNG_UOP_VECTOR_MULTIPLY, /* integer */
    RUNG_UOP_SHUFFLE,         /* within 128-bit lanes */
    RUNG_UOP_PERMUTE,         /* across lanes; also psadbw */
    RUNG_UOP_TO_VECTOR,       /* from an integer register */
    RUNG_UOP_FROM_VECTOR,     /* to an integer register or the flags: movd, pmovmskb, ucomisd */
    RUNG_UOP_FLOAT_ADD,       /* also compare, minimum and maximum */
    RUNG_UOP_FLOAT_MULTIPLY,
    RUNG_UOP_FLOAT_FMA,
    RUNG_UOP_FLOAT_CONVERT,
    RUNG_UOP_FLOAT_DIVIDE, /* single precision */
    RUNG_UOP_DOUBLE_DIVIDE,
    RUNG_UOP_FLOAT_ROOT, /* single precision */
    RUNG_UOP_DOUBLE_ROOT,
    RUNG_UOP_CRYPTO,  /* AES, SHA, carry-less multiply */
    RUNG_UOP_GENERIC, /* an instruction that the decoder has no rule for */
    RUNG_UOP_CLASSES,
};

enum rung_uop_flag {
    RUNG_UOP_FIRST = 1,       /* of its instruction */
    RUNG_UOP_LAST = 2,        /* of its instruction */
    RUNG_UOP_MICRO_FUSED = 4, /* shares the previous one's slot in decode, rename and retirement */
    RUNG_UOP_MACRO_FUSED = 8, /* a branch that may run as one with the compare just before it */
    RUNG_UOP_VECTOR = 16,     /* a load or store of a vector register */
    RUNG_UOP_WIDE = 32,       /* works on 256 bits */
    RUNG_UOP_INDEXED = 64,    /* its address has an index register */
};

struct rung_uop {
    uint8_t kind;   /* enum rung_uop_class */
    uint8_t flags;  /* enum rung_uop_flag */
    uint8_t offset; /* of its instruction, in bytes from the block's address */
    uint8_t length; /* of its instruction, in bytes */
    /* Used places come first, and the rest hold RUNG_NO_REGISTER. */
    uint8_t sources[RUNG_UOP_SOURCES];
    uint8_t targets[RUNG_UOP_TARGETS];
    /* Of a LOAD, STORE_ADDRESS, STORE_DATA or ATOMIC: */
    uint8_t size;   /* in bytes, from 1 to 64 */
    uint8_t access; /* its place among the block's accesses, and so among a step's addresses */
};

/* A block's memory accesses in program order, for a core that need not look at each operation. */
struct rung_block_access {
    uint8_t kind; /* RUNG_UOP_LOAD, RUNG_UOP_STORE_ADDRESS or RUNG_UOP_ATOMIC */
    uint8_t size;
    uint8_t instruction; /* how many of the block's instructions come before its own */
    uint8_t offset;      /* of its instruction */
};

enum rung_branch {
    RUNG_BRANCH_NONE,
    RUNG_BRANCH_CONDITIONAL,
    RUNG_BRANCH_JUMP,
    RUNG_BRANCH_CALL,
    RUNG_BRANCH_INDIRECT_JUMP, /* from here on, the target is known only at run time */
    RUNG_BRANCH_INDIRECT_CALL,
    RUNG_BRANCH_RETURN,
    RUNG_BRANCH_KINDS,
};

/* Its micro-operations follow it in memory, and then its accesses. */
struct rung_block {
    uint64_t address;
    uint64_t target;      /* of a direct branch */
    uint8_t bytes;        /* so the next instruction is at `address + bytes` */
    uint8_t last_offset;  /* of the last instruction, which is the branch if there is one */
    uint8_t instructions; /* at least 1 */
    uint8_t uop_count;    /* at least 1 for each instruction */
    uint8_t access_count;
    uint8_t branch;  /* enum rung_branch */
    uint8_t generic; /* instructions that the decoder had no rule for */
    uint8_t signals; /* 1 if other threads may wait for its end: see rung_stream_signal() */
};

/* A stream's record starts with a word that holds these bits and, above them, its block's place. */
enum {
    RUNG_RECORD_TAKEN_ = 1,
    RUNG_RECORD_EVENT_ = 2,
    RUNG_RECORD_SHIFT_ = 2,
};

RUNG_INLINE const struct rung_uop *rung_block_uops(const struct rung_block *block)
{
    return (const struct rung_uop *)(block + 1);
}

RUNG_INLINE const struct rung_block_access *rung_block_accesses(const struct rung_block *block)
{
    return (const struct rung_block_access *)(rung_block_uops(block) + block->uop_count);
}

RUNG_INLINE bool rung_block_is_indirect(const struct rung_block *block)
{
    return block->branch >= RUNG_BRANCH_INDIRECT_JUMP;
}

#endif
