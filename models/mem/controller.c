/* The life of a line in a cache: hits, misses, evictions and probes from below. */
#include "cache.h"

/* The line's position, which may be a write buffer, or `absent`. */
static inline uint32_t find(const struct cache *cache, uint64_t address)
{
    uint64_t line = address >> cache->line_shift;
    uint32_t position = tags_find(&cache->tags, line);
    if (position == RUNG_NONE && cache->buffers_used)
        position = tags_search(&cache->tags, cache->first_buffer, cache->write_buffers, line + 1);
    return position == RUNG_NONE ? cache->absent : position;
}

/* Answers a request that hit, or returns false if caches above must answer probes first. */
static inline bool answer(struct cache *cache, uint32_t position, struct rung_access *request)
{
    if (!is_plain(request))
        return rung_directory_grant(cache, position, request);
    if (cache->lines[position].directory != UNCACHED &&
        !rung_directory_clear(cache, position, needs_to_write(request) ? ON_RECALL : ON_SHARE))
        return false;
    if (cache->versions)
        request->version = cache->versions[position] += needs_to_write(request);
    conclude(cache, request);
    send_up(cache, request);
    return true;
}

/* The first request has sent probes, and is tried again when they are answered. */
static void await_probes(struct cache *cache, struct transaction *transaction)
{
    struct rung_access *request = chain_front(&cache->messages, &transaction->waiting);
    if (request->origin == RUNG_FROM_CACHE)
        request->origin = RUNG_FROM_PEER;
    transaction->is_serving = true;
}

/* Requests that are left need a miss of their own, and came before any that are stalled. */
static void finish(struct cache *cache, uint32_t position)
{
    struct line *line = &cache->lines[position];
    chain_prepend(&cache->messages, &cache->stalled, transaction_of(cache, position)->waiting);
    rung_pool_remove(&cache->transactions, line->transaction);
    line->transaction = 0;
    if (line->state == I) {
        cache->tags.tags[position] = 0;
        cache->buffers_used -= position >= cache->first_buffer;
    }
}

static bool answer_probe(struct cache *cache, uint32_t position)
{
    struct transaction *transaction = transaction_of(cache, position);
    struct rung_access probe = {.kind = transaction->probe,
                                .address = address_at(cache, position),
                                .id = transaction->probe_id};
    if (!rung_directory_clear(cache, position, probe.kind == INVALIDATE ? ON_RECALL : ON_SHARE))
        return false;
    transaction->probe = 0;
    rung_cache_fire(cache, position, probe.kind == INVALIDATE ? ON_INVALIDATE : ON_DOWNGRADE,
                    &probe);
    return true;
}

static enum cache_event eviction_event(const struct cache *cache)
{
    return cache->clean_evictions == NOTIFY && cache->below.kind == SERVED_BY_CACHE ? ON_EVICT
                                                                                    : ON_DROP;
}

static void drain_buffer(struct cache *cache, uint32_t position)
{
    if (!rung_directory_clear(cache, position, ON_RECALL))
        return;
    rung_cache_fire(cache, position, eviction_event(cache), &(struct rung_access){0});
    if (cache->lines[position].state == I)
        finish(cache, position);
}

/* Does all that can be done on a busy line, until it must wait or its transaction is over. */
static void advance(struct cache *cache, uint32_t position)
{
    const struct line *line = &cache->lines[position];
    struct transaction *transaction = transaction_of(cache, position);
    while (line->directory < INVALIDATING) {
        if (transaction->probe && !transaction->is_serving && !answer_probe(cache, position))
            return;
        if (line->state >= IS)
            return;
        if (position >= cache->first_buffer && line->state != I) {
            drain_buffer(cache, position);
            return;
        }
        struct rung_access *first = chain_front(&cache->messages, &transaction->waiting);
        if (!transaction->waiting.first || !hit(cache, position, first)) {
            finish(cache, position);
            return;
        }
        struct rung_access request = *first;
        if (!answer(cache, position, &request)) {
            await_probes(cache, transaction);
            return;
        }
        transaction->is_serving = false;
        chain_pop(&cache->messages, &transaction->waiting);
    }
}

static void evict(struct cache *cache, uint32_t position)
{
    struct line *line = &cache->lines[position];
    enum cache_event event = eviction_event(cache);
    cache->evictions++;
    if (line->directory == UNCACHED && cache->table->cache[line->state][event].next == I) {
        rung_cache_fire(cache, position, event, &(struct rung_access){0});
        return;
    }
    uint32_t buffer = cache->first_buffer;
    while (cache->tags.tags[buffer])
        buffer++;
    cache->buffers_used++;
    cache->tags.tags[buffer] = cache->tags.tags[position];
    cache->lines[buffer] = *line;
    if (cache->versions)
        cache->versions[buffer] = cache->versions[position];
    *line = (struct line){0};
    advance(cache, buffer);
}

/* An empty position in the set, or RUNG_NONE if no line can leave it now. */
static uint32_t make_room(struct cache *cache, uint32_t set)
{
    struct tags *tags = &cache->tags;
    uint32_t first = set * tags->ways, count = 0;
    for (uint32_t way = 0; way < tags->ways; way++) {
        if (!tags->tags[first + way])
            return first + way;
        tags->candidates[count] = way;
        count += !cache->lines[first + way].transaction;
    }
    if (count == 0 || cache->buffers_used == cache->write_buffers)
        return RUNG_NONE;
    uint32_t victim = rung_tags_victim(tags, set, count);
    if (victim == RUNG_NONE || cache->lines[victim].transaction) {
        rung_fail(cache, POLICY_HAS_ERRED, cache->replacement);
        return RUNG_NONE;
    }
    evict(cache, victim);
    return victim;
}

static uint32_t allocate(struct cache *cache, const struct rung_access *request)
{
    uint64_t line = request->address >> cache->line_shift;
    uint32_t position = make_room(cache, tags_set(&cache->tags, line));
    if (position == RUNG_NONE)
        return RUNG_NONE;
    rung_tags_insert(&cache->tags, position, line, request);
    if (cache->is_prefetched)
        cache->is_prefetched[position] = false;
    return position;
}

static struct transaction *enqueue(struct cache *cache, uint32_t position,
                                   const struct rung_access *request)
{
    struct transaction *transaction = transaction_of(cache, position);
    chain_push(&cache->messages, &transaction->waiting, request);
    return transaction;
}

static bool miss(struct cache *cache, uint32_t position, struct rung_access *request)
{
    if (cache->mshrs_used == cache->mshrs)
        return false;
    bool is_upgrade = position != cache->absent;
    if (is_upgrade)
        tags_touch(&cache->tags, position, request);
    else if ((position = allocate(cache, request)) == RUNG_NONE)
        return false;
    if (!(request->flags & COUNTED)) {
        cache->upgrades += is_upgrade;
        cache->misses += !is_upgrade;
    }
    request->flags |= COUNTED;
    enqueue(cache, position, request);
    rung_cache_fire(cache, position, cache_event_of(request), request);
    return true;
}

/* False, with nothing changed, if the request must stall. */
static inline bool serve(struct cache *cache, struct rung_access *request)
{
    uint32_t position = find(cache, request->address);
    if (cache->lines[position].transaction) {
        if (position < cache->first_buffer)
            tags_touch(&cache->tags, position, request);
        enqueue(cache, position, request);
        return true;
    }
    if (!hit(cache, position, request))
        return miss(cache, position, request);
    tags_touch(&cache->tags, position, request);
    if (!answer(cache, position, request))
        await_probes(cache, enqueue(cache, position, request));
    return true;
}

static inline void admit(struct cache *cache, struct rung_access *request)
{
    if (cache->stalled.first || !serve(cache, request)) {
        chain_push(&cache->messages, &cache->stalled, request);
        cache->stalls++;
    }
}

void rung_cache_retry(struct cache *cache)
{
    while (cache->stalled.first) {
        struct rung_access request = *chain_front(&cache->messages, &cache->stalled);
        if (!serve(cache, &request))
            return;
        chain_pop(&cache->messages, &cache->stalled);
    }
}

static void prefetch(struct cache *cache, uint64_t address, const struct rung_access *cause)
{
    if (cache->stalled.first || cache->mshrs_used == cache->mshrs ||
        address > cache->below.last_address ||
        spread(address >> cache->line_shift, cache->banks, cache->hashed) != cache->bank ||
        find(cache, address) != cache->absent)
        return;
    struct rung_access request = {
        .kind = is_for_code(cause) ? RUNG_FETCH : RUNG_LOAD,
        .address = address,
        .instruction = cause->instruction,
    };
    uint32_t position = allocate(cache, &request);
    if (position == RUNG_NONE)
        return;
    cache->is_prefetched[position] = true;
    cache->prefetches++;
    rung_cache_fire(cache, position, ON_READ, &request);
}

static void admit_and_prefetch(struct cache *cache, struct rung_access *request)
{
    const struct rung_access cause = *request;
    uint32_t position = find(cache, cause.address);
    struct rung_demand demand = {
        .address = cause.address,
        .instruction = cause.instruction,
        .line_size = cache->line,
        .writes = needs_to_write(&cause),
        .is_present = position < cache->first_buffer,
        .is_prefetched = cache->is_prefetched[position],
    };
    cache->useful_prefetches += demand.is_prefetched;
    cache->is_prefetched[position] = false;
    admit(cache, request);
    uint64_t addresses[RUNG_PREFETCH_DEGREE_MAX];
    uint32_t count = cache->prefetching->propose(cache->prefetcher_state, &demand, addresses,
                                                 cache->prefetch_degree);
    for (uint32_t i = 0; i < count && i < cache->prefetch_degree; i++)
        prefetch(cache, addresses[i], &cause);
}

void rung_cache_request(struct cache *cache, struct rung_access *request)
{
    if (cache->is_prefetched)
        admit_and_prefetch(cache, request);
    else
        admit(cache, request);
}

void rung_cache_probe(struct cache *cache, const struct rung_access *probe)
{
    uint32_t position = find(cache, probe->address);
    if (position == cache->absent) {
        rung_cache_fire(cache, position, probe->kind == INVALIDATE ? ON_INVALIDATE : ON_DOWNGRADE,
                        probe);
        return;
    }
    struct transaction *transaction = transaction_of(cache, position);
    transaction->probe = probe->kind;
    transaction->probe_id = probe->id;
    advance(cache, position);
}

void rung_cache_put(struct cache *cache, const struct rung_access *put)
{
    uint32_t position = find(cache, put->address);
    if (rung_sharers_have(&cache->sharers, cache->lines[position].sharers, put->client)) {
        if (put->flags & DIRTY)
            rung_cache_fire(cache, position, ON_DIRTY_DATA, put);
        if (!(put->flags & KEEPS))
            rung_directory_put(cache, position, put->client);
    }
    send_up(cache,
            &(struct rung_access){
                .kind = PUT_ACK, .address = put->address, .id = put->id, .client = put->client});
}

static void fill(struct cache *cache, const struct rung_access *grant)
{
    uint32_t position = grant->id;
    struct transaction *transaction = transaction_of(cache, position);
    rung_record(&cache->miss_latency, cache->now - transaction->missed_at);
    cache->mshrs_used--;
    for (uint32_t number = transaction->waiting.first; number;) {
        struct chained *item = rung_pool_at(&cache->messages, number);
        cache->merged += !(item->access.flags & COUNTED);
        item->access.flags |= COUNTED;
        item->access.level = grant->level;
        item->access.origin = grant->origin;
        number = item->next;
    }
    enum cache_event event = ON_UPGRADED;
    if (grant->flags & WITH_DATA) {
        event = grant->kind == GRANT_S ? ON_DATA_S : ON_DATA_E;
        cache->bytes += cache->line;
    }
    rung_cache_fire(cache, position, event, grant);
    below_confirm(&cache->below, &cache->down, grant);
}

void rung_cache_response(struct cache *cache, const struct rung_access *response)
{
    uint32_t position = response->id;
    if (position >= cache->absent || !cache->lines[position].transaction) {
        rung_fail(cache, "got a response that it does not wait for, at address 0x%llx",
                  (unsigned long long)response->address);
        return;
    }
    if (response->kind == GRANT_S || response->kind == GRANT_E) {
        fill(cache, response);
    } else if (response->kind == PUT_ACK) {
        rung_cache_fire(cache, position, ON_PUT_ACK, response);
    } else {
        if (response->flags & DIRTY)
            rung_cache_fire(cache, position, ON_DIRTY_DATA, response);
        rung_directory_response(cache, response);
    }
    advance(cache, position);
}
