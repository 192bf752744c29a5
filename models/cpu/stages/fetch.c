/* IF: one micro-operation a tick. After a wrong prediction it waits, since only the right path is
 * known. */
#include "../branches.h"
#include "../warming.h"
#include "stage.h"

struct fetch_stage {
    struct rung_stream stream;
    struct stage_outlet outlet;
    RUNG_OUT(rung_access) requests;
    RUNG_IN(stage_notice) redirect, retired;
    struct stage_op op;       /* being fetched, if its number is not 0 */
    uint64_t next_byte, line; /* of its instruction; the latest that was asked for */
    uint64_t fetched, completed;
    rung_cycle free_at;
    uint32_t next_uop, uops_left;
    uint32_t period, line_shift;
    uint8_t bytes_left, next_use, bubbles;
    bool is_redirected, is_starved, has_cache;
    bool predicts;
    struct branch_unit branches;
};

static uint32_t pack_sources(const struct rung_uop *uop)
{
    uint32_t packed = 0;
    for (uint32_t i = 0; i < RUNG_UOP_SOURCES; i++)
        packed |= (uint32_t)uop->sources[i] << 8 * i;
    return packed;
}

static enum branch_verdict judge(struct fetch_stage *stage, const struct rung_step *step)
{
    if (stage->predicts)
        return rung_branches_judge(&stage->branches, step);
    stage->branches.count++;
    stage->branches.mispredictions += step->taken;
    return step->taken ? BRANCH_MISPREDICTED : BRANCH_FORESEEN;
}

static void end_block(struct fetch_stage *stage, const struct rung_step *step)
{
    stage->op.flags |= step->block->signals ? OP_SIGNALS : 0;
    if (step->block->branch == RUNG_BRANCH_NONE)
        return;
    enum branch_verdict verdict = judge(stage, step);
    stage->op.flags |= verdict == BRANCH_MISPREDICTED ? OP_REDIRECTS : 0;
    stage->bubbles = verdict == BRANCH_FOUND_IN_DECODE;
    stage->next_use = verdict == BRANCH_MISPREDICTED ? USE_BRANCH : USE_FETCH;
}

static void read_op(struct fetch_stage *stage, const struct rung_step *step)
{
    const struct rung_uop *first = &rung_block_uops(step->block)[stage->next_uop];
    const struct rung_uop *last = first + (first->kind == RUNG_UOP_STORE_ADDRESS);
    bool accesses = first->kind >= RUNG_UOP_LOAD && first->kind <= RUNG_UOP_ATOMIC;
    uint64_t address = accesses ? step->addresses[first->access] : 0;
    stage->op = (struct stage_op){
        .number = ++stage->fetched,
        .instruction = step->block->address + first->offset,
        .address = address ? rung_stream_address(&stage->stream, address) : 0,
        .sources = pack_sources(first),
        .data_sources = pack_sources(last),
        .targets = (uint16_t)(first->targets[0] | first->targets[1] << 8),
        .kind = first->kind,
        .size = first->size,
        .use = stage->next_use,
        .flags = last->flags & RUNG_UOP_LAST ? OP_ENDS_INSTRUCTION : 0,
    };
    stage->next_use = USE_FETCH;
    stage->next_byte = stage->op.instruction;
    stage->bytes_left = stage->has_cache && first->flags & RUNG_UOP_FIRST ? first->length : 0;
    stage->next_uop += (uint32_t)(last - first) + 1;
    stage->uops_left = step->block->uop_count - stage->next_uop;
    if (stage->uops_left == 0)
        end_block(stage, step);
}

static bool begin_op(struct fetch_stage *stage, rung_cycle now)
{
    if (stage->uops_left == 0) {
        if (!rung_stream_next(stage, &stage->stream)) {
            stage->is_starved = true;
            return false;
        }
        stage->next_uop = 0;
    }
    read_op(stage, &stage->stream.step);
    stage->op.resumed_at = stage->is_starved ? now : 0;
    stage->is_starved = false;
    return true;
}

/* Returns whether every line of the instruction has been asked for. Decode gets the answers. */
static bool request_lines(struct fetch_stage *stage)
{
    while (stage->bytes_left) {
        if (stage->next_byte >> stage->line_shift != stage->line) {
            uint64_t address = rung_stream_address(&stage->stream, stage->next_byte);
            struct rung_access request = {.address = address,
                                          .instruction = stage->op.instruction,
                                          .id = (uint32_t)stage->op.number,
                                          .kind = RUNG_FETCH};
            if (!rung_send(&stage->requests, &request))
                return false;
            stage->op.requests++;
            stage->line = stage->next_byte >> stage->line_shift;
        }
        pass_line(&stage->next_byte, &stage->bytes_left, stage->line_shift);
    }
    return true;
}

static void take_notices(struct fetch_stage *stage)
{
    for (; rung_peek(&stage->redirect); rung_take(&stage->redirect))
        stage->is_redirected = false;
    for (const struct stage_notice *notice; (notice = rung_peek(&stage->retired));) {
        stage->completed = notice->number;
        if (notice->signals)
            rung_stream_signal(&stage->stream);
        rung_take(&stage->retired);
    }
}

static rung_cycle work(struct fetch_stage *stage, rung_cycle now)
{
    rung_stream_listen(&stage->stream);
    take_notices(stage);
    if (stage_can_pass(&stage->outlet) && !stage->is_redirected && now >= stage->free_at &&
        (stage->op.number || begin_op(stage, now)) && request_lines(stage)) {
        rung_send(&stage->outlet.ops, &stage->op);
        stage->is_redirected = stage->op.flags & OP_REDIRECTS;
        stage->free_at = now + (uint64_t)(1 + stage->bubbles) * stage->period;
        stage->op.number = stage->bubbles = 0;
    }
    rung_stream_report(&stage->stream, stage->completed == stage->fetched && stage->uops_left == 0);
    return stage->free_at > now ? stage->free_at : RUNG_IDLE;
}

static void init(struct fetch_stage *stage)
{
    stage->period = period_of(stage);
    stage->has_cache = is_wired(stage, "requests");
    stage->line_shift = line_shift_behind(stage, "requests");
    stage->line = UINT64_MAX;
    stage->next_use = USE_FETCH;
    stage->is_starved = true;
    if (rung_branches_init(stage, &stage->branches))
        rung_stream_init(stage, &stage->stream);
}

static void report_outstanding(struct fetch_stage *stage)
{
    if (stage->completed < stage->fetched)
        rung_outstanding(stage, "%llu operations in its pipeline",
                         (unsigned long long)(stage->fetched - stage->completed));
}

/* It also makes the accesses of cpu.execute, which is where its redirects come from. */
static void warm(const struct rung_warmed *self, const struct rung_step *steps, size_t count)
{
    struct fetch_stage *stage = self->unit;
    const struct rung_warmed *execute =
        &self->all[rung_topology_sender(rung_topology_of(stage), self->number, "redirect", 0).unit];
    struct core_parts parts = {.code = rung_warmed_behind(self, "requests"),
                               .data = rung_warmed_behind(execute, "requests"),
                               .line = &stage->line,
                               .branches = stage->predicts ? &stage->branches : NULL,
                               .code_shift = stage->line_shift,
                               .data_shift = line_shift_behind(execute->unit, "requests")};
    rung_warm_core(&parts, steps, count);
}

static const struct rung_warmer warmer = {.run = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "cpu.fetch", "Trains its predictors, and uses caches");

CORE_STREAM_HOOKS(fetch_stage)

RUNG_UNIT(fetch_stage, "cpu.fetch", "The first stage of a five-stage pipeline", work,
          RUNG_PARAM(predicts, false, "", "Use the predictor; otherwise no branch is expected to be taken"),
          STAGE_OUTLET_ROWS,
          RUNG_PORT(requests, rung_access, "To an instruction cache, which answers cpu.decode",
                    .optional = true),
          RUNG_PORT(redirect, stage_notice, "From cpu.execute"),
          RUNG_PORT(retired, stage_notice, "From cpu.write_back"),
          BRANCH_ROWS, CORE_STREAM_ROWS, RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
