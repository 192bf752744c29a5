/* The bound phase of cpu.inorder. The core stands still for each miss, so its record is a chain. */
#include "../cpu/inorder.h"

#include "weaver.h"

struct weave_inorder {
    struct inorder exact;
    struct weaver weaver;
    /* The exact core runs ahead of this tick, and so is early in seeing a gap in its stream. */
    rung_cycle woke_at;
};

/* Returns when the access is done. */
__attribute__((noinline)) static rung_cycle
access_slowly(struct weave_inorder *core, const struct request *request, enum cycle_use use)
{
    struct weaver *weaver = &core->weaver;
    struct arrival arrival = rung_weaver_access(weaver, request);
    uint64_t stall = arrival.tick - request->tick;
    if (!arrival.miss) {
        book_cycles(&core->exact.statistics, use == USES ? arrival.use : use, stall);
        return arrival.tick;
    }
    if (arrival.is_own)
        record_entry(weaver, (struct entry){request->tick, arrival.miss, .kind = ENTRY_ISSUE});
    record_entry(weaver, (struct entry){arrival.tick, arrival.miss, .stall = (uint16_t)stall,
                                        .kind = ENTRY_WAIT, .use = (uint8_t)use});
    miss_at(weaver, arrival.miss)->flags |= IS_PASSED;
    return arrival.tick;
}

static rung_cycle fetch(struct weave_inorder *core, const struct rung_block *block,
                        rung_cycle clock)
{
    struct inorder *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[CODE];
    uint64_t last = (block->address + block->bytes - 1) >> exact->code_shift;
    for (uint64_t line = block->address >> exact->code_shift; line <= last; line++) {
        if (lookaside_touch(&exact->held, line))
            continue;
        struct request request = {
            .address = rung_stream_address(&exact->stream, line << exact->code_shift),
            .instruction = line << exact->code_shift,
            .tick = clock,
            .kind = RUNG_FETCH,
        };
        if (plain_hit(cache, request.address >> exact->code_shift, MAY_READ, clock)) {
            clock += cache->latency;
            book_cycles(&exact->statistics, USE_FETCH, cache->latency);
        } else {
            clock = access_slowly(core, &request, USE_FETCH);
        }
        core->woke_at = clock;
    }
    return clock;
}

/* For an access that is no plain hit of one line. */
__attribute__((noinline)) static rung_cycle access_lines(struct weave_inorder *core,
                                                         const struct rung_block *block,
                                                         const struct rung_block_access *access,
                                                         uint64_t address, rung_cycle clock)
{
    struct request request = {
        .instruction = block->address + access->offset,
        .tick = clock,
        .kind = (uint8_t)access_kind_of(access->kind),
    };
    for (uint8_t size = access->size; size;) {
        request.address = address;
        request.tick = access_slowly(core, &request, USES);
        pass_line(&address, &size, core->exact.data_shift);
    }
    return request.tick;
}

/* Returns the clock after the block. Its own time is kept apart from that of its accesses. */
static rung_cycle execute(struct weave_inorder *core, const struct rung_step *step,
                          rung_cycle clock)
{
    struct inorder *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[DATA];
    const struct rung_block *block = step->block;
    const struct rung_block_access *accesses = rung_block_accesses(block);
    const uint32_t shift = exact->data_shift;
    uint64_t loads = 0, count = 0, hits = 0;
    for (uint32_t i = 0; i < block->access_count; i++) {
        if (RUNG_UNLIKELY(step->addresses[i] == 0))
            continue;
        uint64_t address = rung_stream_address(&exact->stream, step->addresses[i]);
        uint64_t busy =
            (exact->fraction + accesses[i].instruction * exact->ticks_each) >> FRACTION_BITS;
        bool is_load = accesses[i].kind == RUNG_UOP_LOAD;
        loads += is_load;
        count++;
        if (address >> shift == (address + accesses[i].size - 1) >> shift &&
            plain_hit(cache, address >> shift, is_load ? MAY_READ : MAY_WRITE, clock + busy)) {
            clock += cache->latency;
            hits++;
        } else {
            clock = access_lines(core, block, &accesses[i], address, clock + busy) - busy;
        }
        core->woke_at = clock + busy;
    }
    uint64_t time = exact->fraction + block->instructions * exact->ticks_each;
    exact->fraction = time & ((1U << FRACTION_BITS) - 1);
    exact->statistics.instructions += block->instructions;
    exact->statistics.loads += loads;
    exact->statistics.stores += count - loads;
    book_cycles(&exact->statistics, USE_L1, hits * cache->latency);
    book_cycles(&exact->statistics, USE_BASE, time >> FRACTION_BITS);
    return clock + (time >> FRACTION_BITS);
}

/* It looks beyond the horizon as far as the exact core would, so as to see a gap in time. */
static void run_ahead(void *unit, rung_cycle horizon)
{
    struct weave_inorder *core = unit;
    struct inorder *exact = &core->exact;
    const struct rung_step *step = &exact->stream.step;
    rung_cycle clock = exact->clock;
    while (core->woke_at < horizon && rung_stream_next(core, &exact->stream)) {
        if (exact->has_code_port)
            clock = fetch(core, step->block, clock);
        clock = execute(core, step, clock);
        if (RUNG_UNLIKELY(step->block->signals))
            record_entry(&core->weaver, (struct entry){clock, .kind = ENTRY_SIGNAL});
        if (RUNG_UNLIKELY(step->block->signals || clock >= core->woke_at + RUN_AHEAD_MAX))
            core->woke_at = clock;
    }
    exact->clock = clock;
}

static void resume(void *unit, rung_cycle now)
{
    struct weave_inorder *core = unit;
    core->woke_at = core->exact.clock = rung_later(core->exact.clock, now);
}

static rung_cycle give_back(void *unit)
{
    struct weave_inorder *core = unit;
    record_entry(&core->weaver, (struct entry){core->woke_at, .kind = ENTRY_RETURN});
    return core->exact.clock;
}

static rung_cycle work(struct weave_inorder *core, rung_cycle cycle)
{
    static const struct bound_phase phase = {resume, run_ahead, give_back};
    struct weaver_core parts = {core, &core->exact.stream, &core->exact.statistics};
    return rung_weaver_work(&core->weaver, parts, &phase, cycle);
}

static void init(struct weave_inorder *core)
{
    if (rung_stand_in_inherit(core, "cpu.inorder"))
        rung_weaver_init(core, &core->weaver, false);
}

static void report_outstanding(struct weave_inorder *core)
{
    rung_weaver_report_outstanding(core, &core->weaver);
}

RUNG_UNIT(weave_inorder, "weave.inorder", "What --mode bound-weave adds to a cpu.inorder", work,
          WEAVER_ROWS, RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
