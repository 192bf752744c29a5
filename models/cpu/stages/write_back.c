/* WB: completes operations, and books each bubble to what the next operation last waited for. */
#include "stage.h"

struct write_back_stage {
    RUNG_IN(stage_op) in;
    RUNG_OUT(stage_notice) retired;
    rung_cycle booked_until; /* a tick */
    uint32_t period;
    struct core_statistics statistics;
};

static rung_cycle work(struct write_back_stage *stage, rung_cycle cycle)
{
    const struct stage_op *op = rung_peek(&stage->in);
    if (!op ||
        !rung_send(&stage->retired, &(struct stage_notice){op->number, !!(op->flags & OP_SIGNALS)}))
        return RUNG_IDLE;
    rung_cycle now = tick_at(cycle, stage->period);
    rung_cycle since = rung_later(stage->booked_until, tick_at(op->resumed_at, stage->period));
    struct core_statistics *statistics = &stage->statistics;
    book_cycles(statistics, op->use, now - since);
    book_cycles(statistics, USE_BASE, 1);
    stage->booked_until = now + 1;
    statistics->instructions += !!(op->flags & OP_ENDS_INSTRUCTION);
    statistics->loads += op->address && op->kind == RUNG_UOP_LOAD;
    statistics->stores += op->address && op->kind != RUNG_UOP_LOAD;
    rung_take(&stage->in);
    return RUNG_IDLE;
}

static void init(struct write_back_stage *stage)
{
    stage->period = period_of(stage);
}

RUNG_UNIT(write_back_stage, "cpu.write_back", "The last stage of a five-stage pipeline", work,
          RUNG_PORT(in, stage_op, "From cpu.memory"), RUNG_PORT(retired, stage_notice, "To cpu.fetch"),
          CORE_ROWS, CORE_USE("branch", USE_BRANCH, "Bubbles of control hazards"),
          CORE_USE("execute", USE_EXECUTE, "Bubbles of data hazards and long operations"),
          RUNG_INIT(init));
