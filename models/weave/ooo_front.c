/* Lines of code for the out-of-order core, whose front end runs ahead of dispatch. */
#include "ooo.h"

void rung_weave_record_early(struct weave_ooo *core, struct entry entry)
{
    __typeof__(core->weaver.record) *record = &core->weaver.record;
    uint64_t dispatched =
        rung_later(core->redirect_slot, core->slot + 1 - core->exact.front.queue_limit);
    uint32_t place = rung_queue_count(record), lines = 0;
    rung_queue_push(record);
    for (; place > 0; place--) {
        const struct entry *earlier = rung_queue_at(record, place - 1);
        lines += earlier->kind == ENTRY_WAIT && earlier->use == USE_FETCH;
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
        rung_weave_record_early(core,
                                (struct entry){request->tick, arrival.miss, .kind = ENTRY_ISSUE});
    if (arrival.miss) {
        rung_cycle needed = rung_later(arrival.tick + core->exact.front_depth, core->dispatched_at);
        record_entry(weaver, (struct entry){needed - core->exact.front_depth, arrival.miss,
                                            core->slot + 1, .kind = ENTRY_WAIT, .use = USE_FETCH});
        miss_at(weaver, arrival.miss)->flags |= IS_PASSED;
    }
    return arrival.tick;
}

rung_cycle rung_weave_fetch(struct weave_ooo *core, uint64_t line)
{
    struct ooo *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[CODE];
    uint64_t address = line << exact->front.line_shift;
    rung_cycle due = translate(&exact->tlbs, &exact->tlbs.code, address, exact->front.clock);
    struct request request = {
        .address = rung_stream_address(&exact->stream, address),
        .instruction = address,
        .tick = core->line_sent_at = rung_later(due, core->line_sent_at + 1),
        .kind = RUNG_FETCH,
    };
    const struct first_line *found =
        plain_hit(cache, request.address >> exact->front.line_shift, MAY_READ, request.tick);
    rung_cycle answered_at = found ? rung_later(request.tick + cache->latency, found->ready_at)
                                   : fetch_slowly(core, &request);
    core->lines[++core->line_count % LINES_KEPT] = answered_at;
    return answered_at + exact->front_depth;
}
