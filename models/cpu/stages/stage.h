/*
 * The textbook's five-stage pipeline in the ScaleSimulator paper's style: a unit for each stage,
 * and back pressure as messages on ports of its own.
 *
 * A stage that cannot pass its operation on in tick N says so, and the stage before stands still
 * from N + 1. What that one sent in N waits in the link, so a stall ripples back a stage a tick,
 * and costs no more than it would if it froze all stages at once.
 */
#ifndef MODELS_CPU_STAGES_STAGE_H
#define MODELS_CPU_STAGES_STAGE_H

#include "../core.h"

/* A micro-operation. A store's two halves are one. */
struct stage_op {
    uint64_t number; /* from 1 */
    uint64_t needs;  /* the number of a load whose result it takes by a bypass, or 0 */
    uint64_t instruction, address;
    rung_cycle resumed_at; /* the cycle of its fetch, if the core had no work before; otherwise 0 */
    uint32_t sources, data_sources; /* a register in each byte */
    uint16_t targets;
    uint8_t kind, size;
    uint8_t requests; /* that the stage before has sent to a cache for it */
    uint8_t use;      /* what it last waited for */
    uint8_t flags;
    uint8_t unused;
};

enum {
    OP_ENDS_INSTRUCTION = 1,
    OP_REDIRECTS = 2,
    OP_SIGNALS = 4,
    OP_IS_LATE = 8, /* it waits for a cache */
};

RUNG_MESSAGE(stage_op, RUNG_FIELD(number), RUNG_FIELD(needs), RUNG_FIELD(instruction),
             RUNG_FIELD(address), RUNG_FIELD(resumed_at), RUNG_FIELD(sources),
             RUNG_FIELD(data_sources), RUNG_FIELD(targets), RUNG_FIELD(kind), RUNG_FIELD(size),
             RUNG_FIELD(requests), RUNG_FIELD(use), RUNG_FIELD(flags), RUNG_FIELD(unused));

/* Sent when a stall begins, and when it ends. */
struct stage_stall {
    bool is_stalled;
};

RUNG_MESSAGE(stage_stall, RUNG_FIELD(is_stalled));

/* Tells an earlier stage that an operation has got so far. */
struct stage_notice {
    uint64_t number;
    uint64_t signals;
};

RUNG_MESSAGE(stage_notice, RUNG_FIELD(number), RUNG_FIELD(signals));

/* The way in from the stage before. */
struct stage_inlet {
    RUNG_IN(stage_op) ops;
    RUNG_OUT(stage_stall) stall;
    struct stage_op op; /* the stage's own, if its number is not 0 */
    bool has_stalled;
};

/* The way on to the next stage. */
struct stage_outlet {
    RUNG_OUT(stage_op) ops;
    RUNG_IN(stage_stall) stall;
    bool is_stalled;
};

/* More than can be between two stages. */
#define STAGE_IN_FLIGHT 8

/* A cache's answers to the requests of the stage before, by the operation's number. */
struct stage_answers {
    RUNG_IN(rung_access) port;
    uint8_t counts[STAGE_IN_FLIGHT], uses[STAGE_IN_FLIGHT];
};

/* clang-format off */

#define STAGE_INLET_ROWS \
    RUNG_PORT_("in", inlet.ops, stage_op, "From the stage before"), \
    RUNG_PORT_("stall", inlet.stall, stage_stall, "To the stage before")

#define STAGE_OUTLET_ROWS \
    RUNG_PORT_("out", outlet.ops, stage_op, "To the next stage"), \
    RUNG_PORT_("stalled", outlet.stall, stage_stall, "From the next stage")

/* clang-format on */

/* The operation that the stage holds in this tick, or NULL. */
static inline struct stage_op *stage_receive(struct stage_inlet *inlet)
{
    const struct stage_op *next = inlet->op.number ? NULL : rung_peek(&inlet->ops);
    if (next) {
        inlet->op = *next;
        rung_take(&inlet->ops);
    }
    return inlet->op.number ? &inlet->op : NULL;
}

/* Call it once in every tick, before anything is passed on. */
static inline bool stage_can_pass(struct stage_outlet *outlet)
{
    for (const struct stage_stall *stall; (stall = rung_peek(&outlet->stall));) {
        outlet->is_stalled = stall->is_stalled;
        rung_take(&outlet->stall);
    }
    return !outlet->is_stalled && rung_has_room(&outlet->ops);
}

static inline void stage_pass(struct stage_inlet *inlet, struct stage_outlet *outlet)
{
    rung_send(&outlet->ops, &inlet->op);
    inlet->op.number = 0;
}

/* Call it last. It stalls the stage before while an operation is held, and returns a wish. */
static inline rung_cycle stage_conclude(struct stage_inlet *inlet, rung_cycle now)
{
    bool holds = inlet->op.number != 0;
    if (holds != inlet->has_stalled && rung_send(&inlet->stall, &(struct stage_stall){holds}))
        inlet->has_stalled = holds;
    /* One that arrived during a stall has woken the stage already, and will not do so again. */
    return !holds && rung_peek(&inlet->ops) ? now + 1 : RUNG_IDLE;
}

/* Whether all that was requested for the operation has come. Call it in every tick. */
static inline bool stage_has_answers(struct stage_answers *answers, struct stage_op *op)
{
    for (const struct rung_access *answer; (answer = rung_peek(&answers->port));) {
        uint32_t place = answer->id % STAGE_IN_FLIGHT;
        answers->counts[place]++;
        answers->uses[place] =
            (uint8_t)(answer->kind == RUNG_FETCH ? USE_FETCH : use_of_answer(answer));
        rung_take(&answers->port);
    }
    if (!op)
        return false;
    uint32_t place = op->number % STAGE_IN_FLIGHT;
    if (answers->counts[place] < op->requests) {
        op->flags |= OP_IS_LATE;
        return false;
    }
    if (op->flags & OP_IS_LATE)
        op->use = answers->uses[place];
    op->flags &= (uint8_t)~OP_IS_LATE;
    answers->counts[place] = op->requests = 0;
    return true;
}

#endif
