#include "../warming.h"
#include "ooo.h"

static void warm(const struct rung_warmed *self, const struct rung_step *steps, size_t count)
{
    struct ooo *core = self->unit;
    struct core_parts parts = {
        .code = rung_warmed_behind(self, "code"),
        .data = rung_warmed_behind(self, "data"),
        .held = &core->front.held,
        .line = &core->front.line,
        .branches = &core->branches,
        .tlbs = &core->tlbs,
        .code_shift = core->front.line_shift,
        .data_shift = core->line_shift,
    };
    rung_warm_core(&parts, steps, count);
}

static const struct rung_warmer warmer = {.run = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "cpu.ooo", "Trains its predictors and TLBs, and uses caches");
