/* How the engine calls a run of same-type units from one loop, with `work` inlined. */
#ifndef RUNG_DISPATCH_H
#define RUNG_DISPATCH_H

#include <rung/core.h>

/* Up to 64 neighbouring units of one type and period. */
struct rung_batch {
    struct rung_core *core;
    char *states; /* of the first */
    size_t stride;
    uint64_t awake;
    uint32_t first_unit;
};

RUNG_API void rung_core_set_timer_(struct rung_core *core, uint32_t unit, rung_cycle cycle);

/* Notes what `work` returned. Returns the unit's bit if it wants to run again at once. */
RUNG_INLINE uint64_t rung_batch_note(const struct rung_batch *batch, uint32_t lane, rung_cycle now,
                                     rung_cycle wish)
{
    if (wish == RUNG_IDLE)
        return 0;
    if (wish <= now + 1)
        return UINT64_C(1) << lane;
    rung_core_set_timer_(batch->core, batch->first_unit + lane, wish);
    return 0;
}

/* Defines `name`, a type's `run`. It returns the units that want their next cycle. */
#define RUNG_DISPATCHER_(name, work)                                        \
    static uint64_t name(const struct rung_batch *batch)                    \
    {                                                                       \
        const rung_cycle now = batch->core->now;                            \
        uint64_t again = 0;                                                 \
        for (uint64_t awake = batch->awake; awake; awake &= awake - 1) {    \
            uint32_t lane = (uint32_t)__builtin_ctzll(awake);               \
            void *state = batch->states + lane * batch->stride;             \
            again |= rung_batch_note(batch, lane, now, (work)(state, now)); \
        }                                                                   \
        return again;                                                       \
    }

#endif
