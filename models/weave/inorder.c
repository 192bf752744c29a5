/* The bound phase of cpu.inorder. The core stands still for each miss, so its record is a chain. */
#include "../cpu/inorder.h"

#include "weaver.h"

struct weave_inorder {
    struct inorder exact;
    struct weaver weaver;
    /* The exact core runs ahead of this tick, and so is early in seeing a gap in its stream. */
    rung_cycle woke_at;
    uint64_t line; /* of code, the latest */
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

__attribute__((noinline)) static rung_cycle fetch_line(struct weave_inorder *core, uint64_t line,
                                                       rung_cycle clock)
{
    struct inorder *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[CODE];
    uint64_t address = line << exact->code_shift,
             placed = rung_stream_address(&exact->stream, address);
    if (!plain_hit(cache, placed >> exact->code_shift, MAY_READ, clock))
        return access_slowly(core, &(struct request){placed, address, clock, .kind = RUNG_FETCH},
                             USE_FETCH);
    book_cycles(&exact->statistics, USE_FETCH, cache->latency);
    return clock + cache->latency;
}

/* A stretch's time is kept in parts, which are added up only where something needs the tick. */
struct stretch {
    rung_cycle others;     /* the tick at its start, and all waits but those of plain hits */
    uint64_t instructions; /* of whole blocks */
    uint64_t hits, stores; /* the latter counts all that happened, hits or not */
};

/* When the block's instruction of this number starts. */
RUNG_INLINE rung_cycle tick_at_instruction(const struct weave_inorder *core,
                                           const struct stretch *stretch, uint32_t number)
{
    const struct inorder *exact = &core->exact;
    uint64_t busy = exact->fraction + (stretch->instructions + number) * exact->ticks_each;
    return stretch->others + stretch->hits * core->weaver.caches[DATA].latency +
           (busy >> FRACTION_BITS);
}

RUNG_INLINE rung_cycle fetch(struct weave_inorder *core, struct stretch *stretch,
                             const struct rung_block *block, rung_cycle clock)
{
    struct inorder *exact = &core->exact;
    uint64_t last = (block->address + block->bytes - 1) >> exact->code_shift;
    uint64_t line = block->address >> exact->code_shift;
    for (line += line == core->line; line <= last; line++) {
        core->line = line;
        if (lookaside_touch(&exact->held, line))
            continue;
        core->woke_at = fetch_line(core, line, clock);
        stretch->others += core->woke_at - clock;
        clock = core->woke_at;
    }
    return clock;
}

/* For an access that is no plain hit of one line. Returns how long it takes. */
__attribute__((noinline)) static uint64_t access_lines(struct weave_inorder *core,
                                                       const struct rung_block_access *access,
                                                       uint64_t address, rung_cycle tick)
{
    const struct rung_stream *stream = &core->exact.stream;
    struct request request = {
        .address = rung_stream_address(stream, address),
        .instruction = stream->step.block->address + access->offset,
        .tick = tick,
        .kind = (uint8_t)access_kind_of(access->kind),
    };
    for (uint8_t size = access->size; size;
         pass_line(&request.address, &size, core->exact.data_shift))
        request.tick = access_slowly(core, &request, USES);
    core->exact.statistics.loads++; /* the stretch takes its stores off */
    return request.tick - tick;
}

RUNG_INLINE void execute(struct weave_inorder *core, struct stretch *stretch,
                         const struct rung_step *step, rung_cycle clock)
{
    const struct rung_block_access *access = rung_block_accesses(step->block);
    const struct rung_block_access *end = access + step->block->access_count;
    const uint64_t space = rung_stream_address(&core->exact.stream, 0);
    const uint32_t shift = core->exact.data_shift;
    for (const uint64_t *address = step->addresses; access < end; access++, address++) {
        uint64_t placed = *address + space;
        uint32_t stores = access->kind != RUNG_UOP_LOAD;
        if (RUNG_UNLIKELY(*address == 0))
            continue;
        stretch->stores += stores;
        if (RUNG_UNLIKELY(
                (placed ^ (placed + access->size - 1)) >> shift ||
                !plain_hit(&core->weaver.caches[DATA], placed >> shift, MAY_READ + stores, clock)))
            stretch->others += access_lines(
                core, access, *address, tick_at_instruction(core, stretch, access->instruction));
        else
            stretch->hits++;
    }
    if (step->block->access_count)
        core->woke_at = tick_at_instruction(core, stretch, end[-1].instruction);
    stretch->instructions += step->block->instructions;
}

static void book_stretch(struct weave_inorder *core, const struct stretch *stretch)
{
    struct inorder *exact = &core->exact;
    uint64_t busy = exact->fraction + stretch->instructions * exact->ticks_each;
    exact->fraction = busy & ((1U << FRACTION_BITS) - 1);
    exact->statistics.instructions += stretch->instructions;
    exact->statistics.loads += stretch->hits - stretch->stores;
    exact->statistics.stores += stretch->stores;
    book_cycles(&exact->statistics, USE_L1, stretch->hits * core->weaver.caches[DATA].latency);
    book_cycles(&exact->statistics, USE_BASE, busy >> FRACTION_BITS);
}

/* It looks beyond the horizon as far as the exact core would, so as to see a gap in time. */
static rung_cycle run_ahead(void *unit, rung_cycle horizon)
{
    struct weave_inorder *core = unit;
    struct inorder *exact = &core->exact;
    const struct rung_step *step = &exact->stream.step;
    struct stretch stretch = {.others = exact->clock};
    rung_cycle clock = exact->clock;
    while (core->woke_at < horizon && rung_stream_next(core, &exact->stream)) {
        expect_next_block(&exact->stream);
        if (exact->has_code_port)
            clock = fetch(core, &stretch, step->block, clock);
        execute(core, &stretch, step, clock);
        clock = tick_at_instruction(core, &stretch, 0);
        if (RUNG_UNLIKELY(step->block->signals))
            record_entry(&core->weaver, (struct entry){.tick = clock, .kind = ENTRY_SIGNAL});
        if (RUNG_UNLIKELY(step->block->signals || clock >= core->woke_at + RUN_AHEAD_MAX))
            core->woke_at = clock;
    }
    exact->clock = clock;
    book_stretch(core, &stretch);
    return core->woke_at;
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

static const struct bound_phase phase = {resume, run_ahead, give_back};

static struct weaver_core parts_of(struct weave_inorder *core)
{
    return (struct weaver_core){core, &core->exact.stream, &core->exact.statistics};
}

static void start_interval(struct weave_inorder *core)
{
    rung_weaver_start_interval(&core->weaver, parts_of(core), &phase, rung_now(core));
}

static rung_cycle work(struct weave_inorder *core, rung_cycle cycle)
{
    return rung_weaver_work(&core->weaver, parts_of(core), &phase, cycle);
}

static void init(struct weave_inorder *core)
{
    core->line = UINT64_MAX;
    if (rung_stand_in_inherit(core, "cpu.inorder"))
        rung_weaver_init(core, &core->weaver, false);
}

static void report_outstanding(struct weave_inorder *core)
{
    rung_weaver_report_outstanding(core, &core->weaver);
}

RUNG_UNIT(weave_inorder, "weave.inorder", "What --mode bound-weave adds to a cpu.inorder", work,
          WEAVER_ROWS, RUNG_INIT(init), RUNG_HEAD_START(start_interval),
          RUNG_OUTSTANDING(report_outstanding));
