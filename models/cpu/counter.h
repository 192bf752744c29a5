/* Saturating counters for predictors. They are signed, and zero or more means taken. */
#ifndef MODELS_CPU_COUNTER_H
#define MODELS_CPU_COUNTER_H

#include <rung/base.h>

/* Without a branch, since the host predicts `up` no better than the model does. */
static inline void counter_move(int8_t *counter, bool up, int bits)
{
    int most = (1 << (bits - 1)) - 1;
    *counter = (int8_t)(*counter + (up & (*counter < most)) - (!up & (*counter >= -most)));
}

/* Instructions are aligned on some machines and not on others; this suits both. */
static inline uint64_t branch_key(uint64_t address)
{
    return address ^ address >> 2;
}

static inline uint32_t low_bits(uint64_t value, uint32_t bits)
{
    return (uint32_t)value & ((1U << bits) - 1);
}

#endif
