/*
 * Stands in for a private cache, whose arrays the core holds. It keeps the cache's statistics. If
 * it is a last one, it also joins the core to the level below, with the protocol's formalities.
 */
#include "../mem/cache.h"

#include "stand_in.h"

struct eviction {
    uint64_t address;
    uint32_t id, is_acknowledged;
};

struct stand_in_cache {
    struct cache exact;
    RUNG_DUPLEX(weave_message, rung_access) core;
    RUNG_IN(weave_tally) tally;
    rung_cycle *asked_at; /* by a request's id */
    RUNG_QUEUE(struct eviction) evictions;
    RUNG_QUEUE(struct rung_access) deferred; /* requests that could pass their line's eviction */
    uint32_t next_eviction;
    bool is_second;
};

static void add_tally(struct cache *cache, const struct weave_tally *tally)
{
    cache->requests += tally->requests;
    cache->hits += tally->requests - tally->misses - tally->upgrades - tally->merged;
    cache->misses += tally->misses;
    cache->upgrades += tally->upgrades;
    cache->merged += tally->merged;
    cache->stalls += tally->stalls;
    cache->evictions += tally->evictions;
    cache->write_backs += tally->write_backs;
    cache->invalidations += tally->invalidations;
    cache->downgrades += tally->downgrades;
    cache->probes_sent += tally->probes_sent;
    cache->prefetches += tally->prefetches;
    cache->useful_prefetches += tally->useful_prefetches;
    cache->bytes +=
        ((uint64_t)tally->misses + tally->prefetches + tally->write_backs) * cache->line;
}

static void send_down(struct stand_in_cache *cache, struct rung_access message)
{
    rung_below_send(&cache->exact.below, &cache->exact.down, message);
}

static bool is_being_evicted(const struct stand_in_cache *cache, uint64_t address)
{
    bool is_found = false;
    for (uint32_t i = 0; i < rung_queue_count(&cache->evictions); i++) {
        const struct eviction *eviction = rung_queue_at(&cache->evictions, i);
        is_found |= (eviction->address == address) & !eviction->is_acknowledged;
    }
    return is_found;
}

static void ask(struct stand_in_cache *cache, struct rung_access request, rung_cycle now)
{
    if (RUNG_UNLIKELY(is_being_evicted(cache, request.address))) {
        *rung_queue_push(&cache->deferred) = request;
        return;
    }
    cache->asked_at[request.id] = now;
    send_down(cache, request);
}

static void evict(struct stand_in_cache *cache, const struct weave_message *message)
{
    const struct cache *exact = &cache->exact;
    bool notifies = exact->clean_evictions == NOTIFY && exact->below.kind == SERVED_BY_CACHE;
    if (!message->victim || !(message->is_victim_dirty || notifies))
        return;
    struct rung_access put = {
        .kind = PUT,
        .address = (message->victim - 1) << exact->line_shift,
        .id = cache->next_eviction++,
        .flags = message->is_victim_dirty ? DIRTY | WITH_DATA : 0,
    };
    *rung_queue_push(&cache->evictions) = (struct eviction){put.address, put.id, false};
    send_down(cache, put);
}

static void end_eviction(struct stand_in_cache *cache, uint32_t id, rung_cycle now)
{
    const struct eviction *oldest = rung_queue_front(&cache->evictions);
    if (!oldest || id - oldest->id >= rung_queue_count(&cache->evictions)) {
        rung_fail(cache, "got an answer to an eviction that it does not wait for");
        return;
    }
    rung_queue_at(&cache->evictions, id - oldest->id)->is_acknowledged = true;
    while ((oldest = rung_queue_front(&cache->evictions)) && oldest->is_acknowledged)
        rung_queue_pop(&cache->evictions);
    for (uint32_t left = rung_queue_count(&cache->deferred); left > 0; left--) {
        struct rung_access request = *rung_queue_at(&cache->deferred, 0);
        rung_queue_pop(&cache->deferred);
        ask(cache, request, now);
    }
}

/* A second cache must recall its victim from above, so its request goes first. */
static void take_from_core(struct stand_in_cache *cache, const struct weave_message *message,
                           rung_cycle now)
{
    if (message->access.kind == PROBE_ACK) {
        send_down(cache, message->access);
    } else if (cache->is_second) {
        ask(cache, message->access, now);
        evict(cache, message);
    } else {
        evict(cache, message);
        ask(cache, message->access, now);
    }
}

static void take_from_below(struct stand_in_cache *cache, uint32_t port, rung_cycle now)
{
    struct cache *exact = &cache->exact;
    struct rung_access message = rung_below_take(&exact->below, &exact->down, port);
    if (message.kind == PUT_ACK) {
        end_eviction(cache, message.id, now);
        return;
    }
    if (!is_probe(&message)) {
        if (message.id >= exact->mshrs) {
            rung_fail(cache, "got an answer with the id %u, which it did not ask for", message.id);
            return;
        }
        rung_record(&exact->miss_latency, now - cache->asked_at[message.id]);
        below_confirm(&exact->below, &exact->down, &message);
    }
    rung_send(&cache->core.out, &message);
}

static rung_cycle work(struct stand_in_cache *cache, rung_cycle now)
{
    struct cache *exact = &cache->exact;
    outbox_flush(&exact->below.outbox, &exact->down);
    rung_for_each_ready (port, &exact->down.in) {
        while (rung_peek_at(&exact->down.in, port) && rung_has_room(&cache->core.out))
            take_from_below(cache, port, now);
    }
    const struct weave_message *message = rung_peek(&cache->core.in);
    if (message) {
        take_from_core(cache, message, now);
        rung_take(&cache->core.in);
    }
    const struct weave_tally *tally = rung_peek(&cache->tally);
    if (tally) {
        add_tally(exact, tally);
        rung_take(&cache->tally);
    }
    return RUNG_IDLE;
}

static void init(struct stand_in_cache *cache)
{
    if (!rung_stand_in_inherit(cache, "mem.cache"))
        return;
    rung_array_init(cache, &cache->asked_at, cache->exact.mshrs);
    rung_queue_init(cache, &cache->evictions);
    rung_queue_init(cache, &cache->deferred);
}

static void report_outstanding(struct stand_in_cache *cache)
{
    if (rung_queue_count(&cache->evictions))
        rung_outstanding(cache, "%u evictions", rung_queue_count(&cache->evictions));
}

RUNG_UNIT(stand_in_cache, "weave.cache", "What --mode bound-weave adds to a private mem.cache", work,
          RUNG_PARAM(is_second, false, "", "Whether private caches lie above it"),
          RUNG_TWO_WAY(core, weave_message, rung_access, "To the core, for a last cache",
                       .optional = true),
          RUNG_PORT(tally, weave_tally, "From the core: what has happened in the cache"),
          RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
