/* The private caches in the bound phase: all but the plain hit. */
#include "weaver.h"

static bool writes(const struct rung_access *access)
{
    return access->kind >= RUNG_STORE;
}

uint64_t rung_weaver_add_miss(struct weaver *weaver, const struct miss *miss)
{
    *rung_queue_push(&weaver->misses) = *miss;
    weaver->unanswered++;
    weaver->recorded++;
    return weaver->first_miss + rung_queue_count(&weaver->misses) - 1;
}

/* An empty position if there is one. A policy that errs loses the first way. */
static uint32_t choose_position(struct tags *tags, uint64_t line)
{
    uint32_t set = tags_set(tags, line), first = set * tags->ways;
    if (tags->policy == &rung_lru) {
        uint32_t oldest = first;
        uint64_t least = UINT64_MAX;
        for (uint32_t position = first; position < first + tags->ways; position++) {
            uint64_t rank = tags->ranks[position];
            oldest = rank < least ? position : oldest;
            least = rank < least ? rank : least;
        }
        return oldest;
    }
    for (uint32_t way = 0; way < tags->ways; way++) {
        if (!tags->tags[first + way])
            return first + way;
        tags->candidates[way] = way;
    }
    uint32_t victim = rung_tags_victim(tags, set, tags->ways);
    return victim == RUNG_NONE ? first : victim;
}

static void insert(struct tags *tags, uint32_t position, uint64_t line,
                   const struct rung_access *cause)
{
    if (tags->policy != &rung_lru) {
        rung_tags_insert(tags, position, line, cause);
        return;
    }
    tags->tags[position] = line + 1;
    tags_touch(tags, position, cause);
}

/* The second cache is inclusive. */
static void recall(struct weaver *weaver, uint64_t line, uint32_t sides)
{
    for (uint32_t side = 0; side < SIDES; side++) {
        struct private_cache *first = &weaver->caches[side];
        uint32_t position = sides >> side & 1 ? tags_find(&first->tags, line) : RUNG_NONE;
        weaver->caches[SECOND].tally.probes_sent += sides >> side & 1;
        if (position == RUNG_NONE)
            continue;
        first->tally.invalidations++;
        first->tally.write_backs += first->lines[position].is_dirty;
        first->tags.tags[position] = 0;
        first->tags.ranks[position] =
            first->tags.policy == &rung_lru ? 0 : first->tags.ranks[position];
        first->lines[position] = (struct first_line){0};
    }
}

/* One access on its way through the caches. */
struct descent {
    struct rung_access access;
    struct miss miss; /* as it will be, if it comes to one */
    rung_cycle tick;
};

/* Gives the position of the last cache to the line. */
static void replace_holding(struct weaver *weaver, struct descent *descent)
{
    struct miss *miss = &descent->miss;
    struct holding *holding = &last_cache(weaver, miss->side)->holdings[miss->position];
    miss->flags |= IS_NEW | (holding->is_dirty ? HAS_DIRTY_VICTIM : 0);
    holding->claim = MAY_NOTHING;
    holding->trust = MAY_WRITE;
    holding->above = 0;
    holding->is_dirty = holding->is_prefetched = false;
}

static void bring_into_second(struct weaver *weaver, struct descent *descent)
{
    struct private_cache *second = &weaver->caches[SECOND];
    uint32_t position = choose_position(&second->tags, descent->miss.line);
    if (second->tags.tags[position]) {
        second->tally.evictions++;
        recall(weaver, second->tags.tags[position] - 1, second->holdings[position].above);
    }
    insert(&second->tags, position, descent->miss.line, &descent->access);
    descent->miss.position = position;
    replace_holding(weaver, descent);
}

static void look_in_second(struct weaver *weaver, struct descent *descent)
{
    struct private_cache *second = &weaver->caches[SECOND];
    descent->miss.position = tags_find(&second->tags, descent->miss.line);
    if (descent->miss.position == RUNG_NONE)
        bring_into_second(weaver, descent);
    else
        tags_touch(&second->tags, descent->miss.position, &descent->access);
    second->holdings[descent->miss.position].above |= (uint8_t)(1U << descent->miss.side);
}

static uint32_t bring_into_first(struct weaver *weaver, struct descent *descent)
{
    struct miss *miss = &descent->miss;
    struct private_cache *first = &weaver->caches[miss->side];
    uint32_t position = choose_position(&first->tags, miss->line);
    struct first_line *line = &first->lines[position];
    first->tally.evictions += first->tags.tags[position] != 0;
    first->tally.write_backs += line->is_dirty & weaver->has_second;
    insert(&first->tags, position, miss->line, &descent->access);
    miss->flags |= MISSED_FIRST;
    miss->position = position;
    if (weaver->has_second)
        look_in_second(weaver, descent);
    else
        replace_holding(weaver, descent);
    *line = (struct first_line){
        .ready_at = descent->tick + weaver->layout.sides[miss->side].last_hit,
        .miss = last_cache(weaver, miss->side)->holdings[miss->position].miss,
        .position = miss->position & POSITION_MASK,
    };
    return position;
}

/* Leaves the access to the weave phase. */
static uint64_t make_miss(struct weaver *weaver, struct descent *descent, rung_cycle hit_at)
{
    struct miss *miss = &descent->miss;
    struct holding *holding = &last_cache(weaver, miss->side)->holdings[miss->position];
    miss->expected =
        miss->flags & IS_NEW ? descent->tick + weaver->layout.sides[miss->side].round_trip : hit_at;
    if (!(miss->flags & IS_NEW) &&
        (miss->need <= holding->claim || open_miss(weaver, holding->miss)))
        miss->flags |= IS_HOPEFUL;
    holding->claim = holding->claim > miss->need ? holding->claim : miss->need;
    uint64_t number = rung_weaver_add_miss(weaver, miss);
    holding->miss = miss->flags & IS_NEW ? number : holding->miss;
    return number;
}

/* A store's miss starts only after retirement, so a later load of its line may well go first. */
static bool follows_store(const struct weaver *weaver, const struct first_line *line)
{
    const struct miss *miss = weaver->is_out_of_order ? open_miss(weaver, line->miss) : NULL;
    return miss && miss->need == MAY_WRITE;
}

static bool needs_miss(const struct weaver *weaver, const struct descent *descent,
                       const struct holding *holding)
{
    return descent->miss.need > holding->claim || descent->miss.need > holding->trust ||
           (descent->access.kind == RUNG_ATOMIC && weaver->is_out_of_order);
}

static void count_hit(struct weaver *weaver, const struct miss *miss, bool is_merged)
{
    struct weave_tally *first = &weaver->caches[miss->side].tally;
    bool has_missed = miss->flags & MISSED_FIRST;
    if (!(miss->flags & FIRST_PREFETCH)) {
        first->requests++;
        first->misses += has_missed;
        first->merged += is_merged & !has_missed;
    }
    weaver->caches[SECOND].tally.requests += has_missed;
    weaver->caches[SECOND].tally.merged += has_missed & is_merged;
}

static void grant_rights(const struct weaver *weaver, const struct private_cache *first,
                         struct first_line *line, const struct holding *holding, uint64_t number)
{
    uint8_t rights = holding->claim < holding->trust ? holding->claim : holding->trust;
    rights = rights == MAY_WRITE && !line->is_dirty ? MAY_READ : rights;
    bool is_plain = !first->prefetcher && first->tags.policy == &rung_lru;
    line->key = key_of(number, is_plain && !open_miss(weaver, line->miss) ? rights : MAY_NOTHING);
}

/* For a line that the first cache now has. */
static struct arrival use_line(struct weaver *weaver, struct descent *descent,
                               struct first_line *line, bool may_forward)
{
    struct miss *miss = &descent->miss;
    struct private_cache *first = &weaver->caches[miss->side];
    struct holding *holding = &last_cache(weaver, miss->side)->holdings[line->position];
    struct arrival arrival = {
        .tick = rung_later(descent->tick + first->latency, line->ready_at),
        .use = miss->flags & MISSED_FIRST ? USE_CACHE : USE_L1,
    };
    bool loads = miss->need == MAY_READ;
    bool passes_store = loads && !(miss->flags & IS_NEW) && follows_store(weaver, line);
    if (passes_store && may_forward)
        return (struct arrival){.tick = descent->tick + first->latency, .use = USE_L1};
    miss->position = line->position;
    if (passes_store || needs_miss(weaver, descent, holding)) {
        rung_cycle latest = descent->tick + weaver->layout.sides[miss->side].round_trip;
        arrival.miss = make_miss(weaver, descent, rung_earlier(arrival.tick, latest));
        arrival.tick = miss->expected;
        arrival.is_own = true;
        if (loads || miss->flags & IS_NEW) {
            line->miss = arrival.miss;
            line->ready_at = arrival.tick;
        }
    } else {
        const struct miss *earlier = open_miss(weaver, line->miss);
        arrival.miss = earlier ? line->miss : 0;
        arrival.tick = earlier ? rung_later(arrival.tick, earlier->expected) : arrival.tick;
        count_hit(weaver, miss, earlier != NULL);
    }
    line->is_dirty |= !loads;
    holding->is_dirty |= !loads;
    line->used_at = (uint32_t)descent->tick;
    grant_rights(weaver, first, line, holding, miss->line);
    return arrival;
}

static struct descent begin_descent(const struct weaver *weaver, const struct request *request)
{
    struct descent descent = {
        .access = {.address = request->address,
                   .instruction = request->instruction,
                   .kind = request->kind},
        .miss = {.line = request->address >> weaver->line_shift,
                 .instruction = request->instruction,
                 .after = request->after,
                 .side = request->kind != RUNG_FETCH},
        .tick = request->tick,
    };
    descent.miss.need = writes(&descent.access) ? MAY_WRITE : MAY_READ;
    return descent;
}

static void prefetch_line(struct weaver *weaver, enum private_level level, struct descent descent);

/* Shows an access to a level's prefetcher, and brings what that asks for. */
static void prefetch(struct weaver *weaver, enum private_level level, const struct descent *cause,
                     bool is_present, bool is_prefetched)
{
    struct private_cache *cache = &weaver->caches[level];
    struct rung_demand demand = {
        .address = cause->access.address,
        .instruction = cause->access.instruction,
        .line_size = 1U << weaver->line_shift,
        .writes = writes(&cause->access),
        .is_present = is_present,
        .is_prefetched = is_prefetched,
    };
    cache->tally.useful_prefetches += is_prefetched;
    uint64_t addresses[RUNG_PREFETCH_DEGREE_MAX];
    uint32_t count = cache->prefetcher->propose(cache->prefetcher_state, &demand, addresses,
                                                cache->prefetch_degree);
    for (uint32_t i = 0; i < count && i < cache->prefetch_degree; i++) {
        struct request request = {
            .address = addresses[i],
            .instruction = cause->access.instruction,
            .tick = cause->tick,
            .after = cause->miss.after,
            .kind = cause->miss.side == CODE ? RUNG_FETCH : RUNG_LOAD,
        };
        if (addresses[i] <= cache->last_address &&
            tags_find(&cache->tags, addresses[i] >> weaver->line_shift) == RUNG_NONE)
            prefetch_line(weaver, level, begin_descent(weaver, &request));
    }
}

static void prefetch_into_second(struct weaver *weaver, const struct descent *cause)
{
    struct private_cache *second = &weaver->caches[SECOND];
    if (!RUNG_UNLIKELY(second->prefetcher) || !(cause->miss.flags & MISSED_FIRST))
        return;
    struct holding *holding = &second->holdings[cause->miss.position];
    bool is_prefetched = holding->is_prefetched;
    holding->is_prefetched = false;
    prefetch(weaver, SECOND, cause, !(cause->miss.flags & IS_NEW), is_prefetched);
}

static void prefetch_line(struct weaver *weaver, enum private_level level, struct descent descent)
{
    struct private_cache *cache = &weaver->caches[level];
    struct arrival arrival;
    cache->tally.prefetches++;
    descent.miss.flags = cache == last_cache(weaver, descent.miss.side) ? LAST_PREFETCH : 0;
    if (level == SECOND) {
        bring_into_second(weaver, &descent);
        cache->holdings[descent.miss.position].is_prefetched = true;
        arrival = (struct arrival){.miss = make_miss(weaver, &descent, 0), .is_own = true};
    } else {
        descent.miss.flags |= FIRST_PREFETCH;
        struct first_line *line = &cache->lines[bring_into_first(weaver, &descent)];
        arrival = use_line(weaver, &descent, line, false);
        line->is_prefetched = true;
    }
    if (arrival.is_own)
        record_entry(
            weaver,
            (struct entry){.kind = ENTRY_ISSUE, .tick = descent.tick + 1, .miss = arrival.miss});
    prefetch_into_second(weaver, &descent);
}

struct arrival rung_weaver_access(struct weaver *weaver, const struct request *request)
{
    struct descent descent = begin_descent(weaver, request);
    enum private_level side = descent.miss.side;
    struct private_cache *first = &weaver->caches[side];
    uint32_t position = tags_find(&first->tags, descent.miss.line);
    bool is_present = position != RUNG_NONE;
    if (is_present)
        tags_touch(&first->tags, position, &descent.access);
    else
        position = bring_into_first(weaver, &descent);
    first->hints[descent.miss.line & first->hint_mask] = (uint16_t)position;
    struct first_line *line = &first->lines[position];
    struct arrival arrival = use_line(weaver, &descent, line, request->may_forward);
    bool is_prefetched = line->is_prefetched;
    line->is_prefetched = false;
    prefetch_into_second(weaver, &descent);
    if (RUNG_UNLIKELY(first->prefetcher))
        prefetch(weaver, side, &descent, is_present, is_prefetched);
    return arrival;
}
