/* The loop over blocks, and over their operations. */
#include "accesses.h"

/* Returns the first that is left, if the core may have begun to follow a miss. */
RUNG_INLINE const struct rung_uop *run_uops(struct weave_ooo *core, const struct rung_uop *uop,
                                            const struct rung_uop *end, bool follows)
{
    for (; uop < end; uop++) {
        const struct uop_timing *timing = &core->timings[uop->kind];
        if (timing->path == COMPUTES) {
            compute(core, uop, timing, 0, follows);
            continue;
        }
        uint64_t address =
            timing->path == IS_RARE ? 0 : core->exact.stream.step.addresses[uop->access];
        if (RUNG_UNLIKELY(address == 0)) {
            rung_weave_run_rare(core, uop);
        } else if (timing->path == STORES) {
            store(core, uop++, address, follows);
            continue;
        } else if (load(core, uop, address, follows)) {
            continue;
        }
        if (!follows && is_following(core))
            return uop + 1;
    }
    return uop;
}

/* Asks for the block's lines, and returns when they have all passed the decoders. */
RUNG_INLINE rung_cycle fetch_lines(struct weave_ooo *core, const struct rung_block *block)
{
    struct front_end *front = &core->exact.front;
    rung_cycle decoded_at = front->clock + core->exact.front_depth;
    uint64_t last_line = (block->address + block->bytes - 1) >> front->line_shift;
    for (uint64_t line = block->address >> front->line_shift; line <= last_line; line++) {
        if (enter_line(front, line))
            decoded_at = rung_later(decoded_at, rung_weave_fetch(core, line));
    }
    return decoded_at;
}

/* What fetch or the decoders take for the block's first `count` operations, in fixed point. */
RUNG_INLINE uint64_t front_time(const struct front_end *front, const struct rung_block *block,
                                uint32_t count)
{
    if (!front->is_decoding)
        return (uint64_t)front->costs[false][0] *
               (block->instructions - (block->uop_count - count));
    uint64_t time = 0;
    for (const struct rung_uop *uop = rung_block_uops(block), *end = uop + count; uop < end; uop++)
        time +=
            front->costs[true][uop->length % LENGTHS] & -(uint32_t) !!(uop->flags & RUNG_UOP_LAST);
    return time;
}

RUNG_INLINE void predict(struct weave_ooo *core, const struct rung_step *step,
                         struct outcome branch)
{
    struct front_end *front = &core->exact.front;
    enum branch_verdict verdict = rung_branches_judge(&core->exact.branches, step);
    front->clock += verdict == BRANCH_FOUND_IN_DECODE ? core->exact.btb_miss_penalty : 0;
    pass_branch(front, step->taken);
    if (RUNG_UNLIKELY(verdict == BRANCH_MISPREDICTED)) {
        rung_weave_redirect(core, branch.done_at, branch.lateness);
        front->next_use = USE_BRANCH;
    }
}

/* Fetch needs room in its queue, and for another line on its way. */
RUNG_INLINE void await_room(struct weave_ooo *core)
{
    struct front_end *front = &core->exact.front;
    const struct slot *oldest =
        &core->slots[(core->flow.slot + 1 - front->queue_limit) & core->mask];
    stall_front(front, rung_later(tick_of(oldest->dispatch), core->lines[0]));
}

/* Makes the next operation that takes a slot wait for the tick. */
RUNG_INLINE void hold_dispatch(struct weave_ooo *core, rung_cycle tick)
{
    core->flow.dispatch =
        rung_later(core->flow.dispatch + core->rename_cost, time_of(tick)) - core->rename_cost;
}

/* The front end binds a block's first operation and its branch. Those between are close enough. */
RUNG_INLINE void run_block(struct weave_ooo *core, const struct rung_step *step)
{
    struct ooo *exact = &core->exact;
    struct front_end *front = &exact->front;
    const struct rung_block *block = step->block;
    expect_next_block(&exact->stream);
    const struct rung_uop *uop = rung_block_uops(block), *end = uop + block->uop_count;
    uint32_t has_branch = end[-1].kind == RUNG_UOP_BRANCH;
    uint32_t fuses =
        (block->uop_count > 1) & !!(end[-1].flags & RUNG_UOP_MACRO_FUSED) & exact->macro_fusion;
    fuses &= end[-1 - (int)fuses].kind == RUNG_UOP_ALU;
    end -= has_branch + fuses;

    rung_cycle decoded_at = fetch_lines(core, block);
    uint64_t time = front->fraction + front_time(front, block, block->uop_count - fuses);
    rung_cycle last_reached_at = front->clock + exact->front_depth + tick_of(time - 1);
    front->clock += tick_of(time);
    front->fraction = time & FRACTION_MASK;
    rung_cycle retired_at = tick_of(core->flow.retirement);
    core->waits[front->next_use] += rung_later(decoded_at + 1, retired_at) - retired_at;
    front->next_use = USE_FETCH;
    hold_dispatch(core, decoded_at);

    if (!is_following(core))
        uop = run_uops(core, uop, end, false);
    if (is_following(core))
        run_uops(core, uop, end, true);
    struct outcome branch = {0};
    if (has_branch) {
        hold_dispatch(core, last_reached_at);
        const struct uop_timing *timing =
            fuses ? &core->fused_timing : &core->timings[RUNG_UOP_BRANCH];
        branch = compute(core, end, timing, 0, is_following(core));
    }
    exact->statistics.instructions += block->instructions;
    exact->uops += block->uop_count - fuses;
    if (block->branch != RUNG_BRANCH_NONE)
        predict(core, step, branch);
    if (RUNG_UNLIKELY(block->signals))
        rung_weave_record_retiring(
            core, (struct entry){.tick = tick_of(core->flow.retirement), .kind = ENTRY_SIGNAL});
    if (RUNG_UNLIKELY(core->flow.slot > core->late.until_slot - 1))
        core->late.until_slot = 0;
    await_room(core);
}

RUNG_INLINE void run_blocks(struct weave_ooo *core, rung_cycle horizon)
{
    struct ooo *exact = &core->exact;
    while (exact->front.clock < horizon && rung_stream_next(core, &exact->stream))
        run_block(core, &exact->stream.step);
}

#ifdef __x86_64__
/* The same code, with shifts that need no fixed register. */
__attribute__((target("bmi,bmi2"))) static void run_blocks_with_bmi(struct weave_ooo *core,
                                                                    rung_cycle horizon)
{
    run_blocks(core, horizon);
}
#endif

void rung_weave_run_blocks(struct weave_ooo *core, rung_cycle horizon)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
        run_blocks_with_bmi(core, horizon);
        return;
    }
#endif
    run_blocks(core, horizon);
}
