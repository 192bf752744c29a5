#include "engine/head_start.h"

#include "engine/catalog.h"
#include "engine/meter.h"
#include "sync/point.h"

#include <stdlib.h>

/* With fewer units that have the hook, a cycle holds too little work for a holder's meetings. */
enum {
    STARTERS_PER_HOLDER = 128
};

struct starter {
    const struct rung_type *type;
    const struct rung_row *hook;
    struct rung_cluster *cluster;
    void *state;
    uint32_t unit, local, period;
};

/* A worker's starters are the same in each step, so that it finds them in its cache. */
struct share {
    alignas(RUNG_LINE) _Atomic uint32_t next;
    uint32_t first, end;

    /* The worker's own. */
    alignas(RUNG_LINE) uint32_t claimed; /* in its latest step, from any share */
    struct rung_way_out way_out;
};

struct rung_head_starts {
    const struct rung_plan *plan;
    struct starter *starters;
    uint32_t count;
    uint32_t *periods; /* each that some starter has */
    uint32_t period_count;
    struct share *shares; /* by worker */
    pthread_key_t way_out;
    bool has_key;
    bool may_steal;
    rung_cycle due; /* what rung_head_starts_next() last found */
};

uint32_t rung_head_start_count(const struct rung_topology *topology,
                               const struct rung_options *options)
{
    if (!topology->interval || options->lockstep || options->ranks)
        return 0;
    uint32_t count = 0;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++)
        count += !!rung_type_hook(rung_topology_unit_type(topology, unit), RUNG_HOOK_HEAD_START_);
    return count;
}

uint32_t rung_head_start_holders(const struct rung_topology *topology,
                                 const struct rung_options *options, uint32_t workers)
{
    uint32_t count = rung_head_start_count(topology, options);
    if (!count || options->partition == RUNG_PARTITION_RANDOM)
        return workers;
    return (uint32_t)rung_earlier(rung_later(count / STARTERS_PER_HOLDER, 1), workers);
}

/* Cluster after cluster, so that a worker that holds units mostly starts its own. */
static bool list_starters(struct rung_head_starts *starts)
{
    const struct rung_plan *plan = starts->plan;
    struct rung_catalog periods = {.key_size = sizeof(uint32_t)};
    bool done = true;
    for (uint32_t i = 0; done && i < plan->topology->unit_count; i++) {
        uint32_t unit = plan->members[i];
        struct starter starter = {
            .type = rung_plan_type(plan, unit),
            .hook = rung_type_hook(rung_plan_type(plan, unit), RUNG_HOOK_HEAD_START_),
            .cluster = plan->clusters[plan->seats[unit].cluster],
            .state = plan->states[unit],
            .unit = unit,
            .local = plan->seats[unit].local,
            .period = plan->topology->units[unit].period,
        };
        if (!starter.hook)
            continue;
        starts->starters[starts->count++] = starter;
        done = rung_catalog_add(&periods, &starter.period) != RUNG_NONE;
    }
    starts->period_count = periods.count;
    starts->periods = rung_catalog_release(&periods);
    return done;
}

struct rung_head_starts *rung_head_starts_create(const struct rung_plan *plan,
                                                 const struct rung_options *options)
{
    struct rung_head_starts *starts = malloc(sizeof *starts);
    if (!starts)
        return NULL;
    *starts = (struct rung_head_starts){
        .plan = plan,
        .starters = calloc((size_t)rung_head_start_count(plan->topology, options) + 1,
                           sizeof(struct starter)),
        .shares = aligned_alloc(RUNG_LINE, plan->workers * sizeof(struct share)),
        .may_steal = !options->rehearse,
    };
    starts->has_key = pthread_key_create(&starts->way_out, NULL) == 0;
    if (!starts->starters || !starts->shares || !starts->has_key || !list_starters(starts)) {
        rung_head_starts_destroy(starts);
        return NULL;
    }
    for (uint64_t worker = 0; worker < plan->workers; worker++)
        starts->shares[worker] = (struct share){
            .first = (uint32_t)(worker * starts->count / plan->workers),
            .end = (uint32_t)((worker + 1) * starts->count / plan->workers),
        };
    return starts;
}

void rung_head_starts_destroy(struct rung_head_starts *starts)
{
    if (!starts)
        return;
    if (starts->has_key)
        pthread_key_delete(starts->way_out);
    free(starts->starters);
    free(starts->periods);
    free(starts->shares);
    free(starts);
}

/* The first tick from `from` on that is the first of its interval. */
static rung_cycle next_first_tick(rung_cycle from, uint32_t period, uint32_t interval)
{
    rung_cycle tick = rung_round_up(from, period);
    return tick % interval < period ? tick : rung_round_up(rung_round_up(tick, interval), period);
}

rung_cycle rung_head_starts_next(struct rung_head_starts *starts, rung_cycle from)
{
    if (from <= starts->due)
        return starts->due;
    uint32_t interval = starts->plan->topology->interval;
    starts->due = RUNG_IDLE;
    for (uint32_t i = 0; i < starts->period_count; i++)
        starts->due =
            rung_earlier(starts->due, next_first_tick(from, starts->periods[i], interval));
    return starts->due;
}

/* Whether its `work` is sure to be called in this cycle, and that is its first of an interval. */
static bool is_due(const struct rung_head_starts *starts, const struct starter *starter)
{
    const struct rung_core *core = &starter->cluster->core;
    const struct rung_awake *awake = core->turns[core->now % RUNG_WHEEL_TURNS];
    bool is_awake = awake[starter->local / 64].units >> starter->local % 64 & 1;
    bool has_timer = core->now && starter->cluster->timers.earliest[starter->local] == core->now;
    return (is_awake || has_timer) &&
           core->now % starts->plan->topology->interval < starter->period;
}

bool rung_head_starts_prepare(struct rung_head_starts *starts, rung_cycle cycle)
{
    const struct rung_plan *plan = starts->plan;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        plan->clusters[i]->core.now = cycle;
    uint32_t due = 0;
    for (uint32_t i = 0; i < starts->count && due < 2; i++)
        due += is_due(starts, &starts->starters[i]);
    for (struct share *share = starts->shares; due > 1 && share < starts->shares + plan->workers;
         share++)
        atomic_store_explicit(&share->next, share->first, memory_order_release);
    return due > 1;
}

static void start(const struct starter *starter, struct rung_meter *meter)
{
    double since = meter ? rung_seconds() : 0;
    starter->type->call(starter->hook->function, starter->state);
    if (meter)
        rung_meter_book_head_start(meter, starter->unit, rung_meter_lap(meter, &since));
}

/* A worker that is late for one step may claim in the next, so the ladder does not order this. */
static void work_off(const struct rung_head_starts *starts, struct share *share, uint32_t *claimed,
                     struct rung_meter *meter)
{
    while (atomic_load_explicit(&share->next, memory_order_relaxed) < share->end) {
        uint32_t place = atomic_fetch_add_explicit(&share->next, 1, memory_order_acquire);
        *claimed += place < share->end;
        if (place < share->end && is_due(starts, &starts->starters[place]))
            start(&starts->starters[place], meter);
    }
}

/* A worker that is done with its own share goes on with the others'. */
static bool give_guarded(const struct rung_head_starts *starts, uint32_t worker,
                         struct rung_meter *meter)
{
    if (setjmp(starts->shares[worker].way_out.escape))
        return false;
    uint32_t workers = starts->plan->workers;
    for (uint32_t i = 0; i < (starts->may_steal ? workers : 1); i++)
        work_off(starts, &starts->shares[(worker + i) % workers], &starts->shares[worker].claimed,
                 meter);
    return true;
}

bool rung_head_starts_give(struct rung_head_starts *starts, uint32_t worker,
                           struct rung_meter *meter)
{
    starts->shares[worker].claimed = 0;
    /* A worker without a way out leaves its share to the others, or to `work`. */
    if (pthread_setspecific(starts->way_out, &starts->shares[worker].way_out) != 0)
        return true;
    bool done = give_guarded(starts, worker, meter);
    pthread_setspecific(starts->way_out, NULL);
    return done;
}

bool rung_head_starts_all_went_to(const struct rung_head_starts *starts, uint32_t worker)
{
    return starts->shares[worker].claimed == starts->count;
}

const struct rung_failure *rung_head_starts_failure(const struct rung_head_starts *starts)
{
    const struct rung_failure *first = NULL;
    for (uint32_t i = 0; starts && i < starts->plan->workers; i++) {
        const struct rung_failure *failure = &starts->shares[i].way_out.failure;
        if (failure->error.kind != RUNG_ERROR_NONE &&
            (!first || rung_failure_precedes(failure, first)))
            first = failure;
    }
    return first;
}

struct rung_way_out *rung_head_starts_way_out(const struct rung_head_starts *starts)
{
    return starts ? pthread_getspecific(starts->way_out) : NULL;
}
