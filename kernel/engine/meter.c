#include "engine/meter.h"

#include "ranks/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double clock_seconds(void)
{
    double least = INFINITY;
    for (int i = 0; i < 100; i++) {
        double start = rung_seconds();
        least = fmin(least, rung_seconds() - start);
    }
    return least;
}

bool rung_meters_init(struct rung_meters *meters, const struct rung_plan *plan)
{
    meters->workers =
        aligned_alloc(_Alignof(struct rung_meter), plan->workers * sizeof *meters->workers);
    meters->unit_samples = calloc((size_t)plan->topology->unit_count + 1, sizeof(double));
    meters->unit_head_starts = calloc((size_t)plan->topology->unit_count + 1, sizeof(double));
    if (!meters->workers || !meters->unit_samples || !meters->unit_head_starts)
        return false;
    struct rung_meter meter = {.unit_samples = meters->unit_samples,
                               .unit_head_starts = meters->unit_head_starts,
                               .clock_seconds = clock_seconds()};
    for (uint32_t i = 0; i < plan->workers; i++)
        meters->workers[i] = meter;
    return true;
}

void rung_meters_finish(struct rung_meters *meters)
{
    free(meters->workers);
    free(meters->unit_samples);
    free(meters->unit_head_starts);
}

void rung_meters_read(struct rung_meters *meters, uint32_t workers, bool was_window)
{
    double slowest = 0;
    for (uint32_t i = 0; i < workers; i++) {
        slowest = fmax(slowest, meters->workers[i].step_seconds);
        meters->workers[i].step_seconds = 0;
    }
    meters->critical_seconds += slowest;
    meters->windows += was_window;
}

static void compare_windows(struct rung_meters *meters, struct rung_ranks *ranks)
{
    rung_ranks_greatest(ranks, meters->window_nanoseconds, RUNG_METER_WINDOWS);
    for (size_t i = 0; i < RUNG_METER_WINDOWS; i++)
        meters->critical_nanoseconds += meters->window_nanoseconds[i];
    memset(meters->window_nanoseconds, 0, sizeof meters->window_nanoseconds);
}

void rung_meters_end_window(struct rung_meters *meters, struct rung_ranks *ranks)
{
    meters->window_nanoseconds[meters->windows % RUNG_METER_WINDOWS] =
        (uint64_t)ceil(meters->critical_seconds * 1e9);
    meters->critical_seconds = 0;
    if (++meters->windows % RUNG_METER_WINDOWS == 0)
        compare_windows(meters, ranks);
}

static uint32_t worker_of(const struct rung_plan *plan, uint32_t cluster)
{
    return cluster / plan->clusters_per_worker;
}

/* `is_neighbour` is scratch, with a place for each worker of each rank. */
static uint32_t count_neighbours(const struct rung_plan *plan, uint32_t worker, bool *is_neighbour)
{
    memset(is_neighbour, false, (size_t)plan->workers * rung_ranks_count(plan->ranks));
    uint32_t count = 0;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        uint32_t other = worker_of(plan, plan->channels[i].to);
        if (worker_of(plan, plan->channels[i].from) == worker && other != worker) {
            count += !is_neighbour[other];
            is_neighbour[other] = true;
        }
    }
    return count;
}

static uint32_t count_cut_links(const struct rung_plan *plan)
{
    uint32_t count = 0;
    for (uint32_t i = 1; i < plan->route_count; i++) {
        const struct rung_route *route = &plan->routes[i];
        if (worker_of(plan, route->forth.cluster) != worker_of(plan, route->back.cluster))
            count += route->link_count;
    }
    return count;
}

/* Shares a worker's time out among its units and the engine, as its samples suggest. */
static void share_out(const struct rung_meter *meter, const uint32_t *members, uint32_t count,
                      double *unit_seconds)
{
    double sampled = meter->engine_sample;
    for (uint32_t i = 0; i < count; i++)
        sampled += meter->unit_samples[members[i]];
    double scale = sampled > 0 ? (meter->work_seconds - meter->head_start_seconds) / sampled : 0;
    for (uint32_t i = 0; i < count; i++)
        unit_seconds[members[i]] =
            meter->unit_samples[members[i]] * scale + meter->unit_head_starts[members[i]];
}

static void read_workers(const struct rung_meters *meters, const struct rung_plan *plan,
                         struct rung_worker_profile *own, double *unit_seconds, bool *scratch)
{
    for (uint32_t i = 0; i < plan->workers; i++) {
        const struct rung_meter *meter = &meters->workers[i];
        const uint32_t *first = &plan->first_member[(size_t)i * plan->clusters_per_worker];
        double busy = meter->work_seconds + meter->transfer_seconds;
        own[i] = (struct rung_worker_profile){
            .work_seconds = meter->work_seconds,
            .transfer_seconds = meter->transfer_seconds,
            .wait_seconds = fmax(0, meters->run_seconds - busy),
            .units = first[plan->clusters_per_worker] - *first,
            .neighbours = count_neighbours(plan, i, scratch),
        };
        share_out(meter, plan->members + *first, own[i].units, unit_seconds);
    }
}

/* Gives every rank all the words, each of which is zero on all ranks but one. */
static void overlay(struct rung_ranks *ranks, void *bytes, size_t size)
{
    uint64_t *words = rung_ranks_resize(ranks, NULL, size);
    memcpy(words, bytes, size);
    rung_ranks_greatest(ranks, words, size / sizeof *words);
    memcpy(bytes, words, size);
    free(words);
}

static int dearest_first(const void *one, const void *other)
{
    double first = ((const struct rung_type_profile *)one)->seconds;
    double second = ((const struct rung_type_profile *)other)->seconds;
    return (first < second) - (first > second);
}

/* The last is the engine, with all the work that is no unit's. */
static void sum_types(struct rung_type_profile *types, const struct rung_topology *topology,
                      const double *unit_seconds, double work_seconds)
{
    for (uint32_t unit = 0; unit < topology->unit_count; unit++)
        types[topology->units[unit].type].seconds += unit_seconds[unit];
    for (uint32_t i = 0; i < topology->type_count; i++) {
        types[i].name = topology->types[i].type->name;
        work_seconds -= types[i].seconds;
    }
    types[topology->type_count].seconds = fmax(0, work_seconds);
    qsort(types, topology->type_count + 1, sizeof *types, dearest_first);
}

struct rung_profile *rung_meters_report(struct rung_meters *meters, const struct rung_plan *plan)
{
    const struct rung_topology *topology = plan->topology;
    uint32_t worker_count = plan->workers * rung_ranks_count(plan->ranks);
    size_t type_bytes = (topology->type_count + 1) * sizeof(struct rung_type_profile);
    size_t measured_bytes =
        worker_count * sizeof(struct rung_worker_profile) + topology->unit_count * sizeof(double);
    struct rung_profile *profile =
        calloc(1, sizeof *profile + type_bytes + measured_bytes + worker_count * sizeof(bool));
    if (rung_ranks_any(plan->ranks, !profile) || !profile) {
        free(profile);
        return NULL;
    }
    struct rung_type_profile *types = (void *)(profile + 1);
    struct rung_worker_profile *workers = (void *)(types + topology->type_count + 1);
    double *unit_seconds = (void *)(workers + worker_count);
    read_workers(meters, plan, &workers[(size_t)rung_ranks_self(plan->ranks) * plan->workers],
                 unit_seconds, (bool *)(unit_seconds + topology->unit_count));
    double critical_seconds = meters->critical_seconds;
    if (plan->ranks) {
        overlay(plan->ranks, workers, measured_bytes);
        compare_windows(meters, plan->ranks);
        critical_seconds = (double)meters->critical_nanoseconds / 1e9;
    }

    double work_seconds = 0;
    double busy_seconds = 0;
    for (uint32_t i = 0; i < worker_count; i++) {
        work_seconds += workers[i].work_seconds;
        busy_seconds += workers[i].work_seconds + workers[i].transfer_seconds;
    }
    sum_types(types, topology, unit_seconds, work_seconds);
    *profile = (struct rung_profile){
        .worker_count = worker_count,
        .type_count = topology->type_count + 1,
        .clusters = plan->cluster_count * rung_ranks_count(plan->ranks),
        .cut_links = count_cut_links(plan),
        .window_cycles = plan->window,
        .windows = meters->windows,
        .critical_seconds = critical_seconds,
        .imbalance = busy_seconds > 0 ? critical_seconds * worker_count / busy_seconds : 1,
        .workers = workers,
        .types = types,
        .unit_seconds = unit_seconds,
    };
    return profile;
}
