/* The last private caches in the weave phase: what they truly hold, their MSHRs, and probes. */
#include "weaver.h"

/* After so many needless checks in a row, a line is trusted again. */
enum {
    CALM_CHECKS = 64
};

enum outcome {
    FOUND,
    MERGED,
    MISSED,
    UPGRADED
};

static void count_outcome(struct weave_tally *tally, enum outcome outcome)
{
    tally->requests++;
    tally->merged += outcome == MERGED;
    tally->misses += outcome == MISSED;
    tally->upgrades += outcome == UPGRADED;
}

static void count(struct weaver *weaver, const struct miss *miss, enum outcome outcome)
{
    bool hit_second = (miss->flags & (MISSED_FIRST | IS_NEW)) == MISSED_FIRST;
    bool is_sent = outcome >= MISSED;
    if (!(miss->flags & (FIRST_PREFETCH | LAST_PREFETCH)))
        count_outcome(&weaver->caches[miss->side].tally, hit_second ? MISSED : outcome);
    if (weaver->has_second && !(miss->flags & LAST_PREFETCH) && (is_sent || hit_second))
        count_outcome(&weaver->caches[SECOND].tally, outcome);
    weaver->has_tally = true;
}

/* Where the line truly is in its set, or RUNG_NONE. */
static uint32_t find_holding(const struct private_cache *last, uint64_t line)
{
    uint32_t first = tags_set(&last->tags, line) * last->tags.ways, found = RUNG_NONE;
    for (uint32_t position = first; position < first + last->tags.ways; position++)
        found = last->holdings[position].tag == line + 1 ? position : found;
    return found;
}

/* Misses that pass each other can leave a line in another way than the bound phase chose. */
static void exchange(struct holding *one, struct holding *other)
{
    struct holding kept = *one;
    one->tag = other->tag;
    one->permission = other->permission;
    one->is_written = other->is_written;
    other->tag = kept.tag;
    other->permission = kept.permission;
    other->is_written = kept.is_written;
}

static void follow(struct weaver *weaver, uint64_t number, uint64_t leader_number)
{
    struct miss *miss = miss_at(weaver, number), *leader = miss_at(weaver, leader_number);
    miss->flags |= leader->line == miss->line ? HAS_MERGED : 0;
    miss->after = 0;
    miss->next_follower = leader->first_follower;
    leader->first_follower = number;
}

/* For a miss whose line is there after all. Returns when its data is. */
static rung_cycle settle(struct weaver *weaver, struct miss *miss, struct holding *holding)
{
    const struct side_timing *timing = &weaver->layout.sides[miss->side];
    holding->is_written |= miss->need == MAY_WRITE && holding->permission == MAY_WRITE;
    struct claim *claim = &last_cache(weaver, miss->side)->claims[miss->position];
    if (miss->need > claim->trust && ++claim->calm == CALM_CHECKS)
        claim->trust = MAY_WRITE;
    count(weaver, miss, miss->flags & HAS_MERGED ? MERGED : FOUND);
    if (miss->flags & HAS_MERGED)
        return miss->due + timing->lead + timing->tail;
    miss->use = miss->flags & MISSED_FIRST ? USE_CACHE : USE_L1;
    return miss->due + (miss->flags & MISSED_FIRST ? timing->last_hit : timing->first_hit);
}

static bool takes_first_mshr(const struct miss *miss)
{
    return (miss->flags & (FIRST_PREFETCH | LAST_PREFETCH)) != LAST_PREFETCH;
}

static bool has_mshr(struct weaver *weaver, struct miss *miss)
{
    bool is_first_full = takes_first_mshr(miss) &&
                         weaver->mshrs_used[miss->side] == weaver->layout.sides[miss->side].mshrs;
    if (!is_first_full && outlet_of(weaver, miss->side)->free_count)
        return true;
    struct private_cache *full =
        is_first_full ? &weaver->caches[miss->side] : last_cache(weaver, miss->side);
    full->tally.stalls += !(miss->flags & HAS_STALLED);
    miss->flags |= HAS_STALLED;
    return false;
}

static void send_request(struct weaver *weaver, uint64_t number, struct holding *holding)
{
    struct miss *miss = miss_at(weaver, number);
    struct outlet *outlet = outlet_of(weaver, miss->side);
    struct weave_message message = {
        .access = {.address = miss->line << weaver->line_shift,
                   .instruction = miss->instruction,
                   .id = outlet->free_mshrs[--outlet->free_count],
                   .kind = miss->need == MAY_WRITE ? GET_M : GET_S,
                   .flags = miss->side == CODE ? FOR_CODE : 0},
    };
    if (holding->tag != miss->line + 1) {
        message.victim = holding->permission == MAY_NOTHING ? 0 : holding->tag;
        message.is_victim_dirty = holding->permission == MAY_WRITE &&
                                  (holding->is_written || miss->flags & HAS_DIRTY_VICTIM);
        last_cache(weaver, miss->side)->tally.write_backs += (uint32_t)message.is_victim_dirty;
        holding->tag = miss->line + 1;
        holding->permission = MAY_NOTHING;
        holding->is_written = false;
    }
    message.access.kind = holding->permission == MAY_READ ? UPGRADE : message.access.kind;
    count(weaver, miss, holding->permission == MAY_READ ? UPGRADED : MISSED);
    weaver->interference += (miss->flags & IS_HOPEFUL) != 0;
    weaver->mshrs_used[miss->side] += takes_first_mshr(miss);
    outlet->misses[message.access.id] = number;
    holding->mshr = message.access.id + 1;
    if (!(miss->flags & IS_NEW))
        last_cache(weaver, miss->side)->claims[miss->position].calm = 0;
    /* The grant will want these, which another worker may have in its cache. */
    __builtin_prefetch(&last_cache(weaver, miss->side)->tags.tags[miss->position]);
    __builtin_prefetch(&last_cache(weaver, miss->side)->claims[miss->position], 1);
    rung_send(&outlet->port.out, &message);
}

/* A miss is looked at only when it would leave the last cache, but a hit is safe much sooner. */
static bool beats_probe(struct weaver *weaver, const struct miss *miss)
{
    const struct revocation *revoked = &outlet_of(weaver, miss->side)->revoked;
    return revoked->line == miss->line && revoked->permission >= miss->need &&
           !(miss->flags & MISSED_FIRST) &&
           (int64_t)(miss->due - revoked->tick) < weaver->layout.sides[miss->side].grace;
}

rung_cycle rung_weaver_start(struct weaver *weaver, uint64_t number)
{
    struct miss *miss = miss_at(weaver, number);
    struct private_cache *last = last_cache(weaver, miss->side);
    struct holding *holding = &last->holdings[miss->position];
    uint32_t position = holding->tag == miss->line + 1 ? RUNG_NONE : find_holding(last, miss->line);
    uint32_t mshr =
        position == RUNG_NONE || holding->mshr ? holding->mshr : last->holdings[position].mshr;
    if (mshr) {
        follow(weaver, number, outlet_of(weaver, miss->side)->misses[mshr - 1]);
        return START_PENDING;
    }
    if (RUNG_UNLIKELY(position != RUNG_NONE))
        exchange(holding, &last->holdings[position]);
    if (holding->tag == miss->line + 1 &&
        (holding->permission >= miss->need || beats_probe(weaver, miss)))
        return settle(weaver, miss, holding);
    if (!has_mshr(weaver, miss) || !rung_has_room(&outlet_of(weaver, miss->side)->port.out))
        return START_BLOCKED;
    send_request(weaver, number, holding);
    return START_PENDING;
}

static void take_grant(struct weaver *weaver, struct outlet *outlet,
                       const struct rung_access *grant, struct miss *miss, rung_cycle now)
{
    struct private_cache *last = last_cache(weaver, miss->side);
    struct holding *holding = &last->holdings[miss->position];
    outlet->misses[grant->id] = holding->mshr = 0;
    outlet->free_mshrs[outlet->free_count++] = grant->id;
    weaver->mshrs_used[miss->side] -= takes_first_mshr(miss);
    holding->permission = grant->kind == GRANT_E ? MAY_WRITE : MAY_READ;
    holding->is_written |= miss->need == MAY_WRITE;
    if (holding->permission > miss->need && last->tags.tags[miss->position] == holding->tag)
        last->claims[miss->position].permission = holding->permission;
    struct rung_access answer = {.origin = grant->origin, .level = (uint8_t)(grant->level + 1)};
    miss->use = (uint8_t)use_of_answer(&answer);
    rung_weaver_answer(weaver, miss, now + weaver->layout.sides[miss->side].tail);
}

/* The bound tick that the weave has reached. */
static rung_cycle present(const struct weaver *weaver, rung_cycle now)
{
    const struct entry *next = rung_queue_front(&weaver->record);
    rung_cycle tick = now - rung_earlier(now, weaver->skew);
    return next ? rung_earlier(tick, next->tick) : tick;
}

/*
 * Takes rights from the first caches, and has later accesses checked. Returns whether an access in
 * the core's future has relied on them.
 */
static bool restrict_first(struct weaver *weaver, struct private_cache *first, uint64_t line,
                           enum permission left, rung_cycle now)
{
    uint32_t position = first->lines ? tags_find(&first->tags, line) : RUNG_NONE;
    if (position == RUNG_NONE)
        return false;
    struct first_line *found = &first->lines[position];
    bool is_relied_on = found->key > key_of(line, left) &&
                        (int32_t)(found->used_at - (uint32_t)present(weaver, now)) > 0;
    if (weaver->has_second) {
        first->tally.invalidations += left == MAY_NOTHING;
        first->tally.downgrades += left == MAY_READ;
        first->tally.write_backs += found->is_dirty;
        weaver->caches[SECOND].tally.probes_sent++;
    }
    found->key = rung_earlier(found->key, key_of(line, left));
    found->is_dirty = false;
    return is_relied_on;
}

/* The line stays in the bound phase's arrays, whose replacements are already made. */
static bool restrict_bound(struct weaver *weaver, enum private_level side, uint64_t line,
                           enum permission left, rung_cycle now)
{
    struct private_cache *last = last_cache(weaver, side);
    uint32_t position = tags_find(&last->tags, line);
    if (position == RUNG_NONE)
        return false;
    bool is_relied_on = restrict_first(weaver, &weaver->caches[side], line, left, now);
    if (weaver->has_second)
        is_relied_on |= restrict_first(weaver, &weaver->caches[CODE], line, left, now);
    weaver->interference += is_relied_on;
    weaver->unrepaired += is_relied_on;
    struct claim *claim = &last->claims[position];
    bool is_dirty = claim->flags & LINE_IS_DIRTY;
    claim->permission = (uint8_t)rung_earlier(claim->permission, left);
    claim->trust = (uint8_t)rung_earlier(claim->trust, left);
    claim->calm = 0;
    claim->flags &= (uint8_t)~LINE_IS_DIRTY;
    return is_dirty;
}

/* Returns the flags of the answer. */
static uint8_t obey_probe(struct weaver *weaver, enum private_level side,
                          const struct rung_access *probe, rung_cycle now)
{
    struct private_cache *last = last_cache(weaver, side);
    uint64_t line = probe->address >> weaver->line_shift;
    uint32_t position = find_holding(last, line);
    if (position == RUNG_NONE || last->holdings[position].permission == MAY_NOTHING)
        return 0;
    struct holding *holding = &last->holdings[position];
    enum permission left = probe->kind == INVALIDATE ? MAY_NOTHING : MAY_READ;
    uint8_t flags = left == MAY_READ ? HAD_COPY | KEEPS : HAD_COPY;
    if (holding->permission == left)
        return flags;
    bool is_dirty = restrict_bound(weaver, side, line, left, now) || holding->is_written;
    if (holding->permission == MAY_WRITE)
        flags |= is_dirty ? WAS_OWNER | DIRTY | WITH_DATA : WAS_OWNER;
    last->tally.invalidations += left == MAY_NOTHING;
    last->tally.downgrades += left == MAY_READ;
    last->tally.write_backs += (flags & DIRTY) != 0;
    weaver->outlets[side].revoked = (struct revocation){line, now, holding->permission};
    holding->permission = (uint8_t)left;
    holding->is_written = false;
    weaver->has_tally = true;
    return flags;
}

void rung_weaver_listen(struct weaver *weaver, void *unit, enum private_level side, rung_cycle now)
{
    struct outlet *outlet = &weaver->outlets[side];
    const struct rung_access *message = rung_peek(&outlet->port.in);
    if (is_probe(message)) {
        struct rung_access answer = {.kind = PROBE_ACK,
                                     .address = message->address,
                                     .id = message->id,
                                     .flags = obey_probe(weaver, side, message, now)};
        *rung_queue_push(&outlet->answers) =
            (struct timed_answer){now + weaver->layout.sides[side].probe_delay, answer};
    } else if (outlet->misses[message->id]) {
        take_grant(weaver, outlet, message, miss_at(weaver, outlet->misses[message->id]), now);
    } else {
        rung_fail(unit, "got an answer with the id %u, which it did not ask for", message->id);
    }
    rung_take(&outlet->port.in);
}
