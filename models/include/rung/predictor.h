/*
 * What a plug-in needs to give the cores a predictor of conditional branches:
 *
 *     static const struct rung_predictor agree = {...};
 *     RUNG_EXTENSION(agree, RUNG_PREDICTOR, "agree", "Predicts agreement with a bias bit");
 *
 * The core holds the predictor's state, zeroed at first, so that it is saved with the rest. That
 * state must be plain data, and the functions must use nothing else. `bits` is the core's
 * `predictor_bits`, by custom the logarithm of the entries in the largest table.
 */
#ifndef RUNG_PREDICTOR_H
#define RUNG_PREDICTOR_H

#include <rung/unit.h>

/* The kind of extension. */
#define RUNG_PREDICTOR "branch predictor"

#define RUNG_PREDICTOR_BITS_MIN 6
#define RUNG_PREDICTOR_BITS_MAX 24

struct rung_predictor {
    size_t (*state_size)(uint32_t bits);
    /* Whether the branch at `address` will be taken. */
    bool (*predict)(void *state, uint32_t bits, uint64_t address);
    /* Follows each prediction at once, so `predict` may leave notes for it in the state. */
    void (*train)(void *state, uint32_t bits, uint64_t address, bool taken);
};

#endif
