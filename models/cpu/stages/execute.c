/* EX: computes, resolves branches, and sends addresses to the data cache. */
#include "stage.h"

struct execute_stage {
    struct stage_inlet inlet;
    struct stage_outlet outlet;
    RUNG_OUT(rung_access) requests;
    RUNG_OUT(stage_notice) redirect;
    RUNG_IN(stage_notice) bypass;
    uint64_t completed, started; /* numbers of operations */
    rung_cycle done_at;
    uint32_t period, line_shift;
    bool has_cache;
    uint32_t multiply, divide;
};

static uint32_t ticks_of(const struct execute_stage *stage, enum rung_uop_class kind)
{
    if (kind == RUNG_UOP_DIVIDE || kind == RUNG_UOP_DIVIDE_64 ||
        (kind >= RUNG_UOP_FLOAT_DIVIDE && kind <= RUNG_UOP_DOUBLE_ROOT))
        return stage->divide;
    if (kind == RUNG_UOP_MULTIPLY || kind == RUNG_UOP_VECTOR_MULTIPLY ||
        (kind >= RUNG_UOP_FLOAT_ADD && kind <= RUNG_UOP_FLOAT_CONVERT))
        return stage->multiply;
    return 1;
}

/* Returns whether the result is there in this tick. */
static bool compute(struct execute_stage *stage, struct stage_op *op, rung_cycle now)
{
    if (stage->started != op->number && op->needs <= stage->completed) {
        stage->started = op->number;
        stage->done_at = now + (uint64_t)(ticks_of(stage, op->kind) - 1) * stage->period;
    }
    if (stage->started == op->number && stage->done_at <= now)
        return true;
    op->use = USE_EXECUTE;
    return false;
}

/* Returns whether every line of the access has been asked for. */
static bool request_lines(struct execute_stage *stage, struct stage_op *op)
{
    while (stage->has_cache && op->address && op->size) {
        struct rung_access request = {.address = op->address,
                                      .instruction = op->instruction,
                                      .id = (uint32_t)op->number,
                                      .kind = (uint8_t)access_kind_of(op->kind)};
        if (!rung_send(&stage->requests, &request))
            return false;
        op->requests++;
        pass_line(&op->address, &op->size, stage->line_shift);
    }
    return true;
}

static bool redirect(struct execute_stage *stage, const struct stage_op *op)
{
    return !(op->flags & OP_REDIRECTS) ||
           rung_send(&stage->redirect, &(struct stage_notice){.number = op->number});
}

static rung_cycle work(struct execute_stage *stage, rung_cycle now)
{
    for (const struct stage_notice *result; (result = rung_peek(&stage->bypass));) {
        stage->completed = result->number;
        rung_take(&stage->bypass);
    }
    bool can_pass = stage_can_pass(&stage->outlet);
    struct stage_op *op = stage_receive(&stage->inlet);
    if (op && compute(stage, op, now) && can_pass && request_lines(stage, op) &&
        redirect(stage, op))
        stage_pass(&stage->inlet, &stage->outlet);
    rung_cycle next = stage_conclude(&stage->inlet, now);
    return stage->done_at > now ? stage->done_at : next;
}

static void init(struct execute_stage *stage)
{
    stage->period = period_of(stage);
    stage->has_cache = is_wired(stage, "requests");
    stage->line_shift = line_shift_behind(stage, "requests");
}

RUNG_UNIT(execute_stage, "cpu.execute", "The third stage of a five-stage pipeline", work,
          RUNG_PARAM(multiply, 4, "ticks", "Of a product, and of floating-point arithmetic",
                     .min = 1, .max = 1 << 16),
          RUNG_PARAM(divide, 24, "ticks", "Of a quotient or a root", .min = 1, .max = 1 << 16),
          STAGE_INLET_ROWS, STAGE_OUTLET_ROWS,
          RUNG_PORT(requests, rung_access, "To a data cache, which answers cpu.memory",
                    .optional = true),
          RUNG_PORT(redirect, stage_notice, "To cpu.fetch, for a mispredicted branch"),
          RUNG_PORT(bypass, stage_notice, "From cpu.memory"), RUNG_INIT(init));
