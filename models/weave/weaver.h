/*
 * What both kinds of core need in order to run ahead: the private caches, and the record.
 *
 * In the *bound* phase the core looks its accesses up in the caches' arrays (caches.c). One that
 * needs the shared side becomes a *miss*, which is taken to last the least round trip. The core
 * lists in its *record*, in program order, where each miss starts and what waits for it. All those
 * times are *bound ticks*.
 *
 * In the *weave* phase player.c follows the record as the simulation's time passes. An answer that
 * comes too late for what waits adds to the *skew*, from bound ticks to true ones. holdings.c knows
 * which lines the core truly has, and deals with the shared side.
 *
 * A miss thus means "see to it that this line is here". It need not be sent, so the bound phase
 * also makes one whenever it cannot know: for a store to a line that may come shared, and for each
 * access to a line that other cores have lately taken away.
 */
#ifndef MODELS_WEAVE_WEAVER_H
#define MODELS_WEAVE_WEAVER_H

#include "../cpu/core.h"
#include "../mem/tags.h"
#include "layout.h"
#include "stand_in.h"

/*
 * A *lateness* says that something comes at least so many ticks after a miss's answer: the miss's
 * number, and those ticks in the low bits. The larger of two follows the younger miss.
 */
enum {
    DISTANCE_BITS = 24
};

static inline rung_cycle distance_of(uint64_t lateness)
{
    return lateness & ((UINT64_C(1) << DISTANCE_BITS) - 1);
}

enum miss_flag {
    IS_NEW = 1,         /* the last cache lacked the line */
    MISSED_FIRST = 2,   /* the first one did */
    FIRST_PREFETCH = 4, /* the first cache's prefetcher asked */
    LAST_PREFETCH = 8,  /* the last cache's did; so both, if they are one */
    HAS_DIRTY_VICTIM = 16,
    IS_AWAITED = 32,  /* a load waits for it, and so will dispatch */
    IS_PASSED = 64,   /* all that the bound phase does from now on follows its answer */
    HAS_MERGED = 128, /* it has waited for another that was out */
    IS_ANSWERED = 256,
    HAS_STALLED = 512,
    IS_COMMITTED = 1024, /* an ENTRY_COMMIT started it */
    IS_RETIRED = 2048,   /* it has an ENTRY_RETIRE */
    IS_HOPEFUL = 4096,   /* the bound phase, knowing no better, took it for a hit */
};

struct miss {
    uint64_t line, instruction;
    uint64_t after; /* a lateness that it must also wait for, or 0 */
    /* At first a delay; from its entry on, the true tick to start; once answered, of the data. */
    rung_cycle due;
    rung_cycle expected;                    /* the bound tick at which the data is there */
    uint64_t first_follower, next_follower; /* lists of misses that wait for another's answer */
    uint32_t position;                      /* in the last cache */
    uint16_t flags;
    uint8_t need; /* enum permission; nothing for a fence */
    uint8_t side;
    uint8_t use; /* enum cycle_use, by the answer */
    uint8_t unused[7];
};

enum entry_kind {
    /* These follow dispatch. */
    ENTRY_ISSUE,  /* the miss starts */
    ENTRY_WAIT,   /* nothing later can go on, unless the miss is answered by this tick */
    ENTRY_RETURN, /* the thread goes back to its scheduler */
    /* These also follow retirement, and each other. */
    ENTRY_RETIRE, /* what waits for the miss retires */
    ENTRY_COMMIT, /* the miss starts */
    ENTRY_DRAIN,  /* all that were committed are answered */
    ENTRY_SIGNAL,
};

struct entry {
    rung_cycle tick;
    uint64_t miss;
    uint64_t after; /* a lateness that one which follows retirement waits for, or 0 */
    uint64_t slot;  /* of dispatch, for a core that puts entries before others */
    uint16_t stall; /* ticks that the bound phase has waited for the miss, but not booked */
    uint16_t gap;   /* the least ticks from the last entry that follows retirement */
    uint8_t kind;
    uint8_t use;      /* what a wait counts as; USES leaves that to the answer */
    bool is_for_code; /* a wait for a line of it */
    uint8_t unused;
};

/* A position of a first cache. A hit touches nothing else but its hint and its rank. */
struct first_line {
    uint64_t key; /* the line, and in two bits what an access may do with no second thought */
    rung_cycle ready_at;
    uint32_t miss;     /* the low half of one that a load may have to wait for */
    uint32_t used_at;  /* the low half of a bound tick */
    uint32_t position; /* in the last cache */
    bool is_dirty, is_prefetched;
    uint8_t unused[2];
};

static inline uint64_t key_of(uint64_t line, enum permission rights)
{
    return line << 2 | rights;
}

enum line_flag {
    LINE_IS_DIRTY = 1,
    LINE_IS_PREFETCHED = 2,
    LINE_IS_ABOVE = 4, /* the code cache may have it; the next bit is for the data cache */
};

/* A position of a last cache, as the bound phase sees it. Permissions are `enum permission`. */
struct claim {
    uint32_t miss;      /* the low half of the one that brought the line */
    uint8_t permission; /* that the core will have when its record is played */
    uint8_t trust;      /* the permission that needs no check, as no probe has lately taken it */
    uint8_t calm;       /* checks in a row that were not needed */
    uint8_t flags;      /* enum line_flag */
};

/* The same in truth. */
struct holding {
    uint64_t tag;  /* the line plus one */
    uint32_t mshr; /* of the request that is out for it, plus one */
    uint8_t permission;
    bool is_written;
    uint8_t unused[2];
};

enum {
    TURNS_KEPT = 32
};

struct private_cache {
    struct tags tags;
    uint16_t *hints; /* of a first cache: by a line's low bits, where it last was */
    uint32_t hint_mask, latency;
    struct first_line *lines;                 /* of a first cache */
    struct claim *claims;                     /* of a last one */
    struct holding *holdings;                 /* of a last one */
    const struct rung_prefetcher *prefetcher; /* or NULL */
    uint64_t *prefetcher_state;
    uint64_t last_address;
    uint32_t prefetch_degree;
    bool has_plain_hits; /* no prefetcher or policy must hear of them */
    bool has_policy_erred;
    struct weave_tally tally;
    uint16_t turns[TURNS_KEPT]; /* of a first cache, by tick: in which lap its link was taken */
};

struct timed_miss {
    rung_cycle due;
    uint64_t miss;
};

struct timed_answer {
    rung_cycle due;
    struct rung_access message;
};

/* What the latest probe has taken away. */
struct revocation {
    uint64_t line;
    rung_cycle tick;
    uint64_t permission;
};

/* The way to one last cache's stand-in. */
struct outlet {
    RUNG_DUPLEX(rung_access, weave_message) port;
    uint64_t *misses; /* by MSHR, whose number is a request's id */
    uint32_t *free_mshrs;
    uint32_t free_count, unused;
    RUNG_QUEUE(struct timed_answer) answers; /* to probes */
    struct revocation revoked;
};

struct weaver {
    struct private_cache caches[LEVELS];
    uint32_t line_shift, period;
    struct layout layout;
    const struct hierarchy *hierarchy;
    bool has_second, has_prefetcher, is_out_of_order;

    RUNG_QUEUE(struct miss) misses;
    uint64_t first_miss; /* the number of the oldest that is not forgotten */
    RUNG_QUEUE(struct entry) record, retiring;
    RUNG_QUEUE(struct timed_miss) ready[SIDES]; /* in order of `due` */
    struct outlet outlets[SIDES];               /* with a second cache, only that of DATA */
    uint32_t mshrs_used[SIDES];                 /* of the first caches */
    uint32_t unanswered, uncommitted; /* misses; those of them that an ENTRY_COMMIT started */
    rung_cycle skew;
    rung_cycle retired_at, committed_at; /* true ticks, each the latest so far */
    rung_cycle return_at;                /* a true tick, or RUNG_IDLE */
    rung_cycle reached, complete_at;     /* bound ticks */
    rung_cycle next_bound, interval;     /* cycles */
    bool is_in_gap, has_tally;
    bool has_run_ahead; /* in this cycle, and not yet told its caches */
    uint8_t last_use;

    RUNG_OUT(weave_tally) code_tally, data_tally, second_tally;
    uint64_t accesses, recorded, interference, unrepaired, lateness;
};

/* What a weaver needs of its core, for one call. */
struct weaver_core {
    void *unit;
    struct rung_stream *stream;
    struct core_statistics *statistics;
};

/* clang-format off */

#define WEAVER_CACHE_ROWS(name, level) \
    RUNG_PORT_(name "_tally", weaver.level##_tally, weave_tally, "To a private cache", \
               .optional = true)
#define WEAVER_OUTLET_ROWS(name, side) \
    RUNG_PORT_(name, weaver.outlets[side].port.in, rung_access, "To a last private cache", \
               .optional = true), \
    RUNG_PORT_(name, weaver.outlets[side].port.out, weave_message, "To a last private cache", \
               .optional = true)
#define WEAVER_LEVEL_ROWS(level) \
    RUNG_TRANSIENT(weaver.caches[level].tags.policy), \
    RUNG_TRANSIENT(weaver.caches[level].prefetcher), RUNG_RANDOM(weaver.caches[level].tags.random)

/* For a unit with a `struct weaver weaver`. */
#define WEAVER_ROWS \
    WEAVER_OUTLET_ROWS("code_misses", CODE), WEAVER_OUTLET_ROWS("data_misses", DATA), \
    WEAVER_CACHE_ROWS("code", code), WEAVER_CACHE_ROWS("data", data), \
    WEAVER_CACHE_ROWS("second", second), \
    WEAVER_LEVEL_ROWS(CODE), WEAVER_LEVEL_ROWS(DATA), WEAVER_LEVEL_ROWS(SECOND), \
    CORE_COUNTER("accesses", weaver.accesses, "accesses", "Of its first caches"), \
    CORE_COUNTER("recorded", weaver.recorded, "accesses", "That it left to the weave phase"), \
    CORE_COUNTER("lateness", weaver.lateness, "cycles", "That the weave phase added"), \
    CORE_COUNTER("interference", weaver.interference, "accesses", \
                 "Path-altering: taken for hits, though another core had had the line"), \
    RUNG_RATIO(interference_rate, interference, accesses, "", "The same as a share"), \
    CORE_COUNTER("unrepaired", weaver.unrepaired, "accesses", \
                 "Of those, the ones that were found too late to be played as misses")

/* clang-format on */

/* weaver.c. For init, after the exact core's. */
void rung_weaver_init(void *unit, struct weaver *weaver, bool is_out_of_order);
void rung_weaver_report_outstanding(void *unit, const struct weaver *weaver);

/* What a weaver calls of its core, with bound ticks. */
struct bound_phase {
    /* A gap in the stream ends. */
    void (*resume)(void *unit, rung_cycle now);
    /* Goes on until `horizon` or a gap, and returns the tick that it has reached. */
    rung_cycle (*run_ahead)(void *unit, rung_cycle horizon);
    /* Records ENTRY_RETURN, and returns when all that the core has begun is complete. */
    rung_cycle (*give_back)(void *unit);
};

/* A core's head start: the stretch that an interval begins with. Its `work` calls this, too. */
void rung_weaver_start_interval(struct weaver *weaver, struct weaver_core core,
                                const struct bound_phase *phase, rung_cycle cycle);

/* A core's `work`. */
rung_cycle rung_weaver_work(struct weaver *weaver, struct weaver_core core,
                            const struct bound_phase *phase, rung_cycle cycle);

/* caches.c */
struct request {
    uint64_t address, instruction;
    rung_cycle tick;
    uint64_t after;   /* a lateness */
    uint64_t slot;    /* for the entries of prefetches */
    uint8_t kind;     /* enum rung_access_kind */
    uint8_t prefetch; /* FIRST_PREFETCH and LAST_PREFETCH */
    bool may_forward; /* a load whose data is in a store that has not long been written */
};

struct arrival {
    rung_cycle tick;
    uint64_t miss; /* that it waits for, or 0 */
    uint8_t use;   /* enum cycle_use */
    bool is_own;   /* the miss was made for this request, and the caller must start it */
};

struct arrival rung_weaver_access(struct weaver *weaver, const struct request *request);
/* For a prefetch of a line that the second cache lacks. */
struct arrival rung_weaver_fill_second(struct weaver *weaver, const struct request *request);
/* Returns the number of `*miss`, which the caller fills. */
uint64_t rung_weaver_add_miss(struct weaver *weaver, struct miss **miss);

/* prefetch.c. Shows an access to a level's prefetcher, and brings what that asks for. */
void rung_weaver_prefetch(struct weaver *weaver, enum private_level level,
                          const struct request *cause, bool is_present, bool is_prefetched);

/* player.c. Plays what is due, and returns the tick of the next. */
rung_cycle rung_weaver_play(struct weaver *weaver, struct weaver_core core, rung_cycle now);
void rung_weaver_answer(struct weaver *weaver, struct miss *miss, rung_cycle done);

/* holdings.c. The first returns when the data is there, or else one of these. */
#define START_PENDING RUNG_IDLE       /* an answer will come */
#define START_BLOCKED (RUNG_IDLE - 1) /* it needs an MSHR, or room on the link */
rung_cycle rung_weaver_start(struct weaver *weaver, uint64_t number);
void rung_weaver_listen(struct weaver *weaver, void *unit, enum private_level side, rung_cycle now);

/* NULL if it was answered long ago, and for 0. Adding a miss moves the others. */
RUNG_INLINE struct miss *miss_at(const struct weaver *weaver, uint64_t number)
{
    uint64_t place = number - weaver->first_miss;
    return place < rung_queue_count(&weaver->misses)
               ? rung_queue_at(&weaver->misses, (uint32_t)place)
               : NULL;
}

RUNG_INLINE struct private_cache *last_cache(struct weaver *weaver, enum private_level side)
{
    return &weaver->caches[weaver->has_second ? SECOND : side];
}

RUNG_INLINE struct outlet *outlet_of(struct weaver *weaver, enum private_level side)
{
    return &weaver->outlets[weaver->has_second ? DATA : side];
}

/* Each stretch finds the host's cache cold, and a block takes long enough to fetch the next. */
RUNG_INLINE void expect_next_block(const struct rung_stream *stream)
{
    const uint64_t *record = stream->open.words + stream->turn.at;
    if (stream->turn.at >= stream->end || *record & RUNG_RECORD_EVENT_)
        return;
    const char *block = (const char *)(stream->open.code + (*record >> RUNG_RECORD_SHIFT_));
    __builtin_prefetch(block);
    __builtin_prefetch(block + 64);
    __builtin_prefetch(record + 32);
}

RUNG_INLINE void record_entry(struct weaver *weaver, struct entry entry)
{
    *rung_queue_push(&weaver->record) = entry;
}

/* The usual access: a hit that needs no thought. If NULL, rung_weaver_access() is due. */
RUNG_INLINE struct first_line *plain_hit(struct private_cache *cache, uint64_t line,
                                         enum permission need, rung_cycle tick)
{
    uint32_t position = cache->hints[line & cache->hint_mask];
    struct first_line *found = &cache->lines[position];
    if (RUNG_UNLIKELY(found->key - key_of(line, need) > MAY_WRITE - need))
        return NULL;
    cache->tags.ranks[position] = ++*cache->tags.policy_state;
    cache->tally.requests++;
    found->used_at = (uint32_t)tick;
    return found;
}

#endif
