/* The workers' side of a step: the local scheduler of the paper. */
#include "engine/crew.h"

#include "engine/exchange.h"

#include <stdatomic.h>
#include <stdlib.h>

static rung_cycle run_phases(const struct rung_crew *crew, struct rung_cluster *cluster,
                             struct rung_order order)
{
    if (order.job & RUNG_JOB_TRANSFER)
        rung_channels_transfer(cluster);
    if (order.job & RUNG_JOB_WAKE_ALL)
        rung_cluster_wake_all(cluster, order.from);
    if (order.job & RUNG_JOB_CENSUS)
        rung_cluster_take_census(cluster, order.from, crew->census_horizon);
    if (!(order.job & RUNG_JOB_WORK))
        return RUNG_IDLE;
    rung_channels_open(cluster);
    rung_cycle next = rung_cluster_work(cluster, order.from, order.to);
    return rung_earlier(next, cluster->earliest_due);
}

static rung_cycle run_timed_phases(const struct rung_crew *crew, struct rung_cluster *cluster,
                                   struct rung_order order)
{
    struct rung_meter *meter = cluster->meter;
    double since = rung_seconds();
    if (order.job & RUNG_JOB_TRANSFER)
        rung_channels_transfer(cluster);
    double transfer = rung_meter_lap(meter, &since);
    order.job &= ~(uint32_t)RUNG_JOB_TRANSFER;
    rung_cycle next = run_phases(crew, cluster, order);
    double work = rung_meter_lap(meter, &since);
    meter->transfer_seconds += transfer;
    meter->work_seconds += work;
    meter->step_seconds += transfer + work;
    return next;
}

static void run_chores(const struct rung_crew *crew, struct rung_cluster *cluster,
                       struct rung_order order)
{
    cluster->core.now = order.from;
    if (order.job & RUNG_JOB_POPULATE)
        rung_cluster_populate(cluster, crew->seed);
    if (order.job & RUNG_JOB_ADOPT)
        rung_cluster_adopt(cluster, crew->former);
    if (order.job & RUNG_JOB_RESTORE) {
        rung_link_traffic_restore(crew->traffic, cluster);
        rung_cluster_wake_at_next_tick(cluster);
    }
    if (order.job & RUNG_JOB_SETTLE)
        rung_cluster_call_hook(cluster, RUNG_HOOK_SETTLE);
    if (order.job & RUNG_JOB_CLEAR)
        rung_cluster_clear_statistics(cluster);
    if (order.job & RUNG_JOB_FINISH)
        rung_cluster_call_hook(cluster, RUNG_HOOK_FINISH);
    if (order.job & RUNG_JOB_RELEASE) {
        rung_cluster_call_hook(cluster, RUNG_HOOK_RELEASE);
        rung_cluster_clear_statistics(cluster);
        rung_cluster_free_holdings(cluster);
    }
}

static rung_cycle run_guarded(const struct rung_crew *crew, uint32_t number,
                              const struct rung_order *order)
{
    struct rung_cluster *cluster = crew->plan.clusters[number];
    if (setjmp(cluster->escape))
        return RUNG_IDLE;
    if (order->job & RUNG_JOB_IMPORT)
        rung_exchange_import(crew->exchange, number);
    if (order->job & (RUNG_JOB_TRANSFER | RUNG_JOB_WORK))
        return cluster->meter ? run_timed_phases(crew, cluster, *order)
                              : run_phases(crew, cluster, *order);
    run_chores(crew, cluster, *order);
    rung_netlist_let_go(crew->plan.topology);
    return RUNG_IDLE;
}

static bool create_cluster(struct rung_crew *crew, uint32_t number)
{
    struct rung_cluster *cluster =
        rung_cluster_create(&crew->plan, number, &crew->create_errors[number]);
    rung_netlist_let_go(crew->plan.topology);
    if (!cluster)
        return false;
    cluster->channels = crew->channels;
    cluster->commons = crew->commons;
    if (crew->meters.workers)
        cluster->meter = &crew->meters.workers[number / crew->plan.clusters_per_worker];
    crew->plan.clusters[number] = cluster;
    return true;
}

/* The report's flags say whether a cluster has news. */
static void run_cluster(struct rung_crew *crew, uint32_t number, const struct rung_order *order,
                        struct rung_report *report)
{
    struct rung_cluster *cluster = crew->plan.clusters[number];
    if (order->job == RUNG_JOB_CREATE) {
        report->flags |= !create_cluster(crew, number);
    } else if (order->job == RUNG_JOB_DESTROY) {
        rung_cluster_destroy(cluster);
    } else {
        report->next = rung_earlier(report->next, run_guarded(crew, number, order));
        report->flags |= cluster->has_news;
    }
}

/* A window is known by its end. The ladder orders all else, so the claim needs no fence. */
static bool claim(struct rung_crew *crew, uint32_t number, rung_cycle window)
{
    return atomic_exchange_explicit(&crew->claims[number], window, memory_order_relaxed) != window;
}

/*
 * A worker that is done with its own clusters takes its neighbour's, from the back. They are in
 * nobody's cache anyway, and a host's cores are seldom equally fast.
 */
static void share_window(struct rung_crew *crew, uint32_t worker, const struct rung_order *order,
                         struct rung_report *report)
{
    uint32_t each = crew->clusters_per_thread;
    for (uint32_t i = 0; i < each && claim(crew, worker * each + i, order->to); i++)
        run_cluster(crew, worker * each + i, order, report);
    uint32_t neighbour = (worker + 1) % crew->plan.workers;
    for (uint32_t i = each; i-- > 0 && claim(crew, neighbour * each + i, order->to);)
        run_cluster(crew, neighbour * each + i, order, report);
}

static bool give_head_starts(struct rung_crew *crew, uint32_t thread)
{
    uint32_t each = crew->clusters_per_thread / crew->plan.clusters_per_worker;
    bool done = true;
    for (uint32_t worker = thread * each; worker < (thread + 1) * each; worker++)
        done &= rung_head_starts_give(crew->head_starts, worker,
                                      crew->meters.workers ? &crew->meters.workers[worker] : NULL);
    return done;
}

static struct rung_report run_step(void *context, uint32_t worker, struct rung_order order)
{
    struct rung_crew *crew = context;
    struct rung_report report = {.next = RUNG_IDLE};
    uint32_t each = crew->clusters_per_thread;
    if (order.job == RUNG_JOB_HEAD_START) {
        report.flags = !give_head_starts(crew, worker);
        return report;
    }
    if (crew->claims && (order.job & RUNG_JOB_WORK)) {
        share_window(crew, worker, &order, &report);
        return report;
    }
    for (uint32_t number = worker * each; number < (worker + 1) * each; number++)
        run_cluster(crew, number, &order, &report);
    return report;
}

/* A worker that has lost its CPU takes no head start, and then holds nobody up. */
static struct rung_report offer_head_starts(struct rung_crew *crew, struct rung_order order)
{
    /* One that was late for the last offer may already have failed in this step. */
    struct rung_report report = rung_ladder_offer(crew->ladder, order);
    report.flags |= run_step(crew, 0, order).flags;
    if (!rung_head_starts_all_went_to(crew->head_starts, 0))
        report.flags |= rung_ladder_close_offer(crew->ladder).flags;
    return report;
}

struct rung_report rung_crew_step(struct rung_crew *crew, struct rung_order order)
{
    if (crew->is_solo && order.job == RUNG_JOB_HEAD_START)
        return offer_head_starts(crew, order);
    if (crew->is_solo && order.job & (RUNG_JOB_TRANSFER | RUNG_JOB_WORK))
        return run_step(crew, 0, order);
    return rung_ladder_step(crew->ladder, order);
}

static struct rung_report step_alone(struct rung_crew *crew, enum rung_job job)
{
    rung_ladder_enter(crew->ladder);
    struct rung_report report = rung_ladder_step(crew->ladder, (struct rung_order){.job = job});
    rung_ladder_leave(crew->ladder);
    return report;
}

static bool plan_head_starts(struct rung_crew *crew, const struct rung_options *options)
{
    const struct rung_plan *plan = &crew->plan;
    if (plan->workers == 1 || !rung_head_start_count(plan->topology, options))
        return true;
    crew->head_starts = rung_head_starts_create(plan, options);
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        plan->clusters[i]->head_starts = crew->head_starts;
    crew->is_solo = options->scheduler == RUNG_SCHEDULER_INLINE &&
                    plan->first_member[plan->clusters_per_worker] == plan->topology->unit_count;
    return crew->head_starts;
}

static bool start(struct rung_crew *crew, const struct rung_options *options,
                  struct rung_error *error)
{
    crew->create_errors = calloc(crew->plan.cluster_count, sizeof *crew->create_errors);
    crew->channels = calloc((size_t)crew->plan.channel_count + 1, sizeof *crew->channels);
    if (!crew->create_errors || !crew->channels ||
        (options->profile && !rung_meters_init(&crew->meters, &crew->plan)))
        return rung_error_no_memory(error);
    uint32_t threads = options->rehearse ? 1 : options->threads;
    crew->clusters_per_thread = crew->plan.cluster_count / threads;
    /* A profile is to show the partition's balance, not what sharing makes of it. */
    if (threads > 1 && crew->clusters_per_thread > 1 && !options->profile) {
        crew->claims = calloc(crew->plan.cluster_count, sizeof *crew->claims);
        if (!crew->claims)
            return rung_error_no_memory(error);
    }
    struct rung_ladder_config config = {
        .workers = threads,
        .sync = options->sync,
        .scheduler = options->scheduler,
        .phase = run_step,
        .context = crew,
        .rivals = options->ranks ? options->ranks->on_host - 1 : 0,
    };
    crew->ladder = rung_ladder_create(&config, error);
    if (!crew->ladder)
        return false;
    if (!step_alone(crew, RUNG_JOB_CREATE).flags)
        return plan_head_starts(crew, options) || rung_error_no_memory(error);
    *error = *rung_crew_failure(crew);
    return false;
}

struct rung_crew *rung_crew_create(const struct rung_topology *topology,
                                   const struct rung_options *options, struct rung_commons *commons,
                                   struct rung_error *error)
{
    /* On lines of its own, since every worker reads it in every step. */
    enum {
        LINES = 128
    };
    struct rung_crew *crew = aligned_alloc(LINES, (sizeof *crew + LINES - 1) / LINES * LINES);
    if (!rung_ranks_agree(options->ranks, crew || rung_error_no_memory(error), error) || !crew) {
        free(crew);
        return NULL;
    }
    *crew = (struct rung_crew){.commons = commons, .seed = options->seed};
    bool done = rung_plan_init(&crew->plan, topology, options, error) &&
                rung_ranks_agree(options->ranks, start(crew, options, error), error);
    if (done && options->ranks) {
        crew->exchange = rung_exchange_create(&crew->plan, crew->channels, error);
        done = crew->exchange != NULL;
    }
    if (done)
        return crew;
    rung_crew_destroy(crew);
    return NULL;
}

void rung_crew_destroy(struct rung_crew *crew)
{
    if (!crew)
        return;
    if (crew->ladder)
        step_alone(crew, RUNG_JOB_DESTROY);
    rung_ladder_destroy(crew->ladder);
    rung_exchange_destroy(crew->exchange);
    rung_head_starts_destroy(crew->head_starts);
    rung_channels_destroy(crew->channels, crew->plan.channel_count);
    rung_meters_finish(&crew->meters);
    rung_plan_finish(&crew->plan);
    free((void *)crew->claims);
    free(crew->create_errors);
    free(crew);
}

const struct rung_error *rung_crew_failure(const struct rung_crew *crew)
{
    const struct rung_failure *first = rung_head_starts_failure(crew->head_starts);
    for (uint32_t i = 0; i < crew->plan.cluster_count; i++) {
        const struct rung_cluster *cluster = crew->plan.clusters[i];
        if (!cluster)
            return &crew->create_errors[i];
        if (rung_cluster_has_failed(cluster) &&
            (!first || rung_failure_precedes(&cluster->failure, first)))
            first = &cluster->failure;
    }
    return first ? &first->error : NULL;
}
