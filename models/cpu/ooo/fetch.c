/*
 * The front end: prediction, the instruction cache and the decoders. It runs ahead of the lines
 * that it has asked for, and keeps recent lines decoded, for which it asks nobody.
 */
#include "ooo.h"

static void queue_line(struct ooo *core, uint64_t line, rung_cycle now)
{
    struct front_end *front = &core->front;
    uint64_t address = line << front->line_shift;
    *rung_queue_push(&front->lines) = (struct line_fetch){
        .address = address,
        .first = core->fetched,
        .due = translate(&core->tlbs, &core->tlbs.code, address, now),
    };
}

static void predict(struct ooo *core, const struct rung_step *step, struct operation *branch)
{
    struct front_end *front = &core->front;
    enum branch_verdict verdict = rung_branches_judge(&core->branches, step);
    if (verdict == BRANCH_MISPREDICTED && branch->ports) {
        front->redirects += !(branch->flags & REDIRECTS);
        branch->flags |= REDIRECTS;
        front->next_use = USE_BRANCH;
    } else if (RUNG_UNLIKELY(verdict == BRANCH_FOUND_IN_DECODE)) {
        front->clock += core->btb_miss_penalty;
    }
    pass_branch(front, step->taken);
}

static void fetch_block(struct ooo *core, const struct rung_step *step, rung_cycle now)
{
    struct front_end *front = &core->front;
    const struct rung_block *block = step->block;
    uint64_t last_line = (block->address + block->bytes - 1) >> front->line_shift;
    for (uint64_t line = block->address >> front->line_shift; line <= last_line; line++) {
        if (enter_line(front, line))
            queue_line(core, line, now);
    }
    struct operation *first = operation_at(core, core->fetched);
    rung_ooo_rename(core, step);
    first->front_use = front->next_use;
    front->next_use = USE_FETCH;
    struct operation *last = operation_at(core, core->fetched - 1);
    last->flags |= block->signals ? SIGNALS : 0;
    if (block->branch != RUNG_BRANCH_NONE)
        predict(core, step, last);
}

/* The ring keeps a word's worth of positions free, so that no word of `ready` wraps round. */
static bool has_room(const struct ooo *core)
{
    const struct front_end *front = &core->front;
    uint64_t most = core->mask - RUNG_BLOCK_UOPS_MAX - 64;
    return front->redirects == 0 && front->queued_slots < front->queue_limit &&
           rung_queue_count(&front->lines) - front->lines_answered < core->fetch_lines &&
           core->fetched - core->retired <= most &&
           core->stores.fetched - core->stores.done <= most;
}

rung_cycle rung_ooo_fetch(struct ooo *core, rung_cycle now)
{
    struct front_end *front = &core->front;
    while (has_room(core)) {
        if (front->clock > now)
            return front->clock;
        if (!rung_stream_next(core, &core->stream)) {
            front->is_starved = true;
            break;
        }
        if (RUNG_UNLIKELY(front->is_starved) && core->retired == core->fetched)
            core->booked_until = rung_later(core->booked_until, now);
        front->is_starved = false;
        stall_front(front, now);
        fetch_block(core, &core->stream.step, now);
    }
    return RUNG_IDLE;
}

void rung_ooo_take_lines(struct ooo *core, rung_cycle now)
{
    struct front_end *front = &core->front;
    for (const struct rung_access *answer; (answer = rung_peek(&core->code.in));) {
        uint32_t place = answer->id - front->lines_left;
        if (place < front->lines_sent) {
            rung_queue_at(&front->lines, place)->due = now + core->front_depth;
            front->lines_answered++;
        } else {
            rung_fail(core, "got a line with the id %u, which it did not ask for", answer->id);
        }
        rung_take(&core->code.in);
    }
}

rung_cycle rung_ooo_ask_for_lines(struct ooo *core, rung_cycle now)
{
    struct front_end *front = &core->front;
    while (front->lines_sent < rung_queue_count(&front->lines)) {
        struct line_fetch *line = rung_queue_at(&front->lines, front->lines_sent);
        if (line->due > now)
            return line->due;
        struct rung_access request = {
            .address = rung_stream_address(&core->stream, line->address),
            .instruction = line->address,
            .id = front->lines_left + front->lines_sent,
            .kind = RUNG_FETCH,
        };
        if (!rung_send(&core->code.out, &request))
            break;
        line->due = RUNG_IDLE;
        front->lines_sent++;
    }
    return RUNG_IDLE;
}
