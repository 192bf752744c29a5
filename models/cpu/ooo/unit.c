/* cpu.ooo's parameters and set-up. ooo.h has the plan. */
#include "ooo.h"

enum {
    HELD_WAYS = 8,
    WIDTH_MAX = 64,
    QUEUE_MAX = 2048,
    DELAY_MAX = 1024,
};

static rung_cycle work(struct ooo *core, rung_cycle cycle)
{
    rung_stream_listen(&core->stream);
    rung_cycle next = rung_ooo_tick(core, tick_at(cycle, core->period));
    rung_stream_report(&core->stream, (core->retired == core->fetched) &
                                          (core->stores.done == core->stores.fetched));
    return cycle_of(next, core->period);
}

/* `amount` of something that passes at `rate` a tick, in fixed point. It rounds up. */
static uint32_t ticks_for(uint32_t amount, uint32_t rate)
{
    return ((amount << FRACTION_BITS) + rate - 1) / rate;
}

static bool init_front_end(struct ooo *core)
{
    struct front_end *front = &core->front;
    front->has_port = is_wired(core, "code");
    front->line_shift = line_shift_behind(core, "code");
    front->line = UINT64_MAX;
    front->is_starved = true;
    front->next_use = USE_FETCH;
    front->queue_limit = core->uop_queue + core->front_depth * core->rename_width;
    for (uint32_t length = 0; length < LENGTHS; length++) {
        front->costs[false][length] = ticks_for(1, core->held_width);
        front->costs[true][length] = (uint32_t)rung_later(ticks_for(1, core->decode_width),
                                                          ticks_for(length, core->decode_bytes));
    }
    rung_queue_init(core, &front->lines);
    return rung_lookaside_init(core, &front->held, "held_lines", core->held_lines,
                               core->held_lines < HELD_WAYS ? core->held_lines : HELD_WAYS);
}

/* A slot holds two operations if they are fused. */
static bool init_ring(struct ooo *core)
{
    uint64_t slots = (uint64_t)core->rob + core->front.queue_limit;
    uint64_t needed = rung_later(2 * slots, slots + core->store_queue) + RUNG_BLOCK_UOPS_MAX + 64;
    if (needed >= RING_MAX) {
        rung_refuse(core, "rob", "it and the front end hold %llu slots, and at most 3999 fit",
                    (unsigned long long)slots);
        return false;
    }
    uint32_t size = 64;
    while (size <= needed)
        size *= 2;
    core->mask = size - 1;
    rung_array_init(core, &core->ring, size);
    rung_array_init(core, &core->accesses, size);
    rung_array_init(core, &core->ready, size / 64);
    rung_array_init(core, &core->stores.ring, size);
    rung_array_init(core, &core->stores.buckets, STORE_BUCKETS);

    /* Number 0 stands for anything that is long gone. */
    struct store_queue *stores = &core->stores;
    core->retired = core->dispatched = core->fetched = 1;
    stores->done = stores->sent = stores->retired = stores->dispatched = stores->fetched = 1;
    return true;
}

static void init_blanks(struct ooo *core)
{
    core->fusing_flags = core->micro_fusion ? RUNG_UOP_MICRO_FUSED : 0;
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++) {
        struct timing timing = core->timings.of[kind];
        core->blanks[kind] = (struct operation){
            .done_at = RUNG_IDLE,
            .ports = timing.ports,
            .latency = timing.latency,
            .kind = (uint8_t)kind,
            .flags = timing.interval ? IS_UNUSUAL : 0,
            .front_use = USE_FETCH,
            .back_use = USE_EXECUTE,
        };
    }
}

static void init(struct ooo *core)
{
    core->period = period_of(core);
    core->line_shift = line_shift_behind(core, "data");
    if (rung_timings_init(core, &core->timings) && rung_branches_init(core, &core->branches) &&
        rung_tlbs_init(core, &core->tlbs) && init_front_end(core) && init_ring(core))
        rung_stream_init(core, &core->stream);
    init_blanks(core);
}

static void report_outstanding(struct ooo *core)
{
    if (core->retired < core->fetched || core->stores.done < core->stores.fetched)
        rung_outstanding(core, "%llu micro-operations and %llu stores",
                         (unsigned long long)(core->fetched - core->retired),
                         (unsigned long long)(core->stores.fetched - core->stores.done));
}

CORE_STREAM_HOOKS(ooo)

#define WIDTH(name, preset, units, doc) \
    RUNG_PARAM(name, preset, units, doc, .min = 1, .max = WIDTH_MAX)
#define QUEUE(name, preset, units, doc) \
    RUNG_PARAM(name, preset, units, doc, .min = 1, .max = QUEUE_MAX)
#define DELAY(name, preset, least, doc) \
    RUNG_PARAM(name, preset, "ticks", doc, .min = (least), .max = DELAY_MAX)

RUNG_UNIT(ooo, "cpu.ooo", "An out-of-order core", work,
          WIDTH(decode_width, 4, "instructions", "Decoded in a tick"),
          WIDTH(decode_bytes, 16, "bytes", "Decoded in a tick"),
          QUEUE(held_lines, 2, "lines", "Of code kept decoded: a loop buffer, or a cache of uops"),
          WIDTH(held_width, 4, "instructions", "Fetched from those in a tick"),
          WIDTH(fetch_lines, 4, "lines", "Of code that may be on their way"),
          QUEUE(uop_queue, 32, "slots", "Between the decoders and renaming"),
          DELAY(front_depth, 10, 1, "From having an instruction's line to renaming it"),
          DELAY(btb_miss_penalty, 6, 0, "Lost by fetch when decode has to find a target"),
          RUNG_PARAM(micro_fusion, true, "", "Whether an access may share a slot with its partner"),
          RUNG_PARAM(macro_fusion, true, "", "Whether a compare and a branch may run as one"),
          WIDTH(rename_width, 4, "slots", "Renamed and dispatched in a tick"),
          RUNG_PARAM(issue_width, PORTS_MAX, "uops", "Issued in a tick, over all ports", .min = 1,
                     .max = PORTS_MAX),
          WIDTH(retire_width, 4, "slots", "Retired in a tick"),
          QUEUE(rob, 128, "slots", "Of the reorder buffer"),
          QUEUE(window, 48, "uops", "Of the issue window"),
          QUEUE(load_queue, 48, "loads", "From dispatch to retirement"),
          QUEUE(store_queue, 32, "stores", "From dispatch until the cache has answered"),
          WIDTH(store_width, 1, "stores", "Sent to the cache in a tick"),
          DELAY(forward_latency, 4, 1, "Of a load that takes its data from a store"),
          DELAY(overlap_penalty, 11, 1, "Added to a load that a store covers only in part"),
          DELAY(vector_load_latency, 1, 0, "Added to a load of a vector register"),
          CORE_PORT_ROWS, CORE_ROWS,
          CORE_USE("branch", USE_BRANCH, "Refilling after a misprediction"),
          CORE_USE("execute", USE_EXECUTE, "Waiting for a port or a result"),
          CORE_USE("store", USE_STORE, "Waiting for room in the store queue"),
          CORE_USE("fence", USE_FENCE, "In fences, atomics and system calls"),
          RUNG_COUNTER(uops, "uops", "Retired; a compare fused with a branch is one"),
          RUNG_COUNTER(forwarded_loads, "loads", "That took their data from a store"),
          BRANCH_ROWS, TLB_ROWS, TIMING_ROWS CORE_STREAM_ROWS, RUNG_INIT(init),
          RUNG_OUTSTANDING(report_outstanding));
