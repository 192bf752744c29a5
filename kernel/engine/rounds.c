/*
 * The scheduler's steps on a run that spans ranks. Every rank runs the same scheduler on the same
 * facts, so all take the same steps, and none needs to give orders.
 */
#include "engine/exchange.h"
#include "engine/simulation.h"

#include <rung/internal/ranks.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In a report's flags. The first is what a cluster's `has_news` becomes. */
enum {
    HAS_NEWS = 1 << 0,
    WANTS_PAUSE = 1 << 1
};

/* What a rank's units have done. The failed unit's path follows, then the cycles of resets. */
struct bulletin {
    struct rung_error error;
    rung_cycle failed_at, stop_at;
    size_t path_size;
};

struct assembly {
    struct rung_simulation *simulation;
    struct rung_failure first;
    char *first_path;
};

static void write_bulletin(const struct rung_simulation *simulation, FILE *stream)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_failure first = {simulation->failure, RUNG_IDLE, ""};
    rung_cycle stop_at = RUNG_IDLE;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        if (rung_failure_precedes(&plan->clusters[i]->failure, &first))
            first = plan->clusters[i]->failure;
        stop_at = rung_earlier(stop_at, plan->clusters[i]->requests.stop_at);
    }
    struct bulletin head = {first.error, first.cycle, stop_at, strlen(first.path) + 1};
    (void)fwrite(&head, sizeof head, 1, stream);
    (void)fwrite(first.path, 1, head.path_size, stream);
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        struct rung_requests *requests = &plan->clusters[i]->requests;
        while (requests->reset_count)
            (void)fwrite(&requests->resets[--requests->reset_count], sizeof(rung_cycle), 1, stream);
        plan->clusters[i]->has_news = false;
    }
}

static _Noreturn void give_up(const struct rung_simulation *simulation)
{
    rung_ranks_abort(simulation->options.ranks, "out of memory");
}

static void read_bulletin(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct assembly *assembly = context;
    struct rung_simulation *simulation = assembly->simulation;
    const struct bulletin *head = bytes;
    struct rung_failure failure = {head->error, head->failed_at, (const char *)(head + 1)};
    if (rung_failure_precedes(&failure, &assembly->first)) {
        free(assembly->first_path);
        assembly->first = failure;
        assembly->first.path = assembly->first_path = strdup(failure.path);
        if (!assembly->first_path)
            give_up(simulation);
    }
    simulation->stop_at = rung_earlier(simulation->stop_at, head->stop_at);
    for (size_t at = sizeof *head + head->path_size; at < size; at += sizeof(rung_cycle)) {
        rung_cycle reset;
        memcpy(&reset, (const char *)bytes + at, sizeof reset);
        if (!rung_simulation_add_reset(simulation, reset))
            give_up(simulation);
    }
}

static bool share_news(struct rung_simulation *simulation)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&bytes, &size);
    if (!stream)
        give_up(simulation);
    write_bulletin(simulation, stream);
    if (ferror(stream) || fclose(stream) != 0)
        give_up(simulation);
    struct assembly assembly = {.simulation = simulation};
    rung_ranks_gather_everywhere(simulation->options.ranks, bytes, size, read_bulletin, &assembly);
    free(bytes);
    free(assembly.first_path);
    simulation->failure = assembly.first.error;
    return simulation->failure.kind == RUNG_ERROR_NONE;
}

static uint32_t own_flags(const struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    bool has_news = simulation->failure.kind != RUNG_ERROR_NONE;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        has_news |= plan->clusters[i]->has_news;
    return has_news ? HAS_NEWS : 0;
}

static uint32_t pause_flag(const struct rung_simulation *simulation)
{
    return atomic_load_explicit(&simulation->pause_wanted, memory_order_relaxed) ? WANTS_PAUSE : 0;
}

bool rung_simulation_convene(struct rung_simulation *simulation)
{
    struct rung_report verdict = rung_exchange_catch_up(
        simulation->crew->exchange, own_flags(simulation) | pause_flag(simulation));
    simulation->next = rung_later(verdict.next, simulation->now);
    simulation->is_pausing = verdict.flags & WANTS_PAUSE;
    return !(verdict.flags & HAS_NEWS) || share_news(simulation);
}

static void end_step(struct rung_crew *crew)
{
    const struct rung_plan *plan = &crew->plan;
    for (uint32_t i = 0; plan->observer && plan->observer->tapped && i < plan->cluster_count; i++)
        rung_journal_complete(plan->clusters[i]);
    if (crew->meters.workers)
        rung_meters_read(&crew->meters, plan->workers, false);
}

/* Where links between this rank's clusters are shorter, a window takes several steps. */
static struct rung_report run_own_steps(struct rung_crew *crew, struct rung_order window)
{
    struct rung_order order = window;
    for (uint32_t steps = 1;; steps++) {
        order.to = rung_earlier(order.from + crew->plan.step, window.to);
        struct rung_report report = rung_ladder_step(crew->ladder, order);
        end_step(crew);
        order.from = rung_later(report.next, order.to);
        order.job = RUNG_JOB_TRANSFER | RUNG_JOB_WORK;
        if (order.from < window.to && !(report.flags && rung_crew_failure(crew)))
            continue;
        /* A report covers only what its own step has sent. */
        if (steps > 1 && report.next > window.to && rung_exchange_has_mail(crew->exchange))
            report.next = window.to;
        return report;
    }
}

/* A rank that has failed idles until the others know. One of them may have failed even earlier. */
static bool run_window(struct rung_simulation *simulation, struct rung_order order)
{
    struct rung_crew *crew = simulation->crew;
    struct rung_report report = {order.to, HAS_NEWS};
    if (!simulation->has_unshared_failure)
        report = run_own_steps(crew, order);
    simulation->has_unshared_failure = report.flags && rung_crew_failure(crew);
    report.flags |= pause_flag(simulation);
    struct rung_report verdict =
        rung_exchange_send(crew->exchange, report, !simulation->has_unshared_failure);
    simulation->next = rung_later(verdict.next, order.to);
    if (crew->meters.workers)
        rung_meters_end_window(&crew->meters, crew->plan.ranks);
    /* A census makes calls that no earlier report foresaw. */
    return (!verdict.flags && !(order.job & RUNG_JOB_CENSUS)) ||
           rung_simulation_convene(simulation);
}

bool rung_simulation_step_ranks(struct rung_simulation *simulation, struct rung_order order)
{
    if (order.job & RUNG_JOB_TRANSFER)
        order.job |= RUNG_JOB_IMPORT;
    if (order.job & RUNG_JOB_WORK)
        return run_window(simulation, order);
    /* A failure that is still on its way ends the run before this step. */
    if (!(order.job & RUNG_JOB_TRANSFER) && !rung_simulation_convene(simulation))
        return false;
    if (!simulation->has_unshared_failure)
        rung_ladder_step(simulation->crew->ladder, order);
    return rung_simulation_convene(simulation);
}
