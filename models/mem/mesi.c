/* MESI for every level of an inclusive hierarchy. protocol.h explains the states and events. */
#include "protocol.h"

/* clang-format off */

const struct rung_protocol rung_mesi = {
    .cache = {
    /*  state event               action          next */
        [I]  [ON_READ]        = {SEND_GET_S,     IS},
        [I]  [ON_WRITE]       = {SEND_GET_M,     IM},
        [I]  [ON_INVALIDATE]  = {ACK_NO_COPY,    I},
        [I]  [ON_DOWNGRADE]   = {ACK_NO_COPY,    I},

        [S]  [ON_READ]        = {HIT,            S},
        [S]  [ON_WRITE]       = {SEND_UPGRADE,   SM},
        [S]  [ON_EVICT]       = {SEND_PUT,       II},
        [S]  [ON_DROP]        = {NOTHING,        I},
        [S]  [ON_INVALIDATE]  = {ACK_SHARED,     I},
        [S]  [ON_DOWNGRADE]   = {ACK_SHARED,     S},

        [E]  [ON_READ]        = {HIT,            E},
        [E]  [ON_WRITE]       = {HIT,            M},
        [E]  [ON_DIRTY_DATA]  = {TAKE_DATA,      M},
        [E]  [ON_EVICT]       = {SEND_PUT,       II},
        [E]  [ON_DROP]        = {NOTHING,        I},
        [E]  [ON_INVALIDATE]  = {ACK_OWNED,      I},
        [E]  [ON_DOWNGRADE]   = {ACK_OWNED,      S},

        [M]  [ON_READ]        = {HIT,            M},
        [M]  [ON_WRITE]       = {HIT,            M},
        [M]  [ON_DIRTY_DATA]  = {TAKE_DATA,      M},
        [M]  [ON_EVICT]       = {SEND_PUT_DIRTY, MI},
        [M]  [ON_DROP]        = {SEND_PUT_DIRTY, MI},
        [M]  [ON_INVALIDATE]  = {ACK_DIRTY,      I},
        [M]  [ON_DOWNGRADE]   = {ACK_DIRTY,      S},

        /* A probe that finds a request outstanding was ordered before that request. */
        [IS] [ON_DATA_S]      = {TAKE_DATA,      S},
        [IS] [ON_DATA_E]      = {TAKE_DATA,      E},
        [IS] [ON_INVALIDATE]  = {ACK_NO_COPY,    IS},
        [IS] [ON_DOWNGRADE]   = {ACK_NO_COPY,    IS},

        [IM] [ON_DATA_E]      = {TAKE_DATA,      M},
        [IM] [ON_INVALIDATE]  = {ACK_NO_COPY,    IM},
        [IM] [ON_DOWNGRADE]   = {ACK_NO_COPY,    IM},

        [SM] [ON_UPGRADED]    = {NOTHING,        M},
        [SM] [ON_INVALIDATE]  = {ACK_SHARED,     IM},
        [SM] [ON_DOWNGRADE]   = {ACK_SHARED,     SM},

        /* The answer to a probe may pass the PUT, so it carries the data too. */
        [MI] [ON_PUT_ACK]     = {NOTHING,        I},
        [MI] [ON_INVALIDATE]  = {ACK_DIRTY,      II},
        [MI] [ON_DOWNGRADE]   = {ACK_DIRTY,      II},

        [II] [ON_PUT_ACK]     = {NOTHING,        I},
        [II] [ON_INVALIDATE]  = {ACK_NO_COPY,    II},
        [II] [ON_DOWNGRADE]   = {ACK_NO_COPY,    II},
    },

    /*
     * A request from a listed cache first counts as its PUT, since that cache dropped its copy.
     * An UPGRADE is a GET_M that spares the requester's copy. A PUT from an unlisted cache lost a
     * race with a probe, and is only acknowledged.
     */
    .directory = {
    /*  state          event                  action            next */
        [UNCACHED]     [ON_GET_S]          = {GIVE_E,           GRANTING_E},
        [UNCACHED]     [ON_GET_S_ONLY]     = {GIVE_S,           GRANTING_S},
        [UNCACHED]     [ON_GET_M]          = {GIVE_E,           GRANTING_E},
        [UNCACHED]     [ON_SHARE]          = {PROCEED,          UNCACHED},
        [UNCACHED]     [ON_RECALL]         = {PROCEED,          UNCACHED},

        [SHARED]       [ON_GET_S]          = {GIVE_S,           GRANTING_S},
        [SHARED]       [ON_GET_S_ONLY]     = {GIVE_S,           GRANTING_S},
        [SHARED]       [ON_GET_M]          = {SEND_INVALIDATES, INVALIDATING},
        [SHARED]       [ON_SHARE]          = {PROCEED,          SHARED},
        [SHARED]       [ON_RECALL]         = {SEND_INVALIDATES, INVALIDATING},
        [SHARED]       [ON_PUT]            = {NOTHING,          SHARED},
        [SHARED]       [ON_LAST_PUT]       = {NOTHING,          UNCACHED},

        [OWNED]        [ON_GET_S]          = {SEND_DOWNGRADE,   DOWNGRADING},
        [OWNED]        [ON_GET_S_ONLY]     = {SEND_DOWNGRADE,   DOWNGRADING},
        [OWNED]        [ON_GET_M]          = {SEND_INVALIDATES, INVALIDATING},
        [OWNED]        [ON_SHARE]          = {SEND_DOWNGRADE,   DOWNGRADING},
        [OWNED]        [ON_RECALL]         = {SEND_INVALIDATES, INVALIDATING},
        [OWNED]        [ON_LAST_PUT]       = {NOTHING,          UNCACHED},

        [INVALIDATING] [ON_PUT]            = {NOTHING,          INVALIDATING},
        [INVALIDATING] [ON_LAST_PUT]       = {NOTHING,          INVALIDATING},
        [INVALIDATING] [ON_ACKS]           = {NOTHING,          SHARED},
        [INVALIDATING] [ON_ACKS_EMPTY]     = {NOTHING,          UNCACHED},

        [DOWNGRADING]  [ON_LAST_PUT]       = {NOTHING,          DOWNGRADING},
        [DOWNGRADING]  [ON_ACKS]           = {NOTHING,          SHARED},
        [DOWNGRADING]  [ON_ACKS_EMPTY]     = {NOTHING,          UNCACHED},

        [GRANTING_S]   [ON_PUT]            = {NOTHING,          GRANTING_S},
        [GRANTING_S]   [ON_LAST_PUT]       = {NOTHING,          GRANTING_S},
        [GRANTING_S]   [ON_UNBLOCK]        = {NOTHING,          SHARED},
        [GRANTING_S]   [ON_UNBLOCK_EMPTY]  = {NOTHING,          UNCACHED},

        [GRANTING_E]   [ON_LAST_PUT]       = {NOTHING,          GRANTING_E},
        [GRANTING_E]   [ON_UNBLOCK]        = {NOTHING,          OWNED},
        [GRANTING_E]   [ON_UNBLOCK_EMPTY]  = {NOTHING,          UNCACHED},
    },

    /* Only an owner can pass on the right to write; otherwise the level below must give it. */
    .bus = {
    /*                    NO_COPY    SOME_COPY  OWNED_COPY DIRTY_COPY */
        [BUS_READ]    = {ASK_BELOW, GIVE_S,    GIVE_S,    GIVE_S_AND_FLUSH},
        [BUS_READ_X]  = {ASK_BELOW, ASK_BELOW, GIVE_E,    GIVE_E},
        [BUS_UPGRADE] = {ASK_BELOW, ASK_BELOW},
    },
};

/* clang-format on */

RUNG_EXTENSION(rung_mesi, RUNG_PROTOCOL, "mesi", "MESI at every level");

const char *const rung_cache_states[] = {"I", "S", "E", "M", "IS", "IM", "SM", "MI", "II"};

const char *const rung_cache_events[] = {
    "READ",   "WRITE",    "DIRTY_DATA", "EVICT",      "DROP",      "DATA_S",
    "DATA_E", "UPGRADED", "PUT_ACK",    "INVALIDATE", "DOWNGRADE",
};

const char *const rung_directory_states[] = {
    "UNCACHED", "SHARED", "OWNED", "INVALIDATING", "DOWNGRADING", "GRANTING_S", "GRANTING_E",
};

const char *const rung_directory_events[] = {
    "GET_S",    "GET_S_ONLY", "GET_M",      "SHARE",   "RECALL",        "PUT",
    "LAST_PUT", "ACKS",       "ACKS_EMPTY", "UNBLOCK", "UNBLOCK_EMPTY",
};
