#include "inorder.h"
#include "warming.h"

static void warm(const struct rung_warmed *self, const struct rung_step *steps, size_t count)
{
    struct inorder *core = self->unit;
    struct core_parts parts = {.code = rung_warmed_behind(self, "code"),
                               .data = rung_warmed_behind(self, "data"),
                               .held = &core->held,
                               .code_shift = core->code_shift,
                               .data_shift = core->data_shift};
    rung_warm_core(&parts, steps, count);
}

static const struct rung_warmer warmer = {.run = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "cpu.inorder", "Uses its caches");
