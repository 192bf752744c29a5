/*
 * kernel/engine runs a netlist. It may use every other kernel folder, and knows no model.
 *
 * A cluster is some units with their links, wheel and calendar. During a step only one
 * worker touches it, so nothing here is locked or atomic; between steps the scheduler may, and in
 * a step of head starts all only read it.
 * Clusters share only the plan, which is read-only once they are built, and channels.
 */
#ifndef RUNG_ENGINE_CLUSTER_H
#define RUNG_ENGINE_CLUSTER_H

#include "engine/journal.h"
#include "engine/plan.h"

#include <rung/dispatch.h>
#include <setjmp.h>

/* Units of one type, period and size, side by side in memory and in the wheel. */
struct rung_group {
    const struct rung_type *type;
    char *states; /* each is preceded by a pointer to the cluster */
    size_t stride;
    uint32_t period;
    uint32_t first_local, count;
    bool has_timer; /* some unit has set one since the group's last census */
};

/* A word of the wheel: up to 64 units of one group. */
struct rung_word {
    struct rung_batch batch;
    uint64_t (*run)(const struct rung_batch *batch); /* its type's, to be found in one step */
    struct rung_group *group;
    uint64_t present;
};

struct rung_timer {
    rung_cycle cycle;
    uint32_t local;
};

enum {
    RUNG_FRESH_TIMERS = 64
};

struct rung_timers {
    struct rung_timer *heap; /* of those beyond the wheel */
    size_t count, capacity;
    rung_cycle *earliest; /* in the heap, by local unit; 0 for none */

    /* Set in this cycle. A large wheel misses the cache, so they are filed together. */
    uint32_t fresh_count;
    struct rung_timer fresh[RUNG_FRESH_TIMERS];
};

/* Outlets that units expect to use in one cycle; see rung_expect_send_at(). */
enum {
    RUNG_EXPECTATION_CYCLES = 16
};

struct rung_expectations {
    uint32_t *spots;
    size_t count, capacity;
};

/* The letters and credits on their way, in a bucket per cycle. */
struct rung_calendar {
    struct rung_bucket *buckets;
    bool *marked;
    uint32_t size; /* a power of two */
    uint32_t marked_count;
};

struct rung_heap {
    uint64_t top, end;          /* spots */
    struct rung_spares *spares; /* by size in words */
    uint32_t size_count;
};

/* A pointer in a unit's state that the kernel set. */
struct rung_holding {
    void *member;
    uint32_t unit;
    bool is_owned; /* else it points to shared data */
};

/* What units have asked for since the scheduler last looked. */
struct rung_requests {
    rung_cycle stop_at;
    rung_cycle *resets;
    size_t reset_count, reset_capacity;
};

struct rung_failure {
    struct rung_error error;
    rung_cycle cycle;
    const char *path;
};

struct rung_cluster {
    struct rung_core core; /* first, and at the start of the mapping */

    const struct rung_route *routes;
    struct rung_calendar calendar;
    struct rung_heap heap;
    uint16_t *taken;         /* by inlet, in this cycle; kept only for wide links with a backlog */
    rung_cycle active_until; /* after the last use of mail, or rung_progress() */

    struct rung_cluster_channel *channels; /* everyone's */
    uint32_t *incoming, *outgoing;         /* this cluster's; as many of each */
    uint32_t neighbour_count;
    uint32_t parity;         /* which parcel of each channel the latest work phase filled */
    rung_cycle earliest_due; /* of what that phase put in parcels */

    struct rung_group *groups;
    uint32_t group_count;
    struct rung_word *words;
    uint32_t *marked_words; /* scratch */
    uint32_t *unit_of_local;
    struct rung_timers timers;
    struct rung_expectations expectations[RUNG_EXPECTATION_CYCLES];
    struct rung_meter *meter; /* its worker's, or NULL */
    uint64_t cycles_run;
    bool prefetches; /* it is too large for the host's near caches */

    struct rung_plan *plan;
    struct rung_commons *commons;
    const struct rung_head_starts *head_starts; /* or NULL */
    struct rung_outlet *array_outlets;
    uint64_t *rings;
    size_t mapped_bytes;
    struct rung_outlet open_outlet;
    struct rung_slot open_slot;

    struct rung_holding *holdings;
    size_t holding_count, holding_capacity;

    struct rung_journal journal;

    bool has_news; /* a request or a failure */
    struct rung_requests requests;
    struct rung_failure failure;
    char *outstanding; /* where rung_outstanding() writes, during that hook */
    jmp_buf escape;    /* for rung_cluster_exhausted() */
};

enum {
    RUNG_OUTSTANDING_TEXT = 160
};

/* In the `receiver` of an inlet's oldest letter: see rung_link_mark_head(). */
#define RUNG_LETTER_MARK (UINT32_C(1) << 31)

static inline struct rung_cluster *rung_cluster_from(struct rung_core *core)
{
    return (struct rung_cluster *)core;
}

static inline struct rung_cluster *rung_cluster_of(const void *state)
{
    return ((struct rung_cluster *const *)state)[-1];
}

static inline uint32_t rung_cluster_spot(const struct rung_cluster *cluster, const void *address)
{
    return (uint32_t)((const uint64_t *)address - (const uint64_t *)&cluster->core);
}

/* Brings a line into the host's cache. A burst of prefetches would mostly be dropped; loads are
 * not. */
static inline void rung_touch(const void *address)
{
    (void)*(const volatile char *)address;
}

static inline bool rung_cluster_has_failed(const struct rung_cluster *cluster)
{
    return cluster->failure.error.kind != RUNG_ERROR_NONE;
}

/* layout.c: maps the cluster, and fills in its units' seats, states and anchors in the plan. */
struct rung_cluster *rung_cluster_create(struct rung_plan *plan, uint32_t number,
                                         struct rung_error *error);
void rung_cluster_destroy(struct rung_cluster *cluster);

/* wiring.c: once every cluster exists, fills the units' structs and runs their init. */
void rung_cluster_populate(struct rung_cluster *cluster, uint64_t seed);
/* Or takes the units over, as they are, from the clusters of another plan. */
void rung_cluster_adopt(struct rung_cluster *cluster, const struct rung_plan *former);

/*
 * cycle.c: runs the cycles in [from, to) in which something happens here. Returns the next such
 * cycle, or RUNG_IDLE.
 */
rung_cycle rung_cluster_work(struct rung_cluster *cluster, rung_cycle from, rung_cycle to);
/* Wakes each unit whose clock ticks in `cycle`. */
void rung_cluster_wake_all(struct rung_cluster *cluster, rung_cycle cycle);
/* Wakes each unit once, which renews the timers of a run that has moved here. */
void rung_cluster_wake_at_next_tick(struct rung_cluster *cluster);
/* Wakes each unit whose last tick before `horizon` is `cycle`, to learn whether it has a timer. */
void rung_cluster_take_census(struct rung_cluster *cluster, rung_cycle cycle, rung_cycle horizon);

/* control.c */
uint32_t rung_cluster_unit_at(const struct rung_cluster *cluster, const void *address);
const struct rung_row *rung_type_hook(const struct rung_type *type, enum rung_hook hook);
void rung_unit_call_hook(const struct rung_type *type, const struct rung_row *hook, void *state);
void rung_cluster_call_hook(struct rung_cluster *cluster, enum rung_hook hook);
void rung_cluster_clear_statistics(struct rung_cluster *cluster);
/* Fails the run on behalf of the unit whose struct holds `address`. */
void rung_cluster_fail(struct rung_cluster *cluster, const void *address, const char *format, ...)
    RUNG_PRINTF(3, 4);
/* Keeps the error if it is the first by cycle and path. */
void rung_cluster_note_failure(struct rung_cluster *cluster, uint32_t unit,
                               const struct rung_error *error);
bool rung_failure_precedes(const struct rung_failure *one, const struct rung_failure *other);

/* memory.c: fails the run and leaves through `escape`. */
_Noreturn void rung_cluster_exhausted(struct rung_cluster *cluster);
/* Makes room for `needed` items in a growing array. */
void *rung_cluster_reserve(struct rung_cluster *cluster, void *items, size_t *capacity,
                           size_t needed, size_t size);
void rung_cluster_hold(struct rung_cluster *cluster, struct rung_holding holding);
void rung_cluster_adopt_holdings(struct rung_cluster *cluster, const struct rung_cluster *former);
void rung_cluster_free_holdings(struct rung_cluster *cluster);

#endif
