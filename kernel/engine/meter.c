#include "engine/meter.h"

#include <math.h>
#include <stdlib.h>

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
    if (!meters->workers || !meters->unit_samples)
        return false;
    struct rung_meter meter = {.unit_samples = meters->unit_samples,
                               .clock_seconds = clock_seconds()};
    for (uint32_t i = 0; i < plan->workers; i++)
        meters->workers[i] = meter;
    return true;
}

void rung_meters_finish(struct rung_meters *meters)
{
    free(meters->workers);
    free(meters->unit_samples);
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

static uint32_t worker_of(const struct rung_plan *plan, uint32_t cluster)
{
    return cluster / plan->clusters_per_worker;
}

static uint32_t count_neighbours(const struct rung_plan *plan, uint32_t worker)
{
    bool is_neighbour[RUNG_THREADS_MAX] = {false};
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
static void share_out(const struct rung_meter *meter, const struct rung_plan *plan,
                      const uint32_t *members, uint32_t count, double *unit_seconds,
                      struct rung_type_profile *types)
{
    double sampled = meter->engine_sample;
    for (uint32_t i = 0; i < count; i++)
        sampled += meter->unit_samples[members[i]];
    double scale = sampled > 0 ? meter->work_seconds / sampled : 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t unit = members[i];
        unit_seconds[unit] = meter->unit_samples[unit] * scale;
        types[plan->topology->units[unit].type].seconds += unit_seconds[unit];
    }
    types[plan->topology->type_count].seconds +=
        sampled > 0 ? meter->engine_sample * scale : meter->work_seconds;
}

static int dearest_first(const void *one, const void *other)
{
    double first = ((const struct rung_type_profile *)one)->seconds;
    double second = ((const struct rung_type_profile *)other)->seconds;
    return (first < second) - (first > second);
}

struct rung_profile *rung_meters_report(const struct rung_meters *meters,
                                        const struct rung_plan *plan)
{
    const struct rung_topology *topology = plan->topology;
    uint32_t type_count = topology->type_count + 1;
    struct rung_profile *profile =
        calloc(1, sizeof *profile + plan->workers * sizeof *profile->workers +
                      type_count * sizeof *profile->types + topology->unit_count * sizeof(double));
    if (!profile)
        return NULL;
    struct rung_worker_profile *workers = (void *)(profile + 1);
    struct rung_type_profile *types = (void *)(workers + plan->workers);
    double *unit_seconds = (void *)(types + type_count);
    for (uint32_t i = 0; i < topology->type_count; i++)
        types[i].name = topology->types[i].type->name;

    double busy_seconds = 0;
    for (uint32_t i = 0; i < plan->workers; i++) {
        const struct rung_meter *meter = &meters->workers[i];
        const uint32_t *first = &plan->first_member[(size_t)i * plan->clusters_per_worker];
        double busy = meter->work_seconds + meter->transfer_seconds;
        workers[i] = (struct rung_worker_profile){
            .work_seconds = meter->work_seconds,
            .transfer_seconds = meter->transfer_seconds,
            .wait_seconds = fmax(0, meters->run_seconds - busy),
            .units = first[plan->clusters_per_worker] - *first,
            .neighbours = count_neighbours(plan, i),
        };
        share_out(meter, plan, plan->members + *first, workers[i].units, unit_seconds, types);
        busy_seconds += busy;
    }
    qsort(types, type_count, sizeof *types, dearest_first);
    *profile = (struct rung_profile){
        .worker_count = plan->workers,
        .type_count = type_count,
        .clusters = plan->cluster_count,
        .cut_links = count_cut_links(plan),
        .window_cycles = plan->window,
        .windows = meters->windows,
        .critical_seconds = meters->critical_seconds,
        .imbalance = busy_seconds > 0 ? meters->critical_seconds * plan->workers / busy_seconds : 1,
        .workers = workers,
        .types = types,
        .unit_seconds = unit_seconds,
    };
    return profile;
}
