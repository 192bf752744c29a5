/* Where a late answer holds the core up. */
#include "ooo.h"

#include <string.h>

static const struct awaited nothing_awaited = {0, UINT64_MAX, UINT64_MAX, UINT64_MAX};

void rung_weave_wait(struct weave_ooo *core, uint64_t lateness, rung_cycle tick, enum cycle_use use)
{
    struct miss *miss = miss_at(&core->weaver, lateness >> DISTANCE_BITS);
    if (!miss)
        return;
    miss->flags |= IS_PASSED;
    record_entry(&core->weaver, (struct entry){
                                    .tick = tick - rung_earlier(tick, distance_of(lateness)),
                                    .miss = lateness >> DISTANCE_BITS,
                                    .slot = core->flow.slot,
                                    .kind = ENTRY_WAIT,
                                    .use = (uint8_t)use,
                                });
}

void rung_weave_make_room(struct weave_ooo *core)
{
    struct following *late = &core->late;
    while (core->flow.slot >= late->next.slot || core->load >= late->next.load ||
           core->store >= late->next.store) {
        uint64_t lateness = late->next.miss << DISTANCE_BITS;
        const struct miss *miss = miss_at(&core->weaver, late->next.miss);
        if (miss && !(miss->flags & IS_PASSED))
            rung_weave_wait(core, lateness + core->timings[RUNG_UOP_LOAD].latency,
                            tick_of(core->flow.dispatch), USES);
        late->open_from = rung_later(late->open_from, lateness + (UINT64_C(1) << DISTANCE_BITS));
        rung_queue_pop(&late->awaited);
        const struct awaited *next = rung_queue_front(&late->awaited);
        late->next = next ? *next : nothing_awaited;
    }
}

void rung_weave_await(struct weave_ooo *core, uint64_t miss)
{
    struct following *late = &core->late;
    const struct ooo *exact = &core->exact;
    if (!is_following(core)) {
        memset(late->registers, 0, (RUNG_REGISTER_OTHER + 1) * sizeof *late->registers);
        memset(&late->registers[RUNG_REGISTER_TEMPORARY], 0,
               (RUNG_REGISTERS - RUNG_REGISTER_TEMPORARY) * sizeof *late->registers);
        late->fence = 0;
    }
    /* What depends on the miss may reach a branch or another miss well after the load retires. */
    late->until_slot = core->flow.slot + exact->rob + exact->rob / 2 + 1;
    struct awaited awaited = {miss, core->flow.slot + exact->rob, core->load + exact->load_queue,
                              core->store + exact->store_queue + 1};
    if (rung_queue_count(&late->awaited) == 0)
        late->next = awaited;
    *rung_queue_push(&late->awaited) = awaited;
}

/* All that has depended on a miss must retire first. Returns the lateness that is still to record.
 */
static uint64_t retire_followers(struct weave_ooo *core)
{
    struct following *late = &core->late;
    if (late->slowest && late->slowest >> DISTANCE_BITS != late->youngest >> DISTANCE_BITS)
        record_entry(&core->weaver, (struct entry){.miss = late->slowest >> DISTANCE_BITS,
                                                   .after = late->slowest + 1,
                                                   .slot = core->flow.slot,
                                                   .kind = ENTRY_RETIRE,
                                                   .use = USES});
    late->slowest = 0;
    return late->youngest;
}

void rung_weave_record_retiring(struct weave_ooo *core, struct entry entry)
{
    struct following *late = &core->late;
    if (entry.kind != ENTRY_RETIRE)
        entry.after = retire_followers(core) + (entry.kind != ENTRY_SIGNAL);
    uint64_t gap = (core->flow.slot - late->last_entry_slot) / core->exact.retire_width;
    entry.gap = (uint16_t)rung_earlier(gap, UINT16_MAX);
    entry.slot = late->last_entry_slot = core->flow.slot;
    record_entry(&core->weaver, entry);
}
