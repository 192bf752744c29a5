/* How long each class of micro-operation takes, and where: a parameter each, as "3 on p1". */
#ifndef MODELS_CPU_OOO_TIMING_H
#define MODELS_CPU_OOO_TIMING_H

#include "../core.h"

enum {
    PORTS_MAX = 16
};

struct timing {
    uint16_t ports; /* that can run it, the highest in bit 0; none if renaming does all the work */
    uint16_t latency;
    uint16_t interval; /* ticks for which it blocks the one unpipelined unit, or 0 */
};

struct timings {
    struct timing of[RUNG_UOP_CLASSES];
    const char *texts[RUNG_UOP_CLASSES];
};

/* clang-format off */

/* Each class with its parameter, that parameter's default, and what the class is. */
#define FOR_EACH_TIMING(X) \
    X(NOP, "nop", "0", "No operation") \
    X(ZERO, "zero", "0", "Zero idiom") \
    X(MOVE, "move", "1 on p015", "Integer move") \
    X(ALU, "alu", "1 on p015", "Simple integer operation") \
    X(SHIFT, "shift", "1 on p05", "Shift, rotation, bit test") \
    X(SELECT, "select", "1 on p05", "Conditional move, add with carry") \
    X(LEA, "lea", "1 on p15", "Address of one or two parts") \
    X(LEA_COMPLEX, "lea_complex", "3 on p1", "Address of three parts") \
    X(BIT_COUNT, "bit_count", "3 on p1", "Bit count or scan") \
    X(MULTIPLY, "multiply", "3 on p1", "Integer product") \
    X(MULTIPLY_HIGH, "multiply_high", "1 on p5", "Its upper half") \
    X(DIVIDE, "divide", "24 on p0 every 8", "32-bit division") \
    X(DIVIDE_64, "divide_64", "40 on p0 every 24", "64-bit division") \
    X(BRANCH, "branch", "1 on p5", "Branch") \
    X(LOAD, "load", "0 on p23", "Load, beyond the cache's round trip") \
    X(STORE_ADDRESS, "store_address", "1 on p23", "A store's address") \
    X(STORE_DATA, "store_data", "1 on p4", "A store's data") \
    X(ATOMIC, "atomic", "12 on p23", "Atomic access, beyond the cache's round trip") \
    X(FENCE, "fence", "30 on p4", "Fence, once earlier accesses are done") \
    X(PAUSE, "pause", "10 on p5 every 10", "Pause in a spin loop") \
    X(SERIALIZE, "serialize", "100 on p0", "System call, or another that runs alone") \
    X(VECTOR_MOVE, "vector_move", "1 on p015", "Vector move") \
    X(VECTOR_LOGIC, "vector_logic", "1 on p015", "Vector logic") \
    X(VECTOR_ADD, "vector_add", "1 on p15", "Integer vector sum") \
    X(VECTOR_COMPARE, "vector_compare", "1 on p15", "Integer vector comparison") \
    X(VECTOR_SHIFT, "vector_shift", "1 on p0", "Vector shift") \
    X(VECTOR_MULTIPLY, "vector_multiply", "5 on p0", "Integer vector product") \
    X(SHUFFLE, "shuffle", "1 on p5", "Shuffle within lanes") \
    X(PERMUTE, "permute", "3 on p5", "Shuffle across lanes") \
    X(TO_VECTOR, "to_vector", "1 on p5", "Move to a vector register") \
    X(FROM_VECTOR, "from_vector", "2 on p0", "Move from a vector register") \
    X(FLOAT_ADD, "float_add", "3 on p1", "Floating-point sum") \
    X(FLOAT_MULTIPLY, "float_multiply", "5 on p0", "Floating-point product") \
    X(FLOAT_FMA, "float_fma", "5 on p0", "Fused multiply-add") \
    X(FLOAT_CONVERT, "float_convert", "4 on p1", "Conversion") \
    X(FLOAT_DIVIDE, "float_divide", "12 on p0 every 6", "Single-precision quotient") \
    X(DOUBLE_DIVIDE, "double_divide", "20 on p0 every 12", "Double-precision quotient") \
    X(FLOAT_ROOT, "float_root", "14 on p0 every 6", "Single-precision root") \
    X(DOUBLE_ROOT, "double_root", "20 on p0 every 12", "Double-precision root") \
    X(CRYPTO, "crypto", "6 on p0", "AES, SHA, carry-less product") \
    X(GENERIC, "generic", "3 on p015", "Any instruction with no decoding rule")

#define TIMING_ROW(kind, name, preset, doc) \
    CORE_TEXT(name, timings.texts[RUNG_UOP_##kind], preset, doc),

/* For a unit with a `struct timings timings`. It ends with a comma. */
#define TIMING_ROWS FOR_EACH_TIMING(TIMING_ROW)

/* clang-format on */

/* Reads `texts` into `of`. False if the topology is refused. */
bool rung_timings_init(void *unit, struct timings *timings);

#endif
