/* What the rows of the cache table do. */
#include "cache.h"

static void tell_watcher(struct cache *cache, uint32_t position, enum cache_state next)
{
    struct rung_access notice = {
        .kind = NOTICE,
        .address = address_at(cache, position),
        .instruction = cache->now,
        .flags = (uint8_t)permission_in(cache->lines[position].state),
        .id = permission_in(next),
        .client = (uint16_t)cache->watcher,
    };
    if (notice.flags != notice.id)
        send_up(cache, &notice);
}

static void send_request(struct cache *cache, uint32_t position, enum message_kind kind,
                         const struct rung_access *cause)
{
    struct rung_access request = {
        .kind = (uint8_t)kind,
        .address = cause->address,
        .instruction = cause->instruction,
        .id = position,
        .flags = is_for_code(cause) ? FOR_CODE : 0,
    };
    transaction_of(cache, position)->missed_at = cache->now;
    cache->mshrs_used++;
    rung_below_send(&cache->below, &cache->down, request);
}

static void send_from_line(struct cache *cache, uint32_t position, struct rung_access message)
{
    message.version = version_at(cache, position);
    if (message.flags & DIRTY) {
        message.flags |= WITH_DATA;
        cache->write_backs++;
        cache->bytes += cache->line;
    }
    rung_below_send(&cache->below, &cache->down, message);
}

static void send_put(struct cache *cache, uint32_t position, uint8_t flags)
{
    send_from_line(
        cache, position,
        (struct rung_access){
            .kind = PUT, .address = address_at(cache, position), .id = position, .flags = flags});
}

static void send_ack(struct cache *cache, uint32_t position, const struct rung_access *probe,
                     uint8_t flags)
{
    if (permission_in(cache->lines[position].state) != MAY_NOTHING)
        flags |= KEEPS;
    cache->invalidations += probe->kind == INVALIDATE && flags & HAD_COPY;
    cache->downgrades += probe->kind == DOWNGRADE && flags & WAS_OWNER;
    send_from_line(
        cache, position,
        (struct rung_access){
            .kind = PROBE_ACK, .address = probe->address, .id = probe->id, .flags = flags});
}

void rung_cache_fire(struct cache *cache, uint32_t position, enum cache_event event,
                     const struct rung_access *cause)
{
    struct line *line = &cache->lines[position];
    struct transition row = cache->table->cache[line->state][event];
    if (row.action == IMPOSSIBLE) {
        uint64_t address = position == cache->absent ? cause->address : address_at(cache, position);
        rung_fail(cache, "the cache table has no row for %s in state %s, at address 0x%llx",
                  rung_cache_events[event], rung_cache_states[line->state],
                  (unsigned long long)address);
        return;
    }
    if (cache->watcher != RUNG_NONE)
        tell_watcher(cache, position, row.next);
    line->state = row.next;
    switch (row.action) {
    case SEND_GET_S:
        send_request(cache, position, GET_S, cause);
        break;
    case SEND_GET_M:
        send_request(cache, position, GET_M, cause);
        break;
    case SEND_UPGRADE:
        send_request(cache, position, UPGRADE, cause);
        break;
    case SEND_PUT:
        send_put(cache, position, 0);
        break;
    case SEND_PUT_DIRTY:
        send_put(cache, position, DIRTY);
        break;
    case TAKE_DATA:
        if (cache->versions)
            cache->versions[position] = cause->version;
        break;
    case ACK_NO_COPY:
        send_ack(cache, position, cause, 0);
        break;
    case ACK_SHARED:
        send_ack(cache, position, cause, HAD_COPY);
        break;
    case ACK_OWNED:
        send_ack(cache, position, cause, HAD_COPY | WAS_OWNER);
        break;
    case ACK_DIRTY:
        send_ack(cache, position, cause, HAD_COPY | WAS_OWNER | DIRTY);
        break;
    default:
        break;
    }
}
