/* Loads and stores that hit, and the forwarding between them. */
#ifndef MODELS_WEAVE_OOO_ACCESSES_H
#define MODELS_WEAVE_OOO_ACCESSES_H

#include "flow.h"

/* Of the stores that the queue has room for, the youngest that overlaps the load; or NULL. */
RUNG_INLINE const struct past_store *find_past_store(const struct weave_ooo *core, uint64_t address,
                                                     uint64_t end)
{
    struct store_window window = {core->stores, sizeof *core->stores, core->store_mask,
                                  core->store + 1 - core->exact.store_queue,
                                  core->exact.stores.buckets};
    uint64_t number = find_store(window, address, end);
    return number ? store_numbered(core, number) : NULL;
}

/* NULL unless the access is a plain hit of one line. */
RUNG_INLINE const struct first_line *hit_of(struct weave_ooo *core, uint64_t address, uint64_t end,
                                            enum permission need, rung_cycle tick)
{
    const uint32_t shift = core->weaver.line_shift;
    if (RUNG_UNLIKELY((address ^ (end - 1)) >> shift))
        return NULL;
    uint64_t line = rung_stream_address(&core->exact.stream, address) >> shift;
    return plain_hit(&core->weaver.caches[DATA], line, need, tick);
}

/* A load's own queue fills before the reorder buffer may. */
RUNG_INLINE void follow_access(struct weave_ooo *core, uint64_t lateness)
{
    if (RUNG_UNLIKELY(core->load >= core->late.next.load || core->store >= core->late.next.store))
        rung_weave_make_room(core);
    follow(core, lateness, 1);
}

RUNG_INLINE void retire_load(struct weave_ooo *core, const struct rung_uop *uop, rung_cycle done_at)
{
    set_targets(core->ready_at, uop, done_at);
    retire(core, slot_mask(core, uop), done_at);
    core->loads[core->load & core->mask] = core->flow.retirement & ~(uint64_t)FRACTION_MASK;
}

/* Returns false if the load was no plain hit, so that the core may now follow a miss. */
RUNG_INLINE bool load(struct weave_ooo *core, const struct rung_uop *uop, uint64_t address,
                      bool follows)
{
    struct ooo *exact = &core->exact;
    const struct uop_timing *timing = &core->timings[RUNG_UOP_LOAD];
    uint64_t has_room = core->loads[(++core->load - exact->load_queue) & core->mask];
    dispatch(core, slot_mask(core, uop), has_room, 1);
    const uint64_t end = address + uop->size;
    const struct past_store *store = find_past_store(core, address, end);
    rung_cycle ready_at = rung_later(latest_source(core->ready_at, uop), core->fence_done_at);
    rung_cycle tick = issue(core, timing, store ? rung_later(ready_at, store->ready_at) : ready_at);
    uint64_t lateness = 0;
    if (follows) {
        lateness = rung_later(latest_source(core->late.registers, uop), core->late.fence);
        lateness = store ? rung_later(lateness, store->lateness) : lateness;
        follow_access(core, lateness);
    }
    bool is_covered = store && covers(&store->span, address, end);
    bool is_queued = store && store->written_at > tick;
    rung_cycle done_at = tick + exact->forward_latency;
    if (is_queued && is_covered) {
        exact->forwarded_loads++;
    } else {
        rung_cycle sent_at = translate(&exact->tlbs, &exact->tlbs.data, address,
                                       is_queued ? tick + exact->overlap_penalty : tick);
        uint64_t latency =
            timing->latency + (uop->flags & RUNG_UOP_VECTOR ? exact->vector_load_latency : 0);
        const struct first_line *line = hit_of(core, address, end, MAY_READ, sent_at);
        if (RUNG_UNLIKELY(!line)) {
            rung_weave_finish_load(
                core, uop, &(struct issued_load){tick, sent_at, lateness, latency, is_covered});
            return false;
        }
        done_at = rung_later(sent_at + core->weaver.caches[DATA].latency, line->ready_at) + latency;
    }
    if (follows)
        pass_lateness(core, uop, (struct outcome){done_at, lateness + done_at - tick});
    core->waits[USE_L1] += wait_for(core, done_at);
    retire_load(core, uop, done_at);
    return true;
}

RUNG_INLINE struct outcome find_address(struct weave_ooo *core, const struct rung_uop *uop,
                                        uint64_t address, bool follows)
{
    struct ooo *exact = &core->exact;
    const struct uop_timing *timing = &core->timings[RUNG_UOP_STORE_ADDRESS];
    const struct past_store *oldest = store_numbered(core, ++core->store - exact->store_queue);
    uint64_t slots = slot_mask(core, uop),
             busy_until = rung_later(core->flow.dispatch, core->flow.retirement);
    core->waits[USE_STORE] +=
        tick_of(rung_later(time_of(oldest->written_at), busy_until) - busy_until);
    dispatch(core, slots, time_of(oldest->written_at), 1);
    if (RUNG_UNLIKELY(oldest->miss))
        rung_weave_wait(core, oldest->miss << DISTANCE_BITS, tick_of(core->flow.dispatch),
                        USE_STORE);
    rung_cycle tick = issue(core, timing, latest_source(core->ready_at, uop));
    struct outcome outcome = {
        translate(&exact->tlbs, &exact->tlbs.data, address, tick) + timing->latency, 0};
    if (follows) {
        outcome.lateness = latest_source(core->late.registers, uop);
        follow_access(core, outcome.lateness);
    }
    retire(core, slots, outcome.done_at);
    return outcome;
}

/* Its address, and its data, which is the next operation. */
RUNG_INLINE void store(struct weave_ooo *core, const struct rung_uop *uop, uint64_t address,
                       bool follows)
{
    struct outcome place = find_address(core, uop, address, follows);
    struct outcome data = compute(core, uop + 1, &core->timings[RUNG_UOP_STORE_DATA], 0, follows);
    const uint64_t number = core->store, end = address + uop->size;
    rung_cycle written_before = store_numbered(core, number - 1)->written_at;
    rung_cycle sent_before = store_numbered(core, number - core->exact.store_width)->sent_at;
    rung_cycle sent_at = rung_later(tick_of(core->flow.retirement), sent_before) + 1;
    struct past_store *store = store_numbered(core, number);
    file_store(core->exact.stores.buckets, &store->span, number, address, end);
    store->ready_at = rung_later(place.done_at, data.done_at);
    store->sent_at = sent_at;
    store->lateness = rung_later(place.lateness, data.lateness);
    store->miss = 0;
    const struct first_line *line = hit_of(core, address, end, MAY_WRITE, sent_at);
    rung_cycle written_at;
    if (RUNG_UNLIKELY(!line)) {
        written_at = rung_weave_write(core, uop, store);
    } else {
        written_at = rung_later(sent_at + core->weaver.caches[DATA].latency, line->ready_at);
    }
    store->written_at = rung_later(written_before, written_at);
}

#endif
