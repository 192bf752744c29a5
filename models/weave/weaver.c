/* A weaver's set-up, and the turn of its two phases. */
#include "weaver.h"

#include "../mem/hierarchy.h"
#include "../mem/survey.h"

enum {
    FORGET_TICKS = 256, /* an answer this old holds nothing up any more */
    LONG_GAP = 1 << 16,
};

bool rung_stand_in_inherit(void *unit, const char *type)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    if (!unit_is(topology, rung_self(unit), type)) {
        rung_refuse(unit, NULL, "its type is a part of a mode: use %s, and give --mode", type);
        return false;
    }
    const struct rung_type *exact = rung_registry_find(rung_topology_registry(topology), type);
    for (const struct rung_row *row = exact->rows; row < exact->rows + exact->row_count; row++) {
        if (row->kind == RUNG_ROW_HOOK && row->hook == RUNG_HOOK_INIT)
            exact->call(row->function, unit);
    }
    return true;
}

/* NULL if there is none that fits, which the cache's own init refuses. */
static const void *extension_named(const struct rung_topology *topology, const char *name,
                                   const char *kind, size_t size)
{
    const struct rung_extension *found;
    for (size_t i = 0; (found = rung_registry_extension_at(rung_topology_registry(topology), i));
         i++) {
        if (strcmp(found->kind, kind) == 0 && strcmp(found->name, name) == 0)
            return found->size == size ? found->data : NULL;
    }
    return NULL;
}

static void init_prefetcher(void *unit, struct private_cache *cache, uint32_t exact,
                            const struct hierarchy *hierarchy)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    const struct rung_prefetcher *prefetcher =
        extension_named(topology, rung_topology_text(topology, exact, "prefetcher"),
                        RUNG_PREFETCHER, sizeof *prefetcher);
    if (!prefetcher || !prefetcher->propose)
        return;
    double reach = hierarchy->members[exact].below->reach;
    cache->prefetcher = prefetcher;
    cache->prefetch_degree = (uint32_t)number_of(topology, exact, "prefetch_degree");
    cache->last_address = reach < 0x1p64 ? (uint64_t)reach - 1 : UINT64_MAX;
    rung_array_init(unit, &cache->prefetcher_state, prefetcher->state_size / sizeof(uint64_t) + 1);
}

static void init_outlet(void *unit, struct outlet *outlet, uint32_t mshrs)
{
    rung_array_init(unit, &outlet->misses, mshrs);
    rung_array_init(unit, &outlet->free_mshrs, mshrs);
    for (; outlet->free_count < mshrs; outlet->free_count++)
        outlet->free_mshrs[outlet->free_count] = outlet->free_count;
}

static void init_cache(void *unit, struct weaver *weaver, enum private_level level, uint32_t exact)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    struct private_cache *cache = &weaver->caches[level];
    struct tags *tags = &cache->tags;
    double lines = number_of(topology, exact, "size") / number_of(topology, exact, "line");
    tags->ways = (uint32_t)number_of(topology, exact, "ways");
    tags->policy = extension_named(topology, rung_topology_text(topology, exact, "replacement"),
                                   RUNG_REPLACEMENT, sizeof *tags->policy);
    if (!tags->policy || lines < tags->ways || lines > 1 << 30)
        return;
    tags->sets = (uint32_t)lines / tags->ways;
    tags->banks = 1;
    tags->is_hashed = number_of(topology, exact, "hashed") != 0;
    rung_tags_init(unit, tags, 0);
    if (level != SECOND) {
        while (cache->hint_mask < 2 * lines - 1)
            cache->hint_mask = 2 * cache->hint_mask + 1;
        rung_array_init(unit, &cache->hints, (size_t)cache->hint_mask + 1);
        rung_array_init(unit, &cache->lines, (size_t)lines);
        cache->latency = weaver->layout.sides[level].first_hit;
    }
    if (level == SECOND || !weaver->has_second) {
        rung_array_init(unit, &cache->claims, (size_t)lines);
        rung_array_init(unit, &cache->holdings, (size_t)lines);
        init_outlet(unit, outlet_of(weaver, level), (uint32_t)number_of(topology, exact, "mshrs"));
    }
}

void rung_weaver_init(void *unit, struct weaver *weaver, bool is_out_of_order)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    if (!rung_hierarchy_share(unit, &weaver->hierarchy))
        return;
    /* The rule has found the same, in the topology as it was. */
    const struct rung_topology *exact = rung_topology_exact(topology);
    struct rung_error error;
    rung_layout_find(&weaver->layout, exact, rung_topology_exact_unit(topology, rung_self(unit)),
                     &error);
    weaver->has_second = weaver->layout.units[SECOND] != RUNG_NONE;
    weaver->is_out_of_order = is_out_of_order;
    weaver->period = period_of(unit);
    weaver->line_shift = line_shift_behind(unit, "data");
    weaver->interval = rung_topology_interval(topology);
    weaver->first_miss = 1;
    weaver->is_in_gap = true;
    weaver->return_at = RUNG_IDLE;
    rung_queue_init(unit, &weaver->misses);
    rung_queue_init(unit, &weaver->record);
    rung_queue_init(unit, &weaver->retiring);
    for (uint32_t side = 0; side < SIDES; side++) {
        rung_queue_init(unit, &weaver->ready[side]);
        rung_queue_init(unit, &weaver->outlets[side].answers);
    }
    for (uint32_t level = 0; level < LEVELS; level++) {
        uint32_t cache =
            rung_topology_receiver(topology, rung_self(unit), tally_port(level), 0).unit;
        if (cache == RUNG_NONE)
            continue;
        init_cache(unit, weaver, level, cache);
        struct private_cache *own = &weaver->caches[level];
        init_prefetcher(unit, own, cache, weaver->hierarchy);
        own->has_plain_hits = !own->prefetcher && own->tags.policy == &rung_lru;
        weaver->has_prefetcher |= own->prefetcher != NULL;
    }
}

void rung_weaver_report_outstanding(void *unit, const struct weaver *weaver)
{
    if (weaver->unanswered)
        rung_outstanding(unit, "%u misses", weaver->unanswered);
}

static void forget(struct weaver *weaver, rung_cycle now)
{
    for (const struct miss *oldest; (oldest = rung_queue_front(&weaver->misses)) &&
                                    oldest->flags & IS_ANSWERED &&
                                    oldest->due + FORGET_TICKS < now;) {
        rung_queue_pop(&weaver->misses);
        weaver->first_miss++;
    }
}

static void check_policies(void *unit, const struct weaver *weaver)
{
    for (uint32_t level = 0; level < LEVELS; level++) {
        if (!weaver->caches[level].has_policy_erred)
            continue;
        const struct rung_topology *exact = rung_topology_exact(rung_topology_of(unit));
        uint32_t cache = weaver->layout.units[level];
        rung_fail(unit, "in %s, " POLICY_HAS_ERRED, rung_topology_unit_path(exact, cache),
                  rung_topology_text(exact, cache, "replacement"));
    }
}

/* Each has room or not on its own, so one that finds none is tried again. */
static void send_tallies(struct weaver *weaver)
{
    __typeof__(weaver->code_tally) *ports[LEVELS] = {&weaver->code_tally, &weaver->data_tally,
                                                     &weaver->second_tally};
    static const struct weave_tally nothing;
    weaver->has_tally = weaver->has_run_ahead = false;
    for (uint32_t level = 0; level < LEVELS; level++) {
        struct weave_tally *tally = &weaver->caches[level].tally;
        if (weaver->layout.units[level] == RUNG_NONE ||
            memcmp(tally, &nothing, sizeof nothing) == 0)
            continue;
        if (!rung_send(ports[level], tally)) {
            weaver->has_tally = true;
            continue;
        }
        weaver->accesses += level == SECOND ? 0 : tally->requests;
        *tally = nothing;
    }
}

/* The stream would return a thread at once, so a signal that is never given holds it back. */
static void hold_thread(struct weaver *weaver, struct weaver_core core,
                        const struct bound_phase *phase)
{
    if (core.stream->state != RUNG_STREAM_RETURNING || weaver->is_in_gap)
        return;
    weaver->is_in_gap = true;
    core.stream->unsignalled++;
    weaver->complete_at = phase->give_back(core.unit);
}

/* When all that the core has begun is complete; RUNG_IDLE if that is not known yet. */
static rung_cycle end_of_work(const struct weaver *weaver)
{
    if (weaver->unanswered || rung_queue_count(&weaver->record) ||
        rung_queue_count(&weaver->retiring))
        return RUNG_IDLE;
    return rung_later(weaver->complete_at + weaver->skew,
                      rung_later(weaver->retired_at, weaver->committed_at));
}

/*
 * A core that ran empty in the gap has met lateness which no wait has booked. Most of a long gap
 * goes into the skew, so bound ticks stay small enough for fixed point.
 */
static void end_gap(struct weaver *weaver, struct weaver_core core, const struct bound_phase *phase,
                    rung_cycle now)
{
    rung_cycle end = end_of_work(weaver), expected = weaver->complete_at + weaver->skew;
    if (end <= now) {
        weaver->lateness += end - expected;
        book_cycles(core.statistics, weaver->last_use, end - expected);
        weaver->skew += now - rung_earlier(now, expected + LONG_GAP);
    }
    weaver->is_in_gap = false;
    phase->resume(core.unit, now - rung_earlier(now, weaver->skew));
}

static void run_bound_phase(struct weaver *weaver, struct weaver_core core,
                            const struct bound_phase *phase, rung_cycle cycle)
{
    rung_cycle now = tick_at(cycle, weaver->period);
    weaver->next_bound = (cycle / weaver->interval + 1) * weaver->interval;
    rung_cycle horizon = tick_at(weaver->next_bound + weaver->period - 1, weaver->period);
    if (weaver->is_in_gap)
        end_gap(weaver, core, phase, now);
    else if (weaver->reached + weaver->skew >= horizon)
        return;
    else /* Each stretch starts with the host's cache cold, so a late core takes no short ones. */
        horizon = rung_later(horizon, weaver->reached + weaver->skew +
                                          tick_at(weaver->interval, weaver->period));
    forget(weaver, now);
    weaver->reached = phase->run_ahead(core.unit, horizon - rung_earlier(horizon, weaver->skew));
    weaver->has_run_ahead = true;
}

void rung_weaver_start_interval(struct weaver *weaver, struct weaver_core core,
                                const struct bound_phase *phase, rung_cycle cycle)
{
    if (cycle >= weaver->next_bound && !weaver->is_in_gap &&
        core.stream->state == RUNG_STREAM_RUNNING)
        run_bound_phase(weaver, core, phase, cycle);
}

/* Returns the next tick at which something changes for the scheduler. */
static rung_cycle mind_gap(struct weaver *weaver, struct rung_stream *stream, rung_cycle now)
{
    if (weaver->return_at <= now) {
        weaver->return_at = RUNG_IDLE;
        stream->unsignalled--;
    }
    rung_cycle end = end_of_work(weaver);
    rung_stream_report(stream, end <= now);
    if (weaver->has_tally && end != RUNG_IDLE)
        send_tallies(weaver);
    bool waits_for_end = end > now && stream->state == RUNG_STREAM_RETURNING;
    return rung_earlier(weaver->return_at, waits_for_end ? end : RUNG_IDLE);
}

rung_cycle rung_weaver_work(struct weaver *weaver, struct weaver_core core,
                            const struct bound_phase *phase, rung_cycle cycle)
{
    rung_cycle now = tick_at(cycle, weaver->period);
    rung_weaver_start_interval(weaver, core, phase, cycle);
    rung_stream_listen(core.stream);
    for (uint32_t side = 0; side < SIDES; side++) {
        if (rung_peek(&weaver->outlets[side].port.in))
            rung_weaver_listen(weaver, core.unit, side, now);
    }
    if (core.stream->state == RUNG_STREAM_RUNNING && weaver->is_in_gap)
        run_bound_phase(weaver, core, phase, cycle);
    if (weaver->has_run_ahead) {
        check_policies(core.unit, weaver);
        send_tallies(weaver);
    }
    hold_thread(weaver, core, phase);
    rung_cycle next = rung_weaver_play(weaver, core, now);
    if (weaver->is_in_gap)
        return cycle_of(rung_earlier(next, mind_gap(weaver, core.stream, now)), weaver->period);
    rung_stream_report(core.stream, false);
    return rung_earlier(cycle_of(next, weaver->period), weaver->next_bound);
}
