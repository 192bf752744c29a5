/* Where a late answer holds the out-of-order core up. ooo.h has the plan. */
#include "ooo.h"

#include <string.h>

static const struct awaited nothing_awaited = {0, UINT64_MAX, UINT64_MAX, UINT64_MAX};

void rung_weave_wait(struct weave_ooo *core, uint64_t lateness, rung_cycle tick, enum cycle_use use)
{
    uint64_t number = lateness >> DISTANCE_BITS;
    struct miss *miss = miss_at(&core->weaver, number);
    if (!miss)
        return;
    miss->flags |= IS_PASSED;
    record_entry(&core->weaver,
                 (struct entry){tick - rung_earlier(tick, distance_of(lateness)), number,
                                core->slot, .kind = ENTRY_WAIT, .use = (uint8_t)use});
}

/* The oldest miss's load must retire before the operation at hand has room. */
void rung_weave_make_room(struct weave_ooo *core)
{
    struct lateness *late = &core->late;
    while (core->slot >= late->next.slot || core->load >= late->next.load ||
           core->store >= late->next.store) {
        if (open_miss(&core->weaver, late->next.miss))
            rung_weave_wait(
                core, (late->next.miss << DISTANCE_BITS) + core->timings[RUNG_UOP_LOAD].latency,
                core->dispatched_at, USES);
        late->open_from = rung_later(late->open_from, (late->next.miss + 1) << DISTANCE_BITS);
        rung_queue_pop(&late->awaited);
        late->next =
            rung_queue_count(&late->awaited) ? *rung_queue_at(&late->awaited, 0) : nothing_awaited;
    }
}

void rung_weave_await(struct weave_ooo *core, uint64_t miss)
{
    struct lateness *late = &core->late;
    const struct ooo *exact = &core->exact;
    if (!is_following(core)) {
        memset(late->registers, 0, (RUNG_REGISTER_OTHER + 1) * sizeof *late->registers);
        memset(&late->registers[RUNG_REGISTER_TEMPORARY], 0,
               (RUNG_REGISTERS - RUNG_REGISTER_TEMPORARY) * sizeof *late->registers);
        late->of_fence = 0;
    }
    /* What depends on the miss may reach a branch or another miss well after the load retires. */
    late->until_slot = core->slot + exact->rob + exact->rob / 2 + 1;
    struct awaited awaited = {miss, core->slot + exact->rob, core->load + exact->load_queue,
                              core->store + exact->store_queue + 1};
    if (rung_queue_count(&late->awaited) == 0)
        late->next = awaited;
    *rung_queue_push(&late->awaited) = awaited;
}

void rung_weave_record_retiring(struct weave_ooo *core, struct entry entry)
{
    uint64_t gap = (core->slot - core->late.last_entry_slot) / core->exact.retire_width;
    entry.gap = (uint16_t)rung_earlier(gap, UINT16_MAX);
    entry.slot = core->late.last_entry_slot = core->slot;
    record_entry(&core->weaver, entry);
}

/* Only the first load to wait for a miss needs an entry, unless a later one has ticks to book. */
void rung_weave_retire_after(struct weave_ooo *core, uint64_t number, uint32_t latency,
                             uint64_t wait, enum cycle_use use)
{
    struct miss *miss = miss_at(&core->weaver, number);
    if (miss->flags & IS_RETIRED && wait == 0)
        return;
    miss->flags |= IS_RETIRED;
    rung_weave_record_retiring(core,
                               (struct entry){core->retired_at, number, .stall = (uint32_t)wait,
                                              .latency = (uint16_t)latency, .kind = ENTRY_RETIRE,
                                              .use = (uint8_t)use});
}

void rung_weave_redirect(struct weave_ooo *core, rung_cycle done_at, uint64_t lateness)
{
    struct front_end *front = &core->exact.front;
    front->fraction = front->clock < done_at ? 0 : front->fraction;
    front->clock = rung_later(front->clock, done_at);
    core->redirect_slot = core->slot;
    if (lateness >> DISTANCE_BITS)
        rung_weave_wait(core, lateness, front->clock, USES);
}
