/* The out-of-order core's stretches, gaps and set-up. ooo.h has the plan. */
#include "ooo.h"

/* What no other part of the stack has claimed is a wait for a port or a result. */
static void book_stretch(struct weave_ooo *core, uint64_t ticks)
{
    struct core_statistics *statistics = &core->exact.statistics;
    core->waits[USE_BASE] = core->flow.busy_ticks;
    core->waits[USE_EXECUTE] = ticks;
    ticks -= rung_earlier(ticks, core->deferred);
    static const uint8_t order[] = {USE_BASE,  USE_L1,    USE_CACHE,  USE_BRANCH,
                                    USE_FETCH, USE_STORE, USE_EXECUTE};
    for (size_t i = 0; i < sizeof order; i++) {
        uint64_t part = rung_earlier(ticks, core->waits[order[i]]);
        book_cycles(statistics, order[i], part);
        core->waits[order[i]] = 0;
        ticks -= part;
    }
    core->flow.busy_ticks = core->deferred = 0;
}

static rung_cycle run_ahead(void *unit, rung_cycle horizon)
{
    struct weave_ooo *core = unit;
    uint64_t loads = core->load, stores = core->store;
    rung_cycle retired_at = tick_of(core->flow.retirement);
    rung_weave_run_blocks(core, horizon);
    core->exact.statistics.loads += core->load - loads;
    core->exact.statistics.stores += core->store - stores;
    book_stretch(core, tick_of(core->flow.retirement) - retired_at);
    return core->exact.front.clock;
}

/* The ticks in which the core was empty count for nothing. */
static void resume(void *unit, rung_cycle now)
{
    struct weave_ooo *core = unit;
    stall_front(&core->exact.front, now);
    core->flow.retirement = rung_later(core->flow.retirement, time_of(now));
}

static rung_cycle give_back(void *unit)
{
    struct weave_ooo *core = unit;
    rung_weave_record_early(core,
                            (struct entry){.tick = core->exact.front.clock, .kind = ENTRY_RETURN});
    return rung_later(tick_of(core->flow.retirement),
                      store_numbered(core, core->store)->written_at);
}

static const struct bound_phase phase = {resume, run_ahead, give_back};

static struct weaver_core parts_of(struct weave_ooo *core)
{
    return (struct weaver_core){core, &core->exact.stream, &core->exact.statistics};
}

static void start_interval(struct weave_ooo *core)
{
    rung_weaver_start_interval(&core->weaver, parts_of(core), &phase, rung_now(core));
}

static rung_cycle work(struct weave_ooo *core, rung_cycle cycle)
{
    return rung_weaver_work(&core->weaver, parts_of(core), &phase, cycle);
}

static enum uop_path path_of(enum rung_uop_class kind, struct timing timing)
{
    if (kind == RUNG_UOP_LOAD || kind == RUNG_UOP_STORE_ADDRESS)
        return kind == RUNG_UOP_LOAD ? LOADS : STORES;
    bool is_fence = kind == RUNG_UOP_ATOMIC || kind == RUNG_UOP_FENCE || kind == RUNG_UOP_SERIALIZE;
    return is_fence || timing.interval ? IS_RARE : COMPUTES;
}

/* Ports 0 to 7 are the high byte of a timing's, and are enough for a narrow lane. */
static void init_timings(struct weave_ooo *core)
{
    const struct timing *timings = core->exact.timings.of;
    uint32_t all = 0;
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++)
        all |= timings[kind].ports;
    bool is_narrow = (uint8_t)all == 0;
    core->ports.lane_shift = is_narrow ? 3 : 4;
    core->ports.limits_issue = (uint32_t)__builtin_popcount(all) > core->exact.issue_width;
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++) {
        uint64_t ports = is_narrow ? (timings[kind].ports >> 8) * UINT64_C(0x0101010101010101)
                                   : timings[kind].ports * UINT64_C(0x0001000100010001);
        core->timings[kind] = (struct uop_timing){
            .fits = ports ? ports : UINT64_MAX,
            .takes = ports,
            .latency = timings[kind].latency,
            .entries = ports != 0,
            .path = path_of(kind, timings[kind]),
        };
    }
    core->fused_timing = core->timings[RUNG_UOP_BRANCH];
    core->fused_timing.latency = timings[RUNG_UOP_ALU].latency;
}

/* Of a ring in which an item can look so far back. */
static uint64_t mask_for(uint64_t distance)
{
    return UINT64_MAX >> __builtin_clzll(distance);
}

static void init_rings(struct weave_ooo *core)
{
    const struct ooo *exact = &core->exact;
    core->mask = mask_for(rung_later(rung_later(exact->rob, exact->front.queue_limit),
                                     rung_later(exact->window, exact->load_queue)));
    core->store_mask = mask_for(rung_later(exact->store_queue, exact->store_width));
    rung_array_init(core, &core->slots, core->mask + 1);
    rung_array_init(core, &core->loads, core->mask + 1);
    rung_array_init(core, &core->late.window, core->mask + 1);
    rung_array_init(core, &core->stores, core->store_mask + 1);
    rung_queue_init(core, &core->late.awaited);
    /* Numbers start high enough for all that they look back on to be there, at tick 0. */
    core->flow.slot = core->late.last_entry_slot = core->store = core->mask + core->store_mask + 2;
}

static void init(struct weave_ooo *core)
{
    if (!rung_stand_in_inherit(core, "cpu.ooo"))
        return;
    core->rename_cost = FRACTION_MASK / core->exact.rename_width + 1;
    core->retire_cost = FRACTION_MASK / core->exact.retire_width + 1;
    core->flow.window_room = core->exact.window;
    core->late.open_from = UINT64_C(1) << DISTANCE_BITS;
    init_rings(core);
    init_timings(core);
    rung_weaver_init(core, &core->weaver, true);
}

static void report_outstanding(struct weave_ooo *core)
{
    rung_weaver_report_outstanding(core, &core->weaver);
}

RUNG_UNIT(weave_ooo, "weave.ooo", "What --mode bound-weave adds to a cpu.ooo", work, WEAVER_ROWS,
          RUNG_INIT(init), RUNG_HEAD_START(start_interval),
          RUNG_OUTSTANDING(report_outstanding));
