/* MEM: waits for the data cache, and tells the earlier stages of each result. */
#include "stage.h"

struct memory_stage {
    struct stage_inlet inlet;
    RUNG_OUT(stage_op) out;
    struct stage_answers answers;
    RUNG_OUT(stage_notice) bypass, results;
};

static rung_cycle work(struct memory_stage *stage, rung_cycle now)
{
    struct stage_op *op = stage_receive(&stage->inlet);
    if (stage_has_answers(&stage->answers, op) && rung_has_room(&stage->out) &&
        rung_has_room(&stage->bypass) && rung_has_room(&stage->results)) {
        struct stage_notice result = {.number = op->number};
        rung_send(&stage->bypass, &result);
        rung_send(&stage->results, &result);
        rung_send(&stage->out, op);
        op->number = 0;
    }
    return stage_conclude(&stage->inlet, now);
}

RUNG_UNIT(memory_stage, "cpu.memory", "The fourth stage of a five-stage pipeline", work,
          STAGE_INLET_ROWS, RUNG_PORT(out, stage_op, "To cpu.write_back, which never stalls"),
          RUNG_PORT_("answers", answers.port, rung_access, "From the data cache", .optional = true),
          RUNG_PORT(bypass, stage_notice, "To cpu.execute"),
          RUNG_PORT(results, stage_notice, "To cpu.decode"));
