/*
 * mem.cache, one bank of one level. cache.c moves messages in and out, controller.c runs each
 * line's transactions by the protocol's cache table, and directory.c runs the directory table.
 *
 * A line on which anything is going on has a *transaction* and stays where it is. A victim moves to
 * a write buffer, which is one more position, so that its way is free at once. Requests that find
 * no MSHR, way or buffer *stall*, and later ones queue behind them. Nothing else ever waits for a
 * resource, which is why the protocol cannot deadlock.
 */
#ifndef MODELS_MEM_CACHE_H
#define MODELS_MEM_CACHE_H

#include "below.h"
#include "protocol.h"
#include "sharers.h"
#include "tags.h"

/* The `client` of a request that came by the port `cpu`. */
#define CPU_CLIENT UINT16_MAX

struct line {
    uint32_t sharers;
    uint16_t transaction; /* or 0 */
    uint8_t state;        /* enum cache_state */
    uint8_t directory;    /* enum directory_state */
};

struct transaction {
    struct chain waiting; /* requests, in order */
    rung_cycle missed_at;
    uint32_t acks;      /* still to come from above */
    uint32_t probe_id;  /* of a probe from below that is still to be answered */
    uint8_t probe;      /* its kind, or 0 */
    bool is_serving;    /* the probes above are for the first request, so it goes next */
    uint8_t padding[6]; /* named, so that no stray byte reaches a checkpoint */
};

struct delayed {
    rung_cycle due;
    struct rung_access message;
};

enum clean_evictions {
    SILENT,
    NOTIFY
};

struct cache {
    /* What a hit touches comes first. */
    RUNG_DUPLEX(rung_access, rung_access) cpu;
    access_ports up, down;
    RUNG_QUEUE(struct delayed) pipeline;
    struct chain stalled, cpu_backlog;
    uint32_t latency, ports;
    uint32_t cpu_backlog_count;
    uint8_t line_shift;
    bool is_above_network;
    bool is_simple; /* a hit involves no latency, prefetcher, tester, policy or choice of bank */
    const struct rung_protocol *table;
    struct line *lines;  /* by position */
    uint32_t *versions;  /* by position; NULL without a tester */
    bool *is_prefetched; /* by position; NULL without a prefetcher */
    uint64_t requests, hits;
    struct tags tags;

    rung_cycle now;
    struct outbox above;
    struct below below;
    chain_pool messages;
    RUNG_POOL(struct transaction) transactions;
    struct sharers sharers;
    uint32_t first_buffer, absent; /* positions; the latter stands for any line that is not here */
    uint32_t mshrs_used, buffers_used;
    uint32_t next_port;
    uint32_t watcher; /* the client that is a tester, or RUNG_NONE */
    const struct rung_prefetcher *prefetching;
    uint64_t *prefetcher_state;

    uint64_t size;
    uint32_t line, ways, banks, bank, mshrs, write_buffers, prefetch_degree;
    uint32_t clean_evictions;
    bool hashed;
    const char *replacement, *prefetcher, *protocol, *next;

    uint64_t misses, upgrades, merged, stalls, evictions, write_backs, bytes;
    uint64_t invalidations, downgrades, probes_sent, prefetches, useful_prefetches;
    struct rung_histogram miss_latency;
};

/* actions.c. Does what the cache table says. `cause` is the message behind the event. */
void rung_cache_fire(struct cache *cache, uint32_t position, enum cache_event event,
                     const struct rung_access *cause);

/* controller.c */
void rung_cache_request(struct cache *cache, struct rung_access *request);
void rung_cache_probe(struct cache *cache, const struct rung_access *probe);
void rung_cache_response(struct cache *cache, const struct rung_access *response);
void rung_cache_put(struct cache *cache, const struct rung_access *put);
void rung_cache_retry(struct cache *cache);

/* directory.c. These two return false if caches above must answer probes first. */
bool rung_directory_clear(struct cache *cache, uint32_t position, enum directory_event event);
bool rung_directory_grant(struct cache *cache, uint32_t position, struct rung_access *request);
void rung_directory_put(struct cache *cache, uint32_t position, uint32_t client);
void rung_directory_response(struct cache *cache, const struct rung_access *response);

static inline enum cache_event cache_event_of(const struct rung_access *request)
{
    return needs_to_write(request) ? ON_WRITE : ON_READ;
}

/* Whether the line's state allows the request. If so, it takes the state that follows the hit. */
static inline bool hit(struct cache *cache, uint32_t position, const struct rung_access *request)
{
    struct line *line = &cache->lines[position];
    struct transition row = cache->table->cache[line->state][cache_event_of(request)];
    if (row.action != HIT)
        return false;
    line->state = row.next;
    return true;
}

/* Begins one if the line has none. It may move the others. */
static inline struct transaction *transaction_of(struct cache *cache, uint32_t position)
{
    struct line *line = &cache->lines[position];
    if (!line->transaction) {
        uint32_t number = rung_pool_add(&cache->transactions);
        if (number > UINT16_MAX) {
            rung_fail(cache, "more than %d lines are busy at once", UINT16_MAX);
            number = UINT16_MAX;
        }
        line->transaction = (uint16_t)number;
        *rung_pool_at(&cache->transactions, number) = (struct transaction){0};
    }
    return rung_pool_at(&cache->transactions, line->transaction);
}

static inline uint64_t address_at(const struct cache *cache, uint32_t position)
{
    return (cache->tags.tags[position] - 1) << cache->line_shift;
}

static inline uint32_t version_at(const struct cache *cache, uint32_t position)
{
    return cache->versions ? cache->versions[position] : 0;
}

static inline void send_up(struct cache *cache, const struct rung_access *message)
{
    if (message->client != CPU_CLIENT) {
        uint32_t port = cache->is_above_network ? 0 : message->client;
        outbox_send(&cache->above, &cache->up, port, message);
    } else if (!rung_send(&cache->cpu.out, message)) {
        chain_push(&cache->messages, &cache->cpu_backlog, message);
        cache->cpu_backlog_count++;
    }
}

/* Books a request that is about to be answered, and says how far it got. */
static inline void conclude(struct cache *cache, struct rung_access *request)
{
    cache->requests++;
    cache->hits += !(request->flags & COUNTED);
    request->level++;
    request->flags = 0;
}

#endif
