/* The simple predictors that ship. */
#include "counter.h"

#include <rung/predictor.h>

enum {
    COUNTER_BITS = 2
};

static size_t bimodal_size(uint32_t bits)
{
    return (size_t)1 << bits;
}

static int8_t *bimodal_counter(int8_t *counters, uint32_t bits, uint64_t address)
{
    return &counters[low_bits(branch_key(address), bits)];
}

static bool bimodal_predict(void *state, uint32_t bits, uint64_t address)
{
    return *bimodal_counter(state, bits, address) >= 0;
}

static void bimodal_train(void *state, uint32_t bits, uint64_t address, bool taken)
{
    counter_move(bimodal_counter(state, bits, address), taken, COUNTER_BITS);
}

static const struct rung_predictor bimodal = {bimodal_size, bimodal_predict, bimodal_train};
RUNG_EXTENSION(bimodal, RUNG_PREDICTOR, "bimodal", "A two-bit counter for each branch");

struct two_level {
    uint64_t history;
    int8_t counters[];
};

static size_t two_level_size(uint32_t bits)
{
    return sizeof(struct two_level) + ((size_t)1 << bits);
}

static int8_t *two_level_counter(struct two_level *state, uint32_t bits, uint64_t address)
{
    return &state->counters[low_bits(branch_key(address) ^ state->history, bits)];
}

static bool two_level_predict(void *state, uint32_t bits, uint64_t address)
{
    return *two_level_counter(state, bits, address) >= 0;
}

static void two_level_train(void *state, uint32_t bits, uint64_t address, bool taken)
{
    struct two_level *predictor = state;
    counter_move(two_level_counter(predictor, bits, address), taken, COUNTER_BITS);
    predictor->history = predictor->history << 1 | taken;
}

static const struct rung_predictor two_level = {two_level_size, two_level_predict, two_level_train};
RUNG_EXTENSION(two_level, RUNG_PREDICTOR, "two_level",
               "Two-bit counters, chosen by address and global history (gshare)");
