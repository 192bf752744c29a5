/* Accesses that are no plain hits, fences, and other operations that need more than a port. */
#include "accesses.h"

static struct request request_for(const struct weave_ooo *core, const struct rung_uop *uop,
                                  rung_cycle tick, uint64_t lateness)
{
    const struct rung_stream *stream = &core->exact.stream;
    return (struct request){
        .address = rung_stream_address(stream, stream->step.addresses[uop->access]),
        .instruction = stream->step.block->address + uop->offset,
        .tick = tick,
        .after = lateness,
        .slot = core->flow.slot,
        .kind = (uint8_t)access_kind_of(uop->kind),
    };
}

/* A load's miss starts as it issues, and any other once its operation is the oldest or gone. */
static void start_miss(struct weave_ooo *core, const struct request *request, uint64_t miss)
{
    struct entry entry = {.tick = request->tick, .miss = miss, .slot = core->flow.slot};
    entry.kind = request->kind == RUNG_LOAD ? ENTRY_ISSUE : ENTRY_COMMIT;
    if (request->kind == RUNG_LOAD)
        record_entry(&core->weaver, entry);
    else
        rung_weave_record_retiring(core, entry);
}

/* Of all its lines, the latest tick and the youngest miss. */
static struct arrival access_lines(struct weave_ooo *core, struct request *request, uint8_t size)
{
    struct weaver *weaver = &core->weaver;
    struct arrival last = {0};
    for (;; request->tick++) {
        struct arrival arrival = rung_weaver_access(weaver, request);
        last.tick = rung_later(last.tick, arrival.tick);
        last.use = arrival.use > last.use ? arrival.use : last.use;
        if (arrival.is_own)
            start_miss(core, request, arrival.miss);
        if (arrival.is_own || request->kind != RUNG_STORE)
            last.miss = rung_later(last.miss, arrival.miss);
        struct miss *miss = request->kind == RUNG_STORE ? NULL : miss_at(weaver, arrival.miss);
        if (miss && !(miss->flags & IS_AWAITED)) {
            miss->flags |= IS_AWAITED;
            rung_weave_await(core, arrival.miss);
        }
        pass_line(&request->address, &size, weaver->line_shift);
        if (size == 0)
            return last;
    }
}

/* For the operation that has just retired. Only a miss's first needs an entry, or one that waited.
 */
static void retire_after(struct weave_ooo *core, uint64_t lateness, uint64_t wait,
                         enum cycle_use use)
{
    struct miss *miss = miss_at(&core->weaver, lateness >> DISTANCE_BITS);
    if (miss->flags & IS_RETIRED && wait == 0)
        return;
    miss->flags |= IS_RETIRED;
    wait = rung_earlier(wait, UINT16_MAX);
    core->deferred += wait;
    rung_weave_record_retiring(core, (struct entry){.tick = tick_of(core->flow.retirement),
                                                    .miss = lateness >> DISTANCE_BITS,
                                                    .after = lateness,
                                                    .stall = (uint16_t)wait,
                                                    .kind = ENTRY_RETIRE,
                                                    .use = (uint8_t)use});
}

void rung_weave_finish_load(struct weave_ooo *core, const struct rung_uop *uop,
                            const struct issued_load *load)
{
    struct request request =
        request_for(core, uop, load->sent_at, load->lateness + load->sent_at - load->tick);
    request.may_forward = load->is_covered;
    struct arrival arrival = access_lines(core, &request, uop->size);
    rung_cycle done_at = arrival.tick + load->latency;
    uint64_t wait = wait_for(core, done_at);
    uint64_t lateness = (arrival.miss << DISTANCE_BITS) + load->latency;
    struct outcome outcome = {done_at, rung_later(lateness, load->lateness + done_at - load->tick)};
    if (is_following(core))
        pass_lateness(core, uop, outcome);
    retire_load(core, uop, done_at);
    if (arrival.miss)
        retire_after(core, lateness, wait, USES);
    else
        core->waits[arrival.use] += wait;
}

rung_cycle rung_weave_write(struct weave_ooo *core, const struct rung_uop *uop,
                            struct past_store *store)
{
    struct request request = request_for(core, uop, store->sent_at, store->lateness + 1);
    struct arrival arrival = access_lines(core, &request, uop->size);
    store->sent_at = request.tick;
    store->miss = arrival.miss;
    return arrival.tick;
}

/* A fence has a miss too, with no line: later loads then wait for it as for any other. */
static struct arrival pass_fence(struct weave_ooo *core, rung_cycle tick)
{
    struct miss *blank;
    uint64_t miss = rung_weaver_add_miss(&core->weaver, &blank);
    *blank = (struct miss){.expected = tick};
    rung_weave_record_retiring(core,
                               (struct entry){.tick = tick, .miss = miss, .kind = ENTRY_COMMIT});
    rung_weave_await(core, miss);
    return (struct arrival){.tick = tick, .miss = miss};
}

static struct arrival run_atomic(struct weave_ooo *core, const struct rung_uop *uop,
                                 rung_cycle tick)
{
    struct ooo *exact = &core->exact;
    uint64_t address = exact->stream.step.addresses[uop->access];
    struct request request =
        request_for(core, uop, translate(&exact->tlbs, &exact->tlbs.data, address, tick), 0);
    exact->statistics.stores++;
    return access_lines(core, &request, uop->size);
}

/* It starts once it is the oldest and all stores are written. */
static void run_alone(struct weave_ooo *core, const struct rung_uop *uop)
{
    const struct uop_timing *timing = &core->timings[uop->kind];
    dispatch(core, slot_mask(core, uop), 0, 1);
    rung_cycle drained_at =
        rung_later(tick_of(core->flow.retirement), store_numbered(core, core->store)->written_at);
    rung_cycle tick =
        issue(core, timing, rung_later(drained_at + 1, latest_source(core->ready_at, uop)));
    rung_weave_record_retiring(core, (struct entry){.tick = tick, .kind = ENTRY_DRAIN});
    struct arrival arrival =
        uop->kind == RUNG_UOP_ATOMIC ? run_atomic(core, uop, tick) : pass_fence(core, tick);
    core->fence_done_at = arrival.tick + timing->latency;
    core->late.fence = (arrival.miss << DISTANCE_BITS) + timing->latency;
    set_targets(core->ready_at, uop, core->fence_done_at);
    pass_lateness(core, uop, (struct outcome){core->fence_done_at, core->late.fence});
    uint64_t wait = wait_for(core, core->fence_done_at);
    retire(core, slot_mask(core, uop), core->fence_done_at);
    retire_after(core, core->late.fence, wait, USE_FENCE);
    if (uop->kind == RUNG_UOP_SERIALIZE)
        rung_weave_redirect(core, core->fence_done_at, core->late.fence);
}

void rung_weave_run_rare(struct weave_ooo *core, const struct rung_uop *uop)
{
    if (uop->kind == RUNG_UOP_FENCE || uop->kind == RUNG_UOP_SERIALIZE ||
        (uop->kind == RUNG_UOP_ATOMIC && core->exact.stream.step.addresses[uop->access])) {
        run_alone(core, uop);
        return;
    }
    struct uop_timing timing = core->timings[uop->kind];
    uint32_t interval = core->exact.timings.of[uop->kind].interval;
    timing.latency = timing.latency ? timing.latency : 1;
    struct outcome outcome =
        compute(core, uop, &timing, interval ? core->unpipelined_free_at : 0, is_following(core));
    if (interval)
        core->unpipelined_free_at = outcome.done_at - timing.latency + interval;
}
