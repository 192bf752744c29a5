/* A cache's ports, pipeline and parameters. cache.h has the plan. */
#include "cache.h"

#include "survey.h"

/* With so many answers not yet sent, it takes no more requests from cores. */
#define BACKLOG_MAX 64

/* Positions must fit 32 bits, and sets of sharers 31. */
#define LINES_MAX (UINT64_C(1) << 30)

static inline void look_up(struct cache *cache, struct rung_access *message)
{
    if (message->kind < PUT) {
        rung_cache_request(cache, message);
    } else if (message->kind == PUT) {
        rung_cache_put(cache, message);
    } else {
        rung_cache_probe(cache, message);
        rung_cache_retry(cache);
    }
}

/* Requests and probes take `latency` to reach the tags. Responses take effect at once. */
static inline void enter(struct cache *cache, struct rung_access *message)
{
    if (is_response(message)) {
        rung_cache_response(cache, message);
        rung_cache_retry(cache);
    } else if (cache->latency == 0) {
        look_up(cache, message);
    } else {
        *rung_queue_push(&cache->pipeline) =
            (struct delayed){cache->now + cache->latency, *message};
    }
}

static void flush_to_cpu(struct cache *cache)
{
    while (cache->cpu_backlog.first &&
           rung_send(&cache->cpu.out, chain_front(&cache->messages, &cache->cpu_backlog))) {
        chain_pop(&cache->messages, &cache->cpu_backlog);
        cache->cpu_backlog_count--;
    }
}

static void take_from_below(struct cache *cache)
{
    rung_for_each_ready (port, &cache->down.in) {
        do {
            struct rung_access message = rung_below_take(&cache->below, &cache->down, port);
            enter(cache, &message);
        } while (rung_peek_at(&cache->down.in, port));
    }
}

static void run_pipeline(struct cache *cache)
{
    for (struct delayed *first;
         (first = rung_queue_front(&cache->pipeline)) && first->due <= cache->now;) {
        look_up(cache, &first->message);
        rung_queue_pop(&cache->pipeline);
    }
}

static bool is_congested(const struct cache *cache)
{
    return cache->stalled.first || cache->cpu_backlog_count + cache->above.count >= BACKLOG_MAX;
}

static inline void enter_from_core(struct cache *cache, struct rung_access *request)
{
    if (RUNG_UNLIKELY(!is_plain(request))) {
        rung_fail(cache, "got a request of the unknown kind %u", request->kind);
    } else if (RUNG_UNLIKELY(cache->tags.banks > 1) &&
               spread(request->address >> cache->line_shift, cache->banks, cache->hashed) !=
                   cache->bank) {
        rung_fail(cache, "as bank %u of %u it does not serve address 0x%llx", cache->bank,
                  cache->banks, (unsigned long long)request->address);
    } else {
        request->level = request->origin = request->flags = 0;
        enter(cache, request);
    }
}

/* A first cache's usual case, without the general way's calls: 5 to 10% of a light core's time. */
static inline bool answer_at_once(struct cache *cache, const struct rung_access *request)
{
    uint32_t position = tags_find(&cache->tags, request->address >> cache->line_shift);
    if (position == RUNG_NONE || !is_plain(request) || cache->lines[position].transaction ||
        cache->lines[position].directory != UNCACHED || !rung_has_room(&cache->cpu.out) ||
        !hit(cache, position, request))
        return false;
    tags_touch(&cache->tags, position, request);
    cache->requests++;
    cache->hits++;
    struct rung_access answer = {
        .address = request->address,
        .instruction = request->instruction,
        .id = request->id,
        .version = request->version,
        .client = CPU_CLIENT,
        .server = request->server,
        .kind = request->kind,
        .level = 1,
    };
    return rung_send(&cache->cpu.out, &answer);
}

static void take_from_cpu(struct cache *cache)
{
    for (uint32_t left = cache->ports; left > 0; left--) {
        const struct rung_access *next = rung_peek(&cache->cpu.in);
        if (!next || is_congested(cache))
            return;
        if (cache->is_simple && answer_at_once(cache, next)) {
            rung_take(&cache->cpu.in);
            continue;
        }
        struct rung_access request = *next;
        rung_take(&cache->cpu.in);
        request.client = CPU_CLIENT;
        enter_from_core(cache, &request);
    }
}

/* A lower level's arrays overflow the host's cache, so they are fetched during `latency`. */
static void expect_look_up(const struct cache *cache, uint64_t address)
{
    const struct tags *tags = &cache->tags;
    uint32_t first = tags_set(tags, address >> cache->line_shift) * tags->ways;
    for (uint32_t way = 0; way < tags->ways && way < 32; way += 8) {
        __builtin_prefetch(&tags->tags[first + way]);
        __builtin_prefetch(&tags->ranks[first + way]);
        __builtin_prefetch(&cache->lines[first + way]);
    }
}

/* Takes from the ports in turn. Returns whether it could take more in the next cycle. */
static bool take_from_above(struct cache *cache)
{
    uint32_t left = cache->ports, first_left_waiting = RUNG_NONE;
    for (uint32_t port = next_in_turn(&cache->up, cache->next_port); port != first_left_waiting;
         port = next_in_turn(&cache->up, port + 1)) {
        if (port == RUNG_NONE || left == 0)
            return port != RUNG_NONE;
        struct rung_access message = *rung_peek_at(&cache->up.in, port);
        if (is_plain(&message) && is_congested(cache)) {
            if (first_left_waiting == RUNG_NONE)
                first_left_waiting = port;
            continue;
        }
        rung_take_at(&cache->up.in, port);
        if (!cache->is_above_network)
            message.client = (uint16_t)port;
        if (!is_response(&message)) {
            cache->next_port = port + 1;
            left--;
            expect_look_up(cache, message.address);
        }
        if (is_plain(&message) || message.kind > UNBLOCK)
            enter_from_core(cache, &message);
        else
            enter(cache, &message);
    }
    return first_left_waiting != RUNG_NONE && !is_congested(cache);
}

static rung_cycle work(struct cache *cache, rung_cycle now)
{
    cache->now = now;
    flush_to_cpu(cache);
    outbox_flush(&cache->above, &cache->up);
    outbox_flush(&cache->below.outbox, &cache->down);
    take_from_below(cache);
    run_pipeline(cache);
    bool has_more = rung_count(&cache->up.in) && take_from_above(cache);
    take_from_cpu(cache);
    if (has_more)
        return now + 1;
    const struct delayed *first = rung_queue_front(&cache->pipeline);
    return first ? first->due : RUNG_IDLE;
}

static bool check_geometry(struct cache *cache)
{
    uint64_t set_size = (uint64_t)cache->line * cache->ways;
    if (cache->size % set_size)
        rung_refuse(cache, "size",
                    "%llu bytes are not a whole number of sets, each of %u ways of %u bytes%s",
                    (unsigned long long)cache->size, cache->ways, cache->line,
                    cache->size % 1000 ? "" : "; for powers of two, write KiB or MiB");
    else if (cache->size / cache->line > LINES_MAX)
        rung_refuse(cache, "size", "it has more than %llu lines; split it into banks",
                    (unsigned long long)LINES_MAX);
    else if (cache->bank >= cache->banks)
        rung_refuse(cache, "bank", "there is no bank %u, since 'banks' is %u", cache->bank,
                    cache->banks);
    else
        return true;
    return false;
}

static bool choose_extensions(struct cache *cache)
{
    cache->tags.policy =
        rung_extension_for(cache, "replacement", RUNG_REPLACEMENT, sizeof *cache->tags.policy);
    cache->prefetching =
        rung_extension_for(cache, "prefetcher", RUNG_PREFETCHER, sizeof *cache->prefetching);
    cache->table = rung_extension_for(cache, "protocol", RUNG_PROTOCOL, sizeof *cache->table);
    if (!cache->tags.policy || !cache->prefetching || !cache->table)
        return false;
    if (!cache->tags.policy->victim)
        rung_refuse(cache, "replacement", "'%s' has no function 'victim'", cache->replacement);
    return cache->tags.policy->victim != NULL;
}

static void init_arrays(struct cache *cache)
{
    cache->tags.sets = (uint32_t)(cache->size / cache->line / cache->ways);
    cache->tags.ways = cache->ways;
    cache->tags.banks = cache->banks;
    cache->tags.is_hashed = cache->hashed;
    cache->first_buffer = cache->tags.sets * cache->ways;
    cache->absent = cache->first_buffer + cache->write_buffers;
    rung_tags_init(cache, &cache->tags, cache->write_buffers + 1);
    rung_array_init(cache, &cache->lines, cache->absent + 1);
    if (cache->below.hierarchy->is_tested)
        rung_array_init(cache, &cache->versions, cache->absent + 1);
    if (cache->prefetching->propose) {
        rung_array_init(cache, &cache->is_prefetched, cache->absent + 1);
        rung_array_init(cache, &cache->prefetcher_state,
                        cache->prefetching->state_size / sizeof(uint64_t) + 1);
    }
}

/* A tester watches only caches with none above them, whose permissions must not overlap. */
static uint32_t find_watcher(const struct cache *cache)
{
    const struct rung_topology *topology = rung_topology_of(cache);
    uint32_t self = rung_self(cache), watcher = RUNG_NONE;
    uint32_t core = rung_topology_sender(topology, self, "cpu", 0).unit;
    if (core != RUNG_NONE && unit_is(topology, core, "mem.tester"))
        watcher = CPU_CLIENT;
    for (uint32_t port = 0; port < rung_count(&cache->up.in); port++) {
        uint32_t client = rung_topology_sender(topology, self, "up", port).unit;
        if (client == RUNG_NONE)
            continue;
        if (is_coherent(topology, client) || cache->is_above_network)
            return RUNG_NONE;
        if (unit_is(topology, client, "mem.tester"))
            watcher = port;
    }
    return watcher;
}

static void init(struct cache *cache)
{
    if (!check_geometry(cache) || !choose_extensions(cache) ||
        !rung_below_init(cache, &cache->below, &cache->down, cache->line))
        return;
    const struct level *above = cache->below.hierarchy->members[rung_self(cache)].above;
    cache->is_above_network = above != NULL;
    cache->line_shift = cache->below.line_shift;
    cache->watcher = find_watcher(cache);
    init_arrays(cache);
    cache->is_simple = cache->latency == 0 && cache->banks == 1 && !cache->is_prefetched &&
                       !cache->versions && cache->tags.policy == &rung_lru;
    rung_sharers_init(cache, &cache->sharers,
                      above ? above->client_count : rung_count(&cache->up.in));
    rung_outbox_init(cache, &cache->above, &cache->up);
    rung_queue_init(cache, &cache->pipeline);
    rung_pool_init(cache, &cache->messages);
    rung_pool_init(cache, &cache->transactions);
}

static void report_outstanding(struct cache *cache)
{
    if (cache->mshrs_used || cache->buffers_used)
        rung_outstanding(cache, "%u misses and %u evictions", cache->mshrs_used,
                         cache->buffers_used);
}

RUNG_UNIT(
    cache, "mem.cache", "One bank of a coherent, inclusive, write-back cache", work,
    RUNG_PARAM(size, 32768, "bytes", "Capacity of this bank", .min = 1),
    RUNG_PARAM(ways, 8, "", "Associativity", .min = 1),
    RUNG_PARAM(line, 64, "bytes", "Size of a line, a power of two", .min = 2, .max = 1 << 16),
    RUNG_PARAM(latency, 2, "cycles", "From taking a request or probe to acting on it"),
    RUNG_PARAM(ports, 1, "requests/cycle", "Requests taken from 'cpu', and from all of 'up'", .min = 1),
    RUNG_PARAM(mshrs, 16, "lines", "Misses that may be outstanding", .min = 1, .max = 1 << 14),
    RUNG_PARAM(write_buffers, 16, "lines", "Evictions that may be outstanding", .min = 1, .max = 1 << 14),
    RUNG_PARAM(banks, 1, "", "Banks of the whole cache", .min = 1, .max = LEVEL_MEMBERS_MAX),
    RUNG_PARAM(bank, 0, "", "Which of them this is"),
    RUNG_PARAM(hashed, false, "", "Whether bank and set come from a hash of the address"),
    RUNG_TEXT(replacement, "lru", "lru, random, srrip, or a plug-in's policy"),
    RUNG_TEXT(prefetcher, "none", "none, next_line, stride, or a plug-in's prefetcher"),
    RUNG_PARAM(prefetch_degree, 2, "lines", "Most prefetches for one request", .min = 1,
               .max = RUNG_PREFETCH_DEGREE_MAX),
    RUNG_CHOICE(clean_evictions, "silent notify", "Whether a directory below hears of them"),
    RUNG_TEXT(next, "", "On a network of several levels: the name of the units below"),
    RUNG_TEXT(protocol, "mesi", "Of coherence; there is only mesi"),
    RUNG_TWO_WAY(cpu, rung_access, rung_access, "To a core or workload; faster than 'up'", .optional = true),
    RUNG_TWO_WAY(up, rung_access, rung_access, "To caches, buses or more cores, or one network",
                 .optional = true),
    RUNG_TWO_WAY(down, rung_access, rung_access, "To each bank or memory below, or one bus or network"),
    RUNG_COUNTER(requests, "requests", "Answered; the sum of the next four"),
    RUNG_COUNTER(hits, "requests", "That needed nothing from below"),
    RUNG_COUNTER(misses, "requests", "That fetched a line"),
    RUNG_COUNTER(upgrades, "requests", "That had the line, but asked for the right to write"),
    RUNG_COUNTER(merged, "requests", "That waited for another's miss, upgrade or prefetch"),
    RUNG_RATIO(miss_rate, misses, requests, "misses/request", "Share that fetched a line"),
    RUNG_COUNTER(stalls, "requests", "That waited for an MSHR, a way or a write buffer"),
    RUNG_COUNTER(evictions, "lines", "Replaced"),
    RUNG_COUNTER(write_backs, "lines", "Sent down dirty, by an eviction or for a probe"),
    RUNG_COUNTER(invalidations, "lines", "Lost to a probe"),
    RUNG_COUNTER(downgrades, "lines", "Made shared by a probe"),
    RUNG_COUNTER(probes_sent, "messages", "Invalidations and downgrades sent up"),
    RUNG_COUNTER(prefetches, "lines", "Asked for by the prefetcher"),
    RUNG_COUNTER(useful_prefetches, "lines", "Prefetched and then requested"),
    RUNG_COUNTER(bytes, "bytes", "Data from and to the level below"),
    RUNG_RATIO(bandwidth, bytes, cycles, "bytes/cycle", "Data from and to the level below"),
    RUNG_HISTOGRAM(miss_latency, "cycles", "From asking the level below to its grant"),
    RUNG_TRANSIENT(table), RUNG_TRANSIENT(prefetching), RUNG_TRANSIENT(tags.policy),
    RUNG_TRANSIENT(now), RUNG_RANDOM(tags.random), RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
