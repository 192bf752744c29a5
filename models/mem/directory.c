/* A cache as the directory of the caches above it. */
#include "cache.h"

/* Looks up the table and takes its next state. Returns the action. */
static enum action fire(struct cache *cache, uint32_t position, enum directory_event event)
{
    struct line *line = &cache->lines[position];
    struct transition row = cache->table->directory[line->directory][event];
    if (row.action == IMPOSSIBLE)
        rung_fail(cache, "the directory table has no row for %s in state %s, at address 0x%llx",
                  rung_directory_events[event], rung_directory_states[line->directory],
                  (unsigned long long)address_at(cache, position));
    else
        line->directory = row.next;
    return row.action;
}

/* Fires `event`, or its twin if no copy is left above. */
static void fire_by_copies(struct cache *cache, uint32_t position, enum directory_event event)
{
    fire(cache, position, cache->lines[position].sharers ? event : event + 1);
}

static void send_probes(struct cache *cache, uint32_t position, enum action action, uint32_t spared)
{
    struct transaction *transaction = transaction_of(cache, position);
    uint32_t set = cache->lines[position].sharers;
    struct rung_access probe = {
        .kind = action == SEND_DOWNGRADE ? DOWNGRADE : INVALIDATE,
        .address = address_at(cache, position),
        .id = position,
    };
    for (uint32_t client = rung_sharers_next(&cache->sharers, set, 0); client != RUNG_NONE;
         client = rung_sharers_next(&cache->sharers, set, client + 1)) {
        if (client == spared)
            continue;
        probe.client = (uint16_t)client;
        send_up(cache, &probe);
        transaction->acks++;
        cache->probes_sent++;
    }
}

bool rung_directory_clear(struct cache *cache, uint32_t position, enum directory_event event)
{
    enum action action = fire(cache, position, event);
    if (action != PROCEED)
        send_probes(cache, position, action, RUNG_NONE);
    return action == PROCEED;
}

void rung_directory_put(struct cache *cache, uint32_t position, uint32_t client)
{
    struct line *line = &cache->lines[position];
    line->sharers = rung_sharers_remove(&cache->sharers, line->sharers, client);
    fire_by_copies(cache, position, ON_PUT);
}

static enum directory_event event_of(const struct line *line, const struct rung_access *request)
{
    if (request->kind != GET_S)
        return ON_GET_M;
    return line->state == S || request->flags & FOR_CODE ? ON_GET_S_ONLY : ON_GET_S;
}

static void send_grant(struct cache *cache, uint32_t position, struct rung_access *grant)
{
    grant->version = version_at(cache, position);
    grant->instruction = position;
    /* On a direct link no probe can pass the grant, so there is nothing to wait for. */
    if (cache->is_above_network) {
        grant->flags |= CONFIRM;
        transaction_of(cache, position);
    } else {
        fire(cache, position, ON_UNBLOCK);
    }
    send_up(cache, grant);
}

bool rung_directory_grant(struct cache *cache, uint32_t position, struct rung_access *request)
{
    struct line *line = &cache->lines[position];
    uint32_t client = request->client;
    bool is_listed = line->sharers && rung_sharers_have(&cache->sharers, line->sharers, client);
    bool has_copy = is_listed && request->kind == UPGRADE;
    if (is_listed && (!has_copy || line->sharers == sole_sharer(client))) {
        rung_directory_put(cache, position, client);
        is_listed = false;
    }
    enum action action = fire(cache, position, event_of(line, request));
    if (action != GIVE_S && action != GIVE_E) {
        send_probes(cache, position, action, client);
        return false;
    }
    if (!is_listed)
        line->sharers = rung_sharers_add(&cache->sharers, line->sharers, client);
    conclude(cache, request);
    request->kind = action == GIVE_S ? GRANT_S : GRANT_E;
    request->flags = has_copy ? 0 : WITH_DATA;
    send_grant(cache, position, request);
    return true;
}

void rung_directory_response(struct cache *cache, const struct rung_access *response)
{
    uint32_t position = response->id;
    struct line *line = &cache->lines[position];
    if (response->kind == UNBLOCK) {
        fire_by_copies(cache, position, ON_UNBLOCK);
        return;
    }
    if (!(response->flags & KEEPS) &&
        rung_sharers_have(&cache->sharers, line->sharers, response->client))
        line->sharers = rung_sharers_remove(&cache->sharers, line->sharers, response->client);
    if (--transaction_of(cache, position)->acks == 0)
        fire_by_copies(cache, position, ON_ACKS);
}
