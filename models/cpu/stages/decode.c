/* ID: reads registers. Without forwarding, an operation waits here until they are written back. */
#include "stage.h"

struct decode_stage {
    struct stage_inlet inlet;
    struct stage_outlet outlet;
    struct stage_answers answers;
    RUNG_IN(stage_notice) results;
    uint64_t completed;
    uint64_t writers[RUNG_REGISTERS]; /* whose results a reader must wait for, or 0 */
    bool forwarding;
};

static uint64_t newest_writer(const struct decode_stage *stage, const struct stage_op *op)
{
    uint64_t newest = 0;
    for (uint64_t sources = op->sources | (uint64_t)op->data_sources << 32; sources; sources >>= 8)
        newest = rung_later(newest, stage->writers[(uint8_t)sources]);
    return newest;
}

static void note_targets(struct decode_stage *stage, const struct stage_op *op)
{
    bool loads = op->kind == RUNG_UOP_LOAD || op->kind == RUNG_UOP_ATOMIC;
    uint64_t writer = loads || !stage->forwarding ? op->number : 0;
    stage->writers[(uint8_t)op->targets] = stage->writers[op->targets >> 8] = writer;
    stage->writers[RUNG_NO_REGISTER] = 0;
}

static rung_cycle work(struct decode_stage *stage, rung_cycle now)
{
    for (const struct stage_notice *result; (result = rung_peek(&stage->results));) {
        stage->completed = result->number;
        rung_take(&stage->results);
    }
    bool can_pass = stage_can_pass(&stage->outlet);
    struct stage_op *op = stage_receive(&stage->inlet);
    if (stage_has_answers(&stage->answers, op)) {
        op->needs = newest_writer(stage, op);
        if (!stage->forwarding && op->needs > stage->completed) {
            op->use = USE_EXECUTE;
        } else if (can_pass) {
            note_targets(stage, op);
            stage_pass(&stage->inlet, &stage->outlet);
        }
    }
    return stage_conclude(&stage->inlet, now);
}

RUNG_UNIT(decode_stage, "cpu.decode", "The second stage of a five-stage pipeline", work,
          RUNG_PARAM(forwarding, true, "", "Whether results bypass the registers"),
          STAGE_INLET_ROWS, STAGE_OUTLET_ROWS,
          RUNG_PORT_("answers", answers.port, rung_access, "From the instruction cache",
                     .optional = true),
          RUNG_PORT(results, stage_notice, "From cpu.memory, as each result is written back"));
