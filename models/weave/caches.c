/* The private caches in the bound phase: all but the plain hit. */
#include "weaver.h"

/* One access on its way through the caches. All is inlined, so it stays in the host's registers. */
struct descent {
    const struct request *request;
    uint64_t line;
    rung_cycle tick;   /* the request's, and then any wait for the second cache */
    uint32_t position; /* in the last cache */
    uint32_t flags;    /* enum miss_flag */
    enum private_level side;
    enum permission need;
};

RUNG_INLINE struct descent begin_descent(const struct weaver *weaver, const struct request *request)
{
    return (struct descent){
        .request = request,
        .line = request->address >> weaver->line_shift,
        .tick = request->tick,
        .flags = request->prefetch,
        .side = request->kind == RUNG_FETCH ? CODE : DATA,
        .need = request->kind >= RUNG_STORE ? MAY_WRITE : MAY_READ,
    };
}

static struct rung_access cause_of(const struct request *request)
{
    return (struct rung_access){
        .address = request->address, .instruction = request->instruction, .kind = request->kind};
}

/* For any policy. If it errs, the first way serves until the stretch is over. */
static uint32_t ask_for_victim(struct private_cache *cache, uint32_t set)
{
    uint32_t victim = rung_tags_choose(&cache->tags, set);
    cache->has_policy_erred |= victim == RUNG_NONE;
    return victim == RUNG_NONE ? set * cache->tags.ways : victim;
}

/* Under LRU an empty way has rank 0. */
RUNG_INLINE uint32_t choose_victim(struct private_cache *cache, uint64_t line)
{
    const struct tags *tags = &cache->tags;
    uint32_t set = tags_set(tags, line), first = set * tags->ways, oldest = first;
    if (RUNG_UNLIKELY(tags->policy != &rung_lru))
        return ask_for_victim(cache, set);
    uint64_t least = UINT64_MAX;
    for (uint32_t position = first; position < first + tags->ways; position++) {
        uint64_t rank = tags->ranks[position];
        oldest = rank < least ? position : oldest;
        least = rank < least ? rank : least;
    }
    return oldest;
}

static void tell_policy(struct tags *tags, uint32_t position, uint64_t line,
                        const struct request *request)
{
    struct rung_access cause = cause_of(request);
    if (tags->tags[position] == line + 1)
        rung_tags_touch(tags, position, &cause);
    else
        rung_tags_insert(tags, position, line, &cause);
}

/* Touches the line, or inserts it. */
RUNG_INLINE void place(struct tags *tags, uint32_t position, const struct descent *descent)
{
    if (RUNG_UNLIKELY(tags->policy != &rung_lru)) {
        tell_policy(tags, position, descent->line, descent->request);
        return;
    }
    tags->tags[position] = descent->line + 1;
    tags_touch(tags, position, NULL);
}

/* The second cache is inclusive. */
static void recall(struct weaver *weaver, uint64_t line, enum private_level side)
{
    struct private_cache *first = &weaver->caches[side];
    uint32_t position = tags_find(&first->tags, line);
    weaver->caches[SECOND].tally.probes_sent++;
    if (position == RUNG_NONE)
        return;
    first->tally.invalidations++;
    first->tally.write_backs += first->lines[position].is_dirty;
    first->lines[position] = (struct first_line){0};
    first->tags.tags[position] = 0;
    if (first->tags.policy == &rung_lru)
        first->tags.ranks[position] = 0;
}

/* Gives the position of the last cache to the line. */
RUNG_INLINE void renew_claim(struct private_cache *last, struct descent *descent)
{
    struct claim *claim = &last->claims[descent->position];
    descent->flags |= IS_NEW | (claim->flags & LINE_IS_DIRTY ? HAS_DIRTY_VICTIM : 0);
    *claim = (struct claim){.trust = MAY_WRITE};
}

RUNG_INLINE void bring_into_second(struct weaver *weaver, struct descent *descent)
{
    struct private_cache *second = &weaver->caches[SECOND];
    descent->position = choose_victim(second, descent->line);
    uint64_t victim = second->tags.tags[descent->position];
    second->tally.evictions += victim != 0;
    for (uint32_t side = 0; side < SIDES; side++) {
        if (second->claims[descent->position].flags & LINE_IS_ABOVE << side)
            recall(weaver, victim - 1, side);
    }
    renew_claim(second, descent);
}

RUNG_INLINE void look_in_second(struct weaver *weaver, struct descent *descent)
{
    struct private_cache *second = &weaver->caches[SECOND];
    uint32_t first = tags_set(&second->tags, descent->line) * second->tags.ways;
    __builtin_prefetch(&second->claims[first]);
    __builtin_prefetch(&second->tags.ranks[first]);
    descent->position = tags_search(&second->tags, first, second->tags.ways, descent->line + 1);
    if (RUNG_UNLIKELY(descent->position == RUNG_NONE))
        bring_into_second(weaver, descent);
    place(&second->tags, descent->position, descent);
    second->claims[descent->position].flags |= (uint8_t)(LINE_IS_ABOVE << descent->side);
}

/* A first cache sends one message a tick. Returns the first tick from `tick` on that is free. */
RUNG_INLINE rung_cycle take_turn(struct private_cache *first, rung_cycle tick)
{
    while (RUNG_UNLIKELY(first->turns[tick % TURNS_KEPT] == (uint16_t)(tick / TURNS_KEPT + 1)))
        tick++;
    first->turns[tick % TURNS_KEPT] = (uint16_t)(tick / TURNS_KEPT + 1);
    return tick;
}

RUNG_INLINE uint32_t bring_into_first(struct weaver *weaver, struct descent *descent)
{
    struct private_cache *first = &weaver->caches[descent->side];
    uint32_t position = descent->position = choose_victim(first, descent->line);
    struct first_line *line = &first->lines[position];
    first->tally.evictions += first->tags.tags[position] != 0;
    if (weaver->has_second && line->is_dirty) {
        first->tally.write_backs++;
        descent->tick = take_turn(first, descent->tick);
    }
    place(&first->tags, position, descent);
    descent->flags |= MISSED_FIRST;
    if (weaver->has_second) {
        descent->tick = take_turn(first, descent->tick);
        look_in_second(weaver, descent);
    } else {
        renew_claim(first, descent);
    }
    *line = (struct first_line){
        .ready_at = descent->tick + weaver->layout.sides[descent->side].last_hit,
        .miss = last_cache(weaver, descent->side)->claims[descent->position].miss,
        .position = descent->position,
        .is_prefetched = descent->flags & FIRST_PREFETCH,
    };
    return position;
}

/* The line's miss with these low bits, or 0 if the bound phase need not mind it any more. */
RUNG_INLINE uint64_t open_miss(const struct weaver *weaver, uint32_t low_bits, uint64_t line)
{
    uint64_t number = weaver->first_miss + (uint32_t)(low_bits - weaver->first_miss);
    const struct miss *miss = miss_at(weaver, number);
    return miss && !(miss->flags & (IS_PASSED | IS_ANSWERED)) && miss->line == line ? number : 0;
}

uint64_t rung_weaver_add_miss(struct weaver *weaver, struct miss **miss)
{
    *miss = rung_queue_push(&weaver->misses);
    weaver->unanswered++;
    weaver->recorded++;
    return weaver->first_miss + rung_queue_count(&weaver->misses) - 1;
}

/* Leaves the access to the weave phase. `hit_at` is when it ends if it is no more than a check. */
RUNG_INLINE struct arrival make_miss(struct weaver *weaver, struct descent *descent,
                                     rung_cycle hit_at)
{
    struct claim *claim = &last_cache(weaver, descent->side)->claims[descent->position];
    rung_cycle latest = descent->tick + weaver->layout.sides[descent->side].round_trip;
    bool is_new = descent->flags & IS_NEW;
    if (!is_new &&
        (descent->need <= claim->permission || open_miss(weaver, claim->miss, descent->line)))
        descent->flags |= IS_HOPEFUL;
    struct miss *miss;
    struct arrival arrival = {
        .tick = is_new ? latest : rung_earlier(hit_at, latest),
        .miss = rung_weaver_add_miss(weaver, &miss),
        .is_own = true,
    };
    *miss = (struct miss){
        .line = descent->line,
        .instruction = descent->request->instruction,
        .after = descent->request->after,
        .due = descent->tick - descent->request->tick,
        .expected = arrival.tick,
        .position = descent->position,
        .flags = (uint16_t)descent->flags,
        .need = (uint8_t)descent->need,
        .side = (uint8_t)descent->side,
    };
    claim->permission = (uint8_t)rung_later(claim->permission, descent->need);
    claim->miss = is_new ? (uint32_t)arrival.miss : claim->miss;
    return arrival;
}

RUNG_INLINE void count_hit(struct weaver *weaver, const struct descent *descent, bool is_merged)
{
    struct weave_tally *first = &weaver->caches[descent->side].tally;
    bool has_missed = descent->flags & MISSED_FIRST;
    if (!RUNG_UNLIKELY(descent->flags & FIRST_PREFETCH)) {
        first->requests++;
        first->misses += has_missed;
        first->merged += is_merged & !has_missed;
    }
    weaver->caches[SECOND].tally.requests += has_missed;
    weaver->caches[SECOND].tally.merged += has_missed & is_merged;
}

/* For a line that the first cache now has. It settles what later accesses may do on their own. */
RUNG_INLINE struct arrival use_line(struct weaver *weaver, struct descent *descent,
                                    struct first_line *line)
{
    const struct request *request = descent->request;
    struct private_cache *first = &weaver->caches[descent->side];
    struct claim *claim =
        &last_cache(weaver, descent->side)->claims[descent->position = line->position];
    uint64_t open = open_miss(weaver, line->miss, descent->line);
    struct arrival arrival = {rung_later(request->tick + first->latency, line->ready_at),
                              .miss = open};
    bool loads = descent->need == MAY_READ, is_checked = false;
    if (RUNG_UNLIKELY(weaver->is_out_of_order && (open || request->kind == RUNG_ATOMIC))) {
        /* A store's miss starts only after retirement, so a later load may well go first. */
        is_checked =
            loads ? miss_at(weaver, open)->need == MAY_WRITE : request->kind == RUNG_ATOMIC;
        if (is_checked && request->may_forward)
            return (struct arrival){.tick = request->tick + first->latency, .use = USE_L1};
    }
    if (RUNG_UNLIKELY(is_checked ||
                      descent->need > rung_earlier(claim->permission, claim->trust))) {
        arrival = make_miss(weaver, descent, arrival.tick);
        if (loads || descent->flags & IS_NEW) {
            line->miss = (uint32_t)(open = arrival.miss);
            line->ready_at = arrival.tick;
        }
    } else {
        arrival.tick =
            open ? rung_later(arrival.tick, miss_at(weaver, open)->expected) : arrival.tick;
        count_hit(weaver, descent, open != 0);
    }
    line->is_dirty |= !loads;
    line->used_at = (uint32_t)request->tick;
    claim->flags |= loads ? 0 : LINE_IS_DIRTY;
    uint64_t rights =
        rung_earlier(rung_earlier(claim->permission, claim->trust), MAY_READ + line->is_dirty);
    line->key = key_of(descent->line,
                       first->has_plain_hits && !open ? (enum permission)rights : MAY_NOTHING);
    arrival.use = descent->flags & MISSED_FIRST ? USE_CACHE : USE_L1;
    return arrival;
}

/* Shows the access to the prefetchers of the levels that it has reached. */
static void show_prefetchers(struct weaver *weaver, const struct request *request, uint32_t flags,
                             struct first_line *line)
{
    enum private_level side = request->kind == RUNG_FETCH ? CODE : DATA;
    bool is_first_use = line->is_prefetched && !request->prefetch;
    line->is_prefetched &= !is_first_use;
    if (weaver->caches[SECOND].prefetcher && flags & MISSED_FIRST) {
        struct claim *claim = &weaver->caches[SECOND].claims[line->position];
        bool is_prefetched = claim->flags & LINE_IS_PREFETCHED;
        claim->flags &= (uint8_t)~LINE_IS_PREFETCHED;
        rung_weaver_prefetch(weaver, SECOND, request, !(flags & IS_NEW), is_prefetched);
    }
    if (weaver->caches[side].prefetcher && !request->prefetch)
        rung_weaver_prefetch(weaver, side, request, !(flags & MISSED_FIRST), is_first_use);
}

struct arrival rung_weaver_access(struct weaver *weaver, const struct request *request)
{
    struct descent descent = begin_descent(weaver, request);
    struct private_cache *first = &weaver->caches[descent.side];
    uint32_t position = tags_find(&first->tags, descent.line);
    if (position == RUNG_NONE)
        position = bring_into_first(weaver, &descent);
    else
        place(&first->tags, position, &descent);
    first->hints[descent.line & first->hint_mask] = (uint16_t)position;
    struct arrival arrival = use_line(weaver, &descent, &first->lines[position]);
    if (RUNG_UNLIKELY(weaver->has_prefetcher))
        show_prefetchers(weaver, request, descent.flags, &first->lines[position]);
    return arrival;
}

struct arrival rung_weaver_fill_second(struct weaver *weaver, const struct request *request)
{
    struct descent descent = begin_descent(weaver, request);
    struct private_cache *second = &weaver->caches[SECOND];
    bring_into_second(weaver, &descent);
    place(&second->tags, descent.position, &descent);
    second->claims[descent.position].flags = LINE_IS_PREFETCHED;
    return make_miss(weaver, &descent, 0);
}
