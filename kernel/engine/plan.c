#include "engine/plan.h"

#include "engine/catalog.h"
#include "engine/division.h"

#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

/* A sparse link walks through its whole ring, so past these sizes mail touches less memory. */
enum {
    RING_LATENCY_MAX = 16,
    RING_WIDTH_MAX = 8,
    RING_WORDS_MAX = 512
};

enum {
    CLUSTER_LINKS_MAX = 40000,
    /* With fewer for each worker, there is too little work to hide a message behind. */
    INLAND_LINKS_MIN = 500
};

/* Longer windows gain nothing, while signals and a trace's records wait for a window's end. */
enum {
    WINDOW_MAX = 256
};

_Static_assert(sizeof(struct rung_slot) == sizeof(struct rung_letter), "routes size both alike");

/* All that a link's route depends on. */
struct route_key {
    uint32_t shape;
    uint32_t is_plain, is_tapped;
    uint32_t from_cluster, to_cluster;
    uint32_t from_period, to_period;
};

static void seat_units(struct rung_plan *plan, const uint32_t *cluster_of)
{
    uint32_t units = plan->topology->unit_count;
    for (uint32_t unit = 0; unit < units; unit++) {
        plan->seats[unit].cluster = cluster_of[unit];
        if (rung_plan_holds(plan, unit))
            plan->first_member[cluster_of[unit]]++;
    }
    for (uint32_t cluster = 1; cluster <= plan->cluster_count; cluster++)
        plan->first_member[cluster] += plan->first_member[cluster - 1];
    for (uint32_t unit = units; unit-- > 0;) {
        if (rung_plan_holds(plan, unit))
            plan->members[--plan->first_member[cluster_of[unit]]] = unit;
    }
}

/* Whether the port is no long array, and its messages have their struct's size. */
static bool is_plain(const struct rung_plan *plan, struct rung_netlist_end end, uint32_t shape)
{
    const struct rung_row *row = &rung_plan_type(plan, end.unit)->rows[end.row];
    return rung_plan_has_singles(plan, end.unit, end.row) &&
           row->message()->size == plan->topology->shapes[shape].message_size;
}

static bool is_tapped(const struct rung_observer *observer, const struct rung_netlist_link *link)
{
    return observer && observer->taps_links &&
           (observer->tapped[link->from.unit] || observer->tapped[link->to.unit]);
}

static struct route_key key_of(const struct rung_plan *plan, const struct rung_netlist_link *link)
{
    const struct rung_topology *topology = plan->topology;
    return (struct route_key){
        .shape = link->shape,
        .is_plain =
            is_plain(plan, link->from, link->shape) && is_plain(plan, link->to, link->shape),
        .is_tapped = is_tapped(plan->observer, link),
        .from_cluster = plan->seats[link->from.unit].cluster,
        .to_cluster = plan->seats[link->to.unit].cluster,
        .from_period = topology->units[link->from.unit].period,
        .to_period = topology->units[link->to.unit].period,
    };
}

static bool make_route(const struct rung_plan *plan, struct route_key key,
                       struct rung_catalog *channels, struct rung_route *route)
{
    const struct rung_netlist_shape *shape = &plan->topology->shapes[key.shape];
    *route = (struct rung_route){
        .latency = shape->latency,
        .width = shape->width,
        .capacity = shape->capacity,
        .message_size = shape->message_size,
        .words = (uint32_t)(sizeof(struct rung_letter) + shape->message_size + 7) / 8,
        .is_tapped = key.is_tapped,
        .forth = {key.to_cluster, key.to_period, RUNG_NONE},
        .back = {key.from_cluster, key.from_period, RUNG_NONE},
    };
    if (key.from_cluster == key.to_cluster && key.to_cluster >= plan->cluster_count)
        return true;
    if (key.from_cluster == key.to_cluster) {
        route->is_ring = key.is_plain && !key.is_tapped && key.from_period == 1 &&
                         key.to_period == 1 && shape->width <= RING_WIDTH_MAX &&
                         shape->latency <= RING_LATENCY_MAX &&
                         (uint64_t)shape->capacity * route->words <= RING_WORDS_MAX;
        return true;
    }
    route->forth.channel =
        rung_catalog_add(channels, &(struct rung_channel_ends){key.from_cluster, key.to_cluster});
    route->back.channel =
        rung_catalog_add(channels, &(struct rung_channel_ends){key.to_cluster, key.from_cluster});
    return route->forth.channel != RUNG_NONE && route->back.channel != RUNG_NONE;
}

static bool number_routes(struct rung_plan *plan, struct rung_catalog *keys)
{
    const struct rung_topology *topology = plan->topology;
    for (uint32_t link = 0; link < topology->link_count; link++) {
        rung_netlist_pass(topology, link);
        struct route_key key = key_of(plan, &topology->links[link]);
        uint32_t number = rung_catalog_add(keys, &key);
        if (number == RUNG_NONE)
            return false;
        plan->route_of[link] = number + 1;
    }
    return true;
}

static void limit_windows(struct rung_plan *plan)
{
    for (uint32_t i = 1; i < plan->route_count; i++) {
        const struct rung_route *route = &plan->routes[i];
        uint32_t from = route->back.cluster;
        uint32_t to = route->forth.cluster;
        if (rung_plan_rank(plan, from) != rung_plan_rank(plan, to))
            plan->window = rung_earlier(plan->window, route->latency);
        else if (from != to && from < plan->cluster_count)
            plan->step = rung_earlier(plan->step, route->latency);
    }
    if (!plan->ranks)
        plan->window = plan->step;
}

static bool route_links(struct rung_plan *plan)
{
    struct rung_catalog keys = {.key_size = sizeof(struct route_key)};
    struct rung_catalog channels = {.key_size = sizeof(struct rung_channel_ends)};
    bool done = number_routes(plan, &keys);
    plan->route_count = keys.count + 1;
    plan->routes = calloc(plan->route_count, sizeof *plan->routes);
    done = done && plan->routes;
    const struct route_key *key = keys.keys;
    for (uint32_t i = 0; done && i < keys.count; i++)
        done = make_route(plan, key[i], &channels, &plan->routes[i + 1]);
    for (uint32_t link = 0; done && link < plan->topology->link_count; link++)
        plan->routes[plan->route_of[link]].link_count++;
    if (done)
        limit_windows(plan);
    plan->channel_count = channels.count;
    plan->channels = rung_catalog_release(&channels);
    free(rung_catalog_release(&keys));
    return done;
}

static bool list_periods(struct rung_plan *plan)
{
    struct rung_catalog periods = {.key_size = sizeof(uint32_t)};
    bool done = true;
    for (uint32_t unit = 0; done && unit < plan->topology->unit_count; unit++)
        done = rung_catalog_add(&periods, &plan->topology->units[unit].period) != RUNG_NONE;
    plan->period_count = periods.count;
    plan->periods = rung_catalog_release(&periods);
    return done;
}

/*
 * A worker whose share overflows its cache does better with several clusters: it runs each for a
 * whole window while that one's units are in the cache.
 */
static uint32_t clusters_per_worker(const struct rung_topology *topology,
                                    const struct rung_options *options)
{
    if (options->lockstep || options->partition == RUNG_PARTITION_RANDOM ||
        topology->stop_delay == 1)
        return 1;
    for (uint32_t i = 0; i < topology->shape_count; i++) {
        if (topology->shapes[i].latency == 1)
            return 1;
    }
    uint32_t each = 1;
    uint32_t links = topology->link_count / rung_ranks_count(options->ranks);
    while (links / (each * options->threads) > CLUSTER_LINKS_MAX)
        each *= 2;
    return each;
}

static bool splits_borders(const struct rung_topology *topology, const struct rung_options *options)
{
    return options->ranks && !options->lockstep && options->partition != RUNG_PARTITION_RANDOM &&
           topology->stop_delay > 1 &&
           topology->link_count / options->ranks->count / options->threads >= INLAND_LINKS_MIN;
}

/* Units run in the order of `members`, as far as their groups allow. */
static void reorder(uint32_t *members, uint32_t count, enum rung_unit_order order, uint64_t seed)
{
    struct rung_random random = {rung_mix(seed)};
    bool reverses = order == RUNG_ORDER_REVERSED;
    for (uint32_t i = 0; i < (reverses ? count / 2 : count); i++) {
        uint64_t other = reverses ? count - 1 - i : i + rung_random_below(&random, count - i);
        uint32_t unit = members[other];
        members[other] = members[i];
        members[i] = unit;
    }
}

static void heed_observer(struct rung_plan *plan, uint64_t seed)
{
    const struct rung_observer *observer = plan->observer;
    const uint32_t *first = plan->first_member;
    for (uint32_t i = 0; observer->order != RUNG_ORDER_DECLARED && i < plan->cluster_count; i++)
        reorder(plan->members + first[i], first[i + 1] - first[i], observer->order, seed);
}

bool rung_plan_init(struct rung_plan *plan, const struct rung_topology *topology,
                    const struct rung_options *options, struct rung_error *error)
{
    bool splits = splits_borders(topology, options);
    uint32_t each = clusters_per_worker(topology, options);
    uint32_t clusters = options->threads * (splits && each == 1 ? 2 : each);
    /* One more of each, since calloc may answer an empty request with NULL. */
    size_t units = (size_t)topology->unit_count + 1;
    rung_cycle longest = options->lockstep ? 1 : rung_earlier(topology->stop_delay, WINDOW_MAX);
    *plan = (struct rung_plan){
        .topology = topology,
        .observer = options->observer,
        .ranks = options->ranks,
        .workers = options->threads,
        .clusters_per_worker = clusters / options->threads,
        .cluster_count = clusters,
        .is_lockstep = options->lockstep,
        .splits_borders = splits,
        .step = longest,
        .window = longest,
        .members = calloc(units, sizeof *plan->members),
        .first_member = calloc((size_t)clusters + 1, sizeof *plan->first_member),
        .route_of = calloc((size_t)topology->link_count + 1, sizeof *plan->route_of),
        .ring_of = calloc((size_t)topology->link_count + 1, sizeof *plan->ring_of),
        .clusters = calloc(clusters, sizeof(struct rung_cluster *)),
        .seats = calloc(units, sizeof *plan->seats),
        .states = calloc(units, sizeof *plan->states),
        .anchors = calloc(rung_netlist_port_count(topology) + 1, sizeof *plan->anchors),
    };
    uint32_t *cluster_of = calloc(units, sizeof *cluster_of);
    bool has_memory = plan->members && plan->first_member && plan->route_of && plan->ring_of &&
                      plan->seats && plan->states && plan->anchors && plan->clusters && cluster_of;
    bool done = rung_ranks_agree(plan->ranks, has_memory || rung_error_no_memory(error), error) &&
                has_memory && rung_divide(plan, options, cluster_of, error);
    if (done)
        seat_units(plan, cluster_of);
    free(cluster_of);
    if (!done)
        return false;
    if (plan->observer)
        heed_observer(plan, options->seed);
    done = (route_links(plan) && list_periods(plan)) || rung_error_no_memory(error);
    return rung_ranks_agree(plan->ranks, done, error);
}

void rung_plan_finish(struct rung_plan *plan)
{
    free(plan->members);
    free(plan->first_member);
    free(plan->route_of);
    free(plan->ring_of);
    free(plan->routes);
    free(plan->channels);
    free(plan->periods);
    free(plan->clusters);
    free(plan->seats);
    free(plan->states);
    free(plan->anchors);
}
