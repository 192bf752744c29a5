/*
 * models/mem is the memory system: caches, buses, the networks between them, and memories.
 * "Above" is towards the cores and "below" towards memory.
 *
 * These are the messages between a cache and the level below. The protocol needs no order among
 * them, and no receiver ever leaves one waiting for another, so no network can deadlock it.
 * An answer repeats the `id` of what it answers; an UNBLOCK has its grant's `instruction` there.
 */
#ifndef MODELS_MEM_COHERENCE_H
#define MODELS_MEM_COHERENCE_H

#include <rung/access.h>

enum message_kind {
    /* Requests, going down */
    GET_S = RUNG_ACCESS_KINDS,
    GET_M,
    UPGRADE, /* a GET_M from a cache that had a copy when it asked */
    PUT,
    /* Probes, going up */
    INVALIDATE,
    DOWNGRADE,
    /* Responses, going up */
    GRANT_S,
    GRANT_E, /* the right to write; without WITH_DATA it answers an UPGRADE */
    PUT_ACK,
    /* Responses, going down */
    PROBE_ACK,
    UNBLOCK,
    /* To a tester: in cycle `instruction` the permission went from `flags` to `id`. */
    NOTICE,
};

enum message_flag {
    WITH_DATA = 1 << 0, /* it is as long as a line */
    DIRTY = 1 << 1,     /* a PUT's or PROBE_ACK's data is newer than that below */
    KEEPS = 1 << 2,     /* the sender of a PUT or PROBE_ACK may still have a copy */
    HAD_COPY = 1 << 3,  /* a PROBE_ACK's `version` is valid */
    WAS_OWNER = 1 << 4, /* the sender of a PROBE_ACK had the right to write */
    CONFIRM = 1 << 5,   /* a grant must be answered with UNBLOCK */
    FOR_CODE = 1 << 6,  /* a GET_S does not want the line exclusively */
    COUNTED = 1 << 7,   /* inside a cache: the request is already in the statistics */
};

enum permission {
    MAY_NOTHING,
    MAY_READ,
    MAY_WRITE
};

/* Whether it comes from a client that keeps no copy, such as a core. */
static inline bool is_plain(const struct rung_access *message)
{
    return message->kind < RUNG_ACCESS_KINDS;
}

static inline bool is_probe(const struct rung_access *message)
{
    return message->kind == INVALIDATE || message->kind == DOWNGRADE;
}

static inline bool is_response(const struct rung_access *message)
{
    return message->kind >= GRANT_S;
}

static inline bool is_for_code(const struct rung_access *request)
{
    return request->kind == RUNG_FETCH || request->flags & FOR_CODE;
}

static inline bool needs_to_write(const struct rung_access *request)
{
    const unsigned writers =
        1U << RUNG_STORE | 1U << RUNG_ATOMIC | 1U << RUNG_WRITE_BACK | 1U << GET_M | 1U << UPGRADE;
    return writers >> request->kind & 1;
}

/*
 * Where `number` goes among `count` places. The hash only rotates each run of `count` neighbours,
 * so it breaks up strides while a contiguous range still fills all places evenly.
 */
static inline uint32_t spread(uint64_t number, uint32_t count, bool is_hashed)
{
    if (count == 1)
        return 0;
    uint64_t rotation = is_hashed ? rung_scale(rung_mix(number / count), count) : 0;
    uint64_t place = number % count + rotation;
    return (uint32_t)(place < count ? place : place - count);
}

#endif
