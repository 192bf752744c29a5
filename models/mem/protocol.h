/*
 * The shape of the protocol's tables; mesi.c fills them. Each line of each cache has two states:
 * one as a cache, towards the level below, and one as a directory of the caches above. So the same
 * tables serve every level. An empty cell cannot happen, and fails the run if it does.
 */
#ifndef MODELS_MEM_PROTOCOL_H
#define MODELS_MEM_PROTOCOL_H

#include "coherence.h"

/* XY was X and will be Y when the answer comes. Requests for such a line wait in its MSHR. */
enum cache_state {
    I,
    S,
    E,
    M,
    IS,
    IM,
    SM,
    MI,
    II,
    CACHE_STATES
};

enum cache_event {
    ON_READ,
    ON_WRITE,
    ON_DIRTY_DATA, /* a cache above wrote the line back */
    ON_EVICT,
    ON_DROP, /* an eviction that the level below need not hear of, if the line is clean */
    ON_DATA_S,
    ON_DATA_E,
    ON_UPGRADED,
    ON_PUT_ACK,
    ON_INVALIDATE,
    ON_DOWNGRADE,
    CACHE_EVENTS,
};

enum directory_state {
    UNCACHED,
    SHARED,
    OWNED, /* one cache above has it in E or M */
    /* Waiting for probes to be answered, after which the event that sent them is tried again */
    INVALIDATING,
    DOWNGRADING,
    /* Waiting for UNBLOCK, so that no probe can pass the grant */
    GRANTING_S,
    GRANTING_E,
    DIRECTORY_STATES,
};

enum directory_event {
    ON_GET_S,
    ON_GET_S_ONLY, /* for code, or this cache has the line in S itself */
    ON_GET_M,
    ON_SHARE,  /* nobody above may go on writing: a core's load, or a DOWNGRADE from below */
    ON_RECALL, /* nobody above may keep it: a core's store, an eviction or an INVALIDATE */
    /* In each pair, the second leaves no copy above. */
    ON_PUT,
    ON_LAST_PUT,
    ON_ACKS,
    ON_ACKS_EMPTY,
    ON_UNBLOCK,
    ON_UNBLOCK_EMPTY,
    DIRECTORY_EVENTS,
};

/* What a bus heard when it had asked all other caches. Each implies those before it. */
enum snoop_result {
    NO_COPY,
    SOME_COPY,
    OWNED_COPY,
    DIRTY_COPY,
    SNOOP_RESULTS
};

enum bus_request {
    BUS_READ,
    BUS_READ_X,
    BUS_UPGRADE,
    BUS_REQUESTS
};

enum action {
    IMPOSSIBLE,
    NOTHING,
    /* A cache */
    HIT,
    SEND_GET_S,
    SEND_GET_M,
    SEND_UPGRADE,
    SEND_PUT,
    SEND_PUT_DIRTY,
    TAKE_DATA,
    ACK_NO_COPY,
    ACK_SHARED,
    ACK_OWNED,
    ACK_DIRTY,
    /* A directory or a bus */
    PROCEED,
    GIVE_S,
    GIVE_E,
    SEND_INVALIDATES,
    SEND_DOWNGRADE,
    GIVE_S_AND_FLUSH,
    ASK_BELOW,
    ACTIONS,
};

struct transition {
    uint8_t action; /* enum action */
    uint8_t next;
};

/* A table is an extension, so that tests can plant bugs in a copy. */
#define RUNG_PROTOCOL "protocol"

struct rung_protocol {
    struct transition cache[CACHE_STATES][CACHE_EVENTS];
    struct transition directory[DIRECTORY_STATES][DIRECTORY_EVENTS];
    uint8_t bus[BUS_REQUESTS][SNOOP_RESULTS];
};

extern const struct rung_protocol rung_mesi;

/* Names for errors. */
extern const char *const rung_cache_states[CACHE_STATES];
extern const char *const rung_cache_events[CACHE_EVENTS];
extern const char *const rung_directory_states[DIRECTORY_STATES];
extern const char *const rung_directory_events[DIRECTORY_EVENTS];

static inline enum permission permission_in(enum cache_state state)
{
    if (state == E || state == M)
        return MAY_WRITE;
    return state == S || state == SM ? MAY_READ : MAY_NOTHING;
}

#endif
