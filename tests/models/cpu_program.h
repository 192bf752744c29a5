/* Runs programs that are written by hand on one core. Each test needs a folder of its own. */
#ifndef TESTS_MODELS_CPU_PROGRAM_H
#define TESTS_MODELS_CPU_PROGRAM_H

#include "program/sketch.h"
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

enum {
    CODE_AT = 0x1000,
    DATA_AT = 0x100000,
    BODY_MAX = 24,
};

/* clang-format off */
#define UOP(class, target, ...) {.kind = RUNG_UOP_##class, .targets = {target}, .sources = {__VA_ARGS__}}
#define STORE(address, data) UOP(STORE_ADDRESS, 0, address), \
    {.kind = RUNG_UOP_STORE_DATA, .sources = {data}, .flags = RUNG_UOP_MICRO_FUSED}
#define UOPS(...) .uops = {__VA_ARGS__}, .count = sizeof((struct rung_uop[]){__VA_ARGS__}) / sizeof(struct rung_uop)
/* clang-format on */

/* One block that runs again and again. If it ends in a branch, that is taken. */
struct body {
    struct rung_uop uops[BODY_MAX];
    size_t count;
    uint32_t offsets[BODY_MAX]; /* of each access from DATA_AT */
    uint32_t stride;            /* by which those move in each round */
};

struct machine {
    const char *core;    /* its type and parameters */
    uint32_t round_trip; /* of the memory behind `data`, from 2 on; with 0 that port is open */
    bool fetches;        /* from the same memory */
};

struct rung_sketch *begin_program(void);
void end_program(struct rung_sketch *sketch);
void write_rounds(const struct body *body, uint32_t rounds);

/* Runs what was written last, also in lockstep, which must give the same digest. */
struct run run_program(struct machine machine);

/* What one round adds to a counter of the type, once the start lies behind. */
double per_round(struct machine machine, const struct body *body, const char *type,
                 const char *counter);

void assert_core_refused(const char *core, const char *message);

#endif
