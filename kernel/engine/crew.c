/* The workers' side of a step: the local scheduler of the paper. */
#include "engine/channel.h"
#include "engine/simulation.h"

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

static void run_chores(const struct rung_crew *crew, struct rung_cluster *cluster,
                       struct rung_order order)
{
    cluster->core.now = order.from;
    if (order.job & RUNG_JOB_POPULATE)
        rung_cluster_populate(cluster, crew->options.seed);
    if (order.job & RUNG_JOB_SETTLE)
        rung_cluster_call_hook(cluster, RUNG_HOOK_SETTLE);
    if (order.job & RUNG_JOB_CLEAR)
        rung_cluster_clear_statistics(cluster);
    if (order.job & RUNG_JOB_FINISH)
        rung_cluster_call_hook(cluster, RUNG_HOOK_FINISH);
}

static rung_cycle run_guarded(const struct rung_crew *crew, struct rung_cluster *cluster,
                              const struct rung_order *order)
{
    if (setjmp(cluster->escape))
        return RUNG_IDLE;
    if (order->job & (RUNG_JOB_TRANSFER | RUNG_JOB_WORK))
        return run_phases(crew, cluster, *order);
    run_chores(crew, cluster, *order);
    return RUNG_IDLE;
}

static bool create_cluster(struct rung_crew *crew, uint32_t number)
{
    struct rung_cluster *cluster =
        rung_cluster_create(&crew->plan, number, &crew->create_errors[number]);
    if (!cluster)
        return false;
    cluster->channels = crew->channels;
    cluster->commons = &crew->commons;
    crew->plan.clusters[number] = cluster;
    return true;
}

struct rung_report rung_crew_run(struct rung_crew *crew, uint32_t first, uint32_t end,
                                 struct rung_order order)
{
    struct rung_report report = {.next = RUNG_IDLE};
    for (uint32_t number = first; number < end; number++) {
        struct rung_cluster *cluster = crew->plan.clusters[number];
        if (order.job == RUNG_JOB_CREATE) {
            report.flags |= !create_cluster(crew, number);
        } else if (order.job == RUNG_JOB_DESTROY) {
            rung_cluster_destroy(cluster);
        } else {
            rung_cycle next = run_guarded(crew, cluster, &order);
            report.next = rung_earlier(next, report.next);
            report.flags |= cluster->has_news;
        }
    }
    return report;
}

struct rung_report rung_crew_phase(void *context, uint32_t worker, struct rung_order order)
{
    struct rung_crew *crew = context;
    uint32_t each = crew->plan.cluster_count / crew->workers;
    return rung_crew_run(crew, worker * each, (worker + 1) * each, order);
}
