/* The stages of one operation. `follows` is a constant wherever speed matters. */
#ifndef MODELS_WEAVE_OOO_FLOW_H
#define MODELS_WEAVE_OOO_FLOW_H

#include "ooo.h"

/* All ones if the operation takes a slot of its own. */
RUNG_INLINE uint64_t slot_mask(const struct weave_ooo *core, const struct rung_uop *uop)
{
    return -(uint64_t) !(uop->flags & core->exact.fusing_flags);
}

RUNG_INLINE void dispatch(struct weave_ooo *core, uint64_t slots, uint64_t has_room,
                          uint32_t entries)
{
    core->flow.slot -= slots;
    has_room = rung_later(has_room,
                          core->slots[(core->flow.slot - core->exact.rob) & core->mask].retirement);
    core->flow.dispatch = rung_later(core->flow.dispatch + (core->rename_cost & slots), has_room);
    core->flow.window_room -= entries;
    if (RUNG_UNLIKELY(core->flow.window_room < 0))
        rung_weave_find_room(core);
}

RUNG_INLINE uint64_t latest_source(const uint64_t *values, const struct rung_uop *uop)
{
    return rung_later(rung_later(values[uop->sources[0]], values[uop->sources[1]]),
                      rung_later(values[uop->sources[2]], values[uop->sources[3]]));
}

RUNG_INLINE void set_targets(uint64_t *values, const struct rung_uop *uop, uint64_t value)
{
    uint32_t first = uop->targets[0], second = uop->targets[1];
    values[first] = values[second] = value;
    values[RUNG_NO_REGISTER] = 0;
}

/* Returns the first tick after dispatch, and from `ready_at` on, that has a port for it. */
RUNG_INLINE rung_cycle issue(struct weave_ooo *core, const struct uop_timing *timing,
                             rung_cycle ready_at)
{
    struct port_table *table = &core->ports;
    rung_cycle tick = rung_later(ready_at, tick_of(core->flow.dispatch) + 1);
    uint64_t place = tick << table->lane_shift;
    uint64_t *word = &table->words[place / 64 % PORT_WORDS], takes = timing->takes;
    uint64_t free = (timing->fits & ~(*word & takes)) >> place % 64;
    if (RUNG_UNLIKELY(free == 0 || tick >= table->horizon))
        return rung_weave_take_port(core, tick, takes);
    *word |= (free & -free) << place % 64 & takes;
    return tick + ((uint32_t)__builtin_ctzll(free) >> table->lane_shift);
}

RUNG_INLINE void retire(struct weave_ooo *core, uint64_t slots, rung_cycle done_at)
{
    uint64_t before = core->flow.retirement;
    core->flow.retirement = rung_later(before + (core->retire_cost & slots), time_of(done_at));
    core->flow.busy_ticks += (core->flow.retirement ^ before) > FRACTION_MASK;
    core->slots[core->flow.slot & core->mask] =
        (struct slot){core->flow.dispatch, core->flow.retirement & ~(uint64_t)FRACTION_MASK};
}

/* Before retire(): the ticks in which the operation is the oldest, has issued, and is not done. */
RUNG_INLINE uint64_t wait_for(const struct weave_ooo *core, rung_cycle done_at)
{
    rung_cycle from =
        rung_later(tick_of(core->flow.retirement) + 1, tick_of(core->flow.dispatch) + 2);
    return rung_later(done_at, from) - from;
}

/* Records what the operation's dispatch waits for. `lateness` is that of its sources. */
RUNG_INLINE void follow(struct weave_ooo *core, uint64_t lateness, uint32_t entries)
{
    struct following *late = &core->late;
    if (RUNG_UNLIKELY(core->flow.slot >= late->next.slot))
        rung_weave_make_room(core);
    uint64_t oldest = late->window[(late->window_count - core->exact.window) & core->mask];
    late->window[late->window_count & core->mask] = lateness;
    late->window_count += (lateness >= late->open_from) & entries;
    if (RUNG_UNLIKELY(oldest >= late->open_from)) {
        rung_weave_wait(core, oldest, tick_of(core->flow.dispatch), USES);
        late->open_from = ((oldest >> DISTANCE_BITS) + 1) << DISTANCE_BITS;
    }
}

/* When an operation is done, and by how much it may be later. */
struct outcome {
    rung_cycle done_at;
    uint64_t lateness;
};

/* Before retire(). */
RUNG_INLINE void pass_lateness(struct weave_ooo *core, const struct rung_uop *uop,
                               struct outcome outcome)
{
    struct following *late = &core->late;
    set_targets(late->registers, uop, outcome.lateness);
    late->youngest = rung_later(late->youngest, outcome.lateness);
    bool is_slowest = (outcome.done_at > tick_of(core->flow.retirement)) &
                      (outcome.lateness >> DISTANCE_BITS != 0);
    late->slowest = is_slowest ? outcome.lateness : late->slowest;
}

/* Any operation that needs only its sources and a port. */
RUNG_INLINE struct outcome compute(struct weave_ooo *core, const struct rung_uop *uop,
                                   const struct uop_timing *timing, rung_cycle ready_at,
                                   bool follows)
{
    uint64_t slots = slot_mask(core, uop);
    dispatch(core, slots, 0, timing->entries);
    ready_at = rung_later(ready_at, latest_source(core->ready_at, uop));
    struct outcome outcome = {issue(core, timing, ready_at) + timing->latency, 0};
    set_targets(core->ready_at, uop, outcome.done_at);
    if (follows) {
        uint64_t lateness = latest_source(core->late.registers, uop);
        follow(core, lateness, timing->entries);
        outcome.lateness = lateness + timing->latency;
        pass_lateness(core, uop, outcome);
    }
    retire(core, slots, outcome.done_at);
    return outcome;
}

#endif
