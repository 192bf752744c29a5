/* mem.cache without time: what controller.c and directory.c would leave in its arrays. */
#include "cache.h"
#include "warming.h"

static void probe_client(const struct rung_warmed *self, uint32_t client, struct rung_access *probe)
{
    const struct cache *cache = self->unit;
    const struct level *network = cache->below.hierarchy->members[self->number].above;
    if (!network) {
        rung_warm_send(self, WARM_UP, client, probe);
        return;
    }
    const struct rung_warmed *above = &self->all[network->clients[client].unit];
    above->access(above, probe);
}

static void unlist(struct cache *cache, struct line *line, uint32_t client)
{
    line->sharers = rung_sharers_remove(&cache->sharers, line->sharers, client);
    if (!line->sharers)
        line->directory = UNCACHED;
}

/* Afterwards no cache above has the line, or for a DOWNGRADE may write it. */
static void clear_above(const struct rung_warmed *self, uint32_t position, uint8_t kind)
{
    struct cache *cache = self->unit;
    struct line *line = &cache->lines[position];
    if (line->directory == UNCACHED || (line->directory == SHARED && kind == DOWNGRADE))
        return;
    line->directory = SHARED;
    for (uint32_t client = rung_sharers_next(&cache->sharers, line->sharers, 0);
         client != RUNG_NONE;
         client = rung_sharers_next(&cache->sharers, line->sharers, client + 1)) {
        struct rung_access probe = {.kind = kind, .address = address_at(cache, position)};
        probe_client(self, client, &probe);
        if (probe.flags & DIRTY)
            line->state = M;
        if (!(probe.flags & KEEPS))
            unlist(cache, line, client);
    }
}

static void drop(struct cache *cache, uint32_t position)
{
    cache->lines[position].state = I;
    cache->tags.tags[position] = 0;
}

static void evict(const struct rung_warmed *self, uint32_t position)
{
    struct cache *cache = self->unit;
    clear_above(self, position, INVALIDATE);
    struct rung_access put = {.kind = PUT,
                              .address = address_at(cache, position),
                              .flags = cache->lines[position].state == M ? DIRTY : 0};
    drop(cache, position);
    if (put.flags || (cache->clean_evictions == NOTIFY && cache->below.kind == SERVED_BY_CACHE))
        rung_warm_below(self, &cache->below, &put);
}

static uint32_t make_room(const struct rung_warmed *self, uint64_t line)
{
    struct cache *cache = self->unit;
    struct tags *tags = &cache->tags;
    uint32_t set = tags_set(tags, line), position = rung_tags_choose(tags, set);
    if (position == RUNG_NONE) {
        rung_fail(cache, POLICY_HAS_ERRED, cache->replacement);
        position = set * tags->ways;
    }
    if (tags->tags[position])
        evict(self, position);
    return position;
}

/* The tag comes last, since the levels below may meanwhile take any line away, this one too. */
static uint32_t fetch(const struct rung_warmed *self, uint32_t position,
                      const struct rung_access *cause)
{
    struct cache *cache = self->unit;
    uint64_t line = cause->address >> cache->line_shift;
    if (position == RUNG_NONE)
        position = make_room(self, line);
    struct rung_access request = {
        .kind = needs_to_write(cause) ? GET_M : GET_S,
        .address = cause->address,
        .instruction = cause->instruction,
        .flags = is_for_code(cause) ? FOR_CODE : 0,
    };
    rung_warm_below(self, &cache->below, &request);
    if (cache->tags.tags[position])
        tags_touch(&cache->tags, position, cause);
    else
        rung_tags_insert(&cache->tags, position, line, cause);
    cache->lines[position].state = request.kind == GRANT_S ? S : E;
    return position;
}

static void grant(const struct rung_warmed *self, uint32_t position, struct rung_access *request)
{
    struct cache *cache = self->unit;
    struct line *line = &cache->lines[position];
    bool writes = needs_to_write(request);
    if (line->sharers && rung_sharers_have(&cache->sharers, line->sharers, request->client))
        unlist(cache, line, request->client);
    clear_above(self, position, writes ? INVALIDATE : DOWNGRADE);
    bool is_exclusive = writes || (!line->sharers && line->state != S && !is_for_code(request));
    line->sharers = rung_sharers_add(&cache->sharers, line->sharers, request->client);
    line->directory = is_exclusive ? OWNED : SHARED;
    request->kind = is_exclusive ? GRANT_E : GRANT_S;
}

static inline uint32_t serve(const struct rung_warmed *self, struct rung_access *request)
{
    struct cache *cache = self->unit;
    bool writes = needs_to_write(request);
    uint32_t position = tags_find(&cache->tags, request->address >> cache->line_shift);
    if (RUNG_UNLIKELY(position == RUNG_NONE || (writes & (cache->lines[position].state == S))))
        position = fetch(self, position, request);
    else
        tags_touch(&cache->tags, position, request);
    struct line *line = &cache->lines[position];
    line->state = writes ? M : line->state;
    if (!is_plain(request))
        grant(self, position, request);
    else if (RUNG_UNLIKELY(line->directory != UNCACHED))
        clear_above(self, position, writes ? INVALIDATE : DOWNGRADE);
    return position;
}

static void prefetch(const struct rung_warmed *self, uint64_t address,
                     const struct rung_access *cause)
{
    struct cache *cache = self->unit;
    uint64_t line = address >> cache->line_shift;
    if (address > cache->below.last_address ||
        spread(line, cache->banks, cache->hashed) != cache->bank ||
        tags_find(&cache->tags, line) != RUNG_NONE)
        return;
    struct rung_access request = {.kind = is_for_code(cause) ? RUNG_FETCH : RUNG_LOAD,
                                  .address = address,
                                  .instruction = cause->instruction};
    cache->is_prefetched[fetch(self, RUNG_NONE, &request)] = true;
}

/* Prefetches go first, or they could evict a line whose grant the cache above has yet to see. */
static void prefetch_and_serve(const struct rung_warmed *self, struct rung_access *request)
{
    struct cache *cache = self->unit;
    uint32_t position = tags_find(&cache->tags, request->address >> cache->line_shift);
    struct rung_demand demand = {
        .address = request->address,
        .instruction = request->instruction,
        .line_size = cache->line,
        .writes = needs_to_write(request),
        .is_present = position != RUNG_NONE,
        .is_prefetched = position != RUNG_NONE && cache->is_prefetched[position],
    };
    uint64_t addresses[RUNG_PREFETCH_DEGREE_MAX];
    uint32_t count = cache->prefetching->propose(cache->prefetcher_state, &demand, addresses,
                                                 cache->prefetch_degree);
    for (uint32_t i = 0; i < count && i < cache->prefetch_degree; i++)
        prefetch(self, addresses[i], request);
    cache->is_prefetched[serve(self, request)] = false;
}

static void take_put(struct cache *cache, uint32_t position, const struct rung_access *put)
{
    struct line *line = &cache->lines[position];
    if (!rung_sharers_have(&cache->sharers, line->sharers, put->client))
        return;
    if (put->flags & DIRTY)
        line->state = M;
    if (!(put->flags & KEEPS))
        unlist(cache, line, put->client);
}

static void answer_probe(const struct rung_warmed *self, uint32_t position,
                         struct rung_access *probe)
{
    static const uint8_t flags_in[CACHE_STATES] = {
        [S] = HAD_COPY, [E] = HAD_COPY | WAS_OWNER, [M] = HAD_COPY | WAS_OWNER | DIRTY};
    struct cache *cache = self->unit;
    clear_above(self, position, probe->kind);
    probe->flags = flags_in[cache->lines[position].state];
    if (probe->kind == INVALIDATE) {
        drop(cache, position);
    } else {
        cache->lines[position].state = S;
        probe->flags |= KEEPS;
    }
}

__attribute__((noinline)) static void take(const struct rung_warmed *self,
                                           struct rung_access *message)
{
    struct cache *cache = self->unit;
    if (RUNG_UNLIKELY(message->kind >= PUT)) {
        uint32_t position = tags_find(&cache->tags, message->address >> cache->line_shift);
        if (position != RUNG_NONE && message->kind == PUT)
            take_put(cache, position, message);
        else if (position != RUNG_NONE)
            answer_probe(self, position, message);
    } else if (cache->is_prefetched) {
        prefetch_and_serve(self, message);
    } else {
        serve(self, message);
    }
}

/* Nearly every call is a plain hit in a first cache, which gets by without saving registers. */
static void warm(const struct rung_warmed *self, struct rung_access *message)
{
    struct cache *cache = self->unit;
    struct tags *tags = &cache->tags;
    if (is_plain(message) && tags->is_masked && tags->policy == &rung_lru &&
        !cache->is_prefetched) {
        uint32_t position = tags_find(tags, message->address >> cache->line_shift);
        if (position != RUNG_NONE && cache->lines[position].directory == UNCACHED &&
            hit(cache, position, message)) {
            tags_touch(tags, position, message);
            return;
        }
    }
    take(self, message);
}

static const struct rung_warmer warmer = {.ports = WARM_PORTS, .access = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "mem.cache", "Fills its tags, directory and prefetcher");
