/* Lines of code and redirections. The front end runs ahead of dispatch, and so do its misses. */
#include "ooo.h"

void rung_weave_record_early(struct weave_ooo *core, struct entry entry)
{
    __typeof__(core->weaver.record) *record = &core->weaver.record;
    uint64_t dispatched =
        rung_later(core->redirect_slot, core->flow.slot + 1 - core->exact.front.queue_limit);
    uint32_t place = rung_queue_count(record), lines = 0;
    rung_queue_push(record);
    for (; place > 0; place--) {
        const struct entry *earlier = rung_queue_at(record, place - 1);
        lines += earlier->is_for_code;
        if (earlier->slot <= dispatched || lines == core->exact.fetch_lines)
            break;
        *rung_queue_at(record, place) = *earlier;
    }
    entry.slot = place ? rung_queue_at(record, place - 1)->slot : 0;
    *rung_queue_at(record, place) = entry;
}

static rung_cycle fetch_slowly(struct weave_ooo *core, const struct request *request)
{
    struct weaver *weaver = &core->weaver;
    struct arrival arrival = rung_weaver_access(weaver, request);
    if (arrival.is_own)
        rung_weave_record_early(
            core, (struct entry){.tick = request->tick, .miss = arrival.miss, .kind = ENTRY_ISSUE});
    if (!arrival.miss)
        return arrival.tick;
    uint32_t depth = core->exact.front_depth;
    record_entry(weaver,
                 (struct entry){
                     .tick = rung_later(arrival.tick + depth, tick_of(core->flow.dispatch)) - depth,
                     .miss = arrival.miss,
                     .slot = core->flow.slot + 1,
                     .kind = ENTRY_WAIT,
                     .use = core->exact.front.next_use,
                     .is_for_code = true,
                 });
    miss_at(weaver, arrival.miss)->flags |= IS_PASSED;
    return arrival.tick;
}

/* It takes the place of the earliest. */
static void note_line(struct weave_ooo *core, rung_cycle answered_at)
{
    const uint32_t last = core->exact.fetch_lines - 1;
    for (uint32_t i = 0; i < last; i++)
        core->lines[i] = rung_later(core->lines[i], rung_earlier(core->lines[i + 1], answered_at));
    core->lines[last] = rung_later(core->lines[last], answered_at);
}

rung_cycle rung_weave_fetch(struct weave_ooo *core, uint64_t line)
{
    struct ooo *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[CODE];
    uint64_t address = line << exact->front.line_shift;
    uint64_t placed = rung_stream_address(&exact->stream, address);
    rung_cycle due = translate(&exact->tlbs, &exact->tlbs.code, address, exact->front.clock);
    rung_cycle tick = core->line_sent_at = rung_later(due, core->line_sent_at + 1);
    const struct first_line *found =
        plain_hit(cache, placed >> exact->front.line_shift, MAY_READ, tick);
    rung_cycle answered_at = found
                                 ? rung_later(tick + cache->latency, found->ready_at)
                                 : fetch_slowly(core, &(struct request){placed, address, tick,
                                                                        .slot = core->flow.slot + 1,
                                                                        .kind = RUNG_FETCH});
    note_line(core, answered_at);
    return answered_at + exact->front_depth;
}

void rung_weave_redirect(struct weave_ooo *core, rung_cycle done_at, uint64_t lateness)
{
    struct front_end *front = &core->exact.front;
    stall_front(front, done_at);
    core->redirect_slot = core->flow.slot;
    if (lateness >> DISTANCE_BITS)
        rung_weave_wait(core, lateness, front->clock, USES);
}
