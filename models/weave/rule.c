/* How the modes `bound` and `bound-weave` rewrite a topology. */
#include "../mem/survey.h"
#include "layout.h"
#include "roads.h"

#include <math.h>
#include <rung/internal/rewrite.h>
#include <stdlib.h>

enum {
    PLENTY = 1 << 10, /* what a unit has of anything, where that is not to limit it */
    /* Where the units are divided, cores go evenly, and their bound phase with them. */
    CORE_WEIGHT = 200,
    CLIENT_WEIGHT = 8, /* of a shared cache, for each cache that is wired straight to it */
};

struct rule {
    struct rung_rewrite *rewrite;
    const struct rung_topology *exact;
    struct rung_error *error;
    bool has_contention;
    bool *is_private; /* by unit */
};

static void join(const struct rule *rule, struct rung_end one, struct rung_end other,
                 uint32_t latency)
{
    rung_rewrite_link(rule->rewrite, one, other, latency, 1);
    rung_rewrite_link(rule->rewrite, other, one, latency, 1);
}

/* The exact links to the private caches stay, and tell the stand-ins' inherited init what they did.
 */
static void take_over_caches(const struct rule *rule, uint32_t core, const struct layout *layout)
{
    static const char *const outlets[LEVELS] = {"code_misses", "data_misses", "data_misses"};
    uint32_t period = rung_topology_period(rule->exact, core);
    uint32_t slowest = rung_topology_receiver(rule->exact, core, "threads", 0).latency;
    for (uint32_t level = 0; level < LEVELS; level++) {
        uint32_t cache = layout->units[level];
        if (cache == RUNG_NONE)
            continue;
        rule->is_private[cache] = true;
        rung_rewrite_extend(rule->rewrite, cache, "weave.cache");
        rung_rewrite_set(rule->rewrite, cache, "is_second", level == SECOND);
        rung_rewrite_link(rule->rewrite, (struct rung_end){core, tally_port(level), 0},
                          (struct rung_end){cache, "tally", 0}, slowest, 1);
        if (level == SECOND || last_level(layout, level) == level)
            join(rule, (struct rung_end){core, outlets[level], 0},
                 (struct rung_end){cache, "core", 0},
                 layout->sides[level == CODE ? CODE : DATA].wire * period);
    }
}

static bool rewrite_core(const struct rule *rule, uint32_t core)
{
    const struct rung_topology *exact = rule->exact;
    bool is_in_order = unit_is(exact, core, "cpu.inorder");
    if (!is_in_order && !unit_is(exact, core, "cpu.ooo"))
        return rung_topology_refuse(exact, core, NULL, rule->error,
                                    "only --mode exact can serve a core of the type %s; the other "
                                    "modes serve cpu.inorder and cpu.ooo",
                                    rung_topology_unit_type(exact, core)->name);
    if (number_of(exact, core, "buffered_lines") != 0)
        return rung_topology_refuse(exact, core, "buffered_lines", rule->error,
                                    "only --mode exact can serve a core with a buffer; the other "
                                    "modes gain nothing from one");
    struct layout layout;
    if (!rung_layout_find(&layout, exact, core, rule->error))
        return false;
    rung_rewrite_extend(rule->rewrite, core, is_in_order ? "weave.inorder" : "weave.ooo");
    rung_rewrite_weigh(rule->rewrite, core, CORE_WEIGHT);
    take_over_caches(rule, core, &layout);
    return true;
}

/* A core is whatever takes threads from a scheduler. */
static bool rewrite_cores(const struct rule *rule)
{
    const struct rung_topology *exact = rule->exact;
    uint32_t cores = 0;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(exact); unit++) {
        if (unit_is(exact, unit, "mem.tester"))
            return rung_topology_refuse(exact, unit, NULL, rule->error,
                                        "only --mode exact can serve a mem.tester");
        uint32_t scheduler = rung_topology_receiver(exact, unit, "threads", 0).unit;
        if (scheduler == RUNG_NONE || !unit_is(exact, scheduler, "cpu.scheduler"))
            continue;
        if (!rewrite_core(rule, unit))
            return false;
        cores++;
    }
    return cores || rung_topology_refuse(exact, 0, NULL, rule->error,
                                         "only --mode exact can serve it, as the topology has no "
                                         "cpu.inorder or cpu.ooo on a cpu.scheduler");
}

/* Whether the fabric joins gateways and nothing else. Any other stays as it is. */
static bool carries_only_memory(const struct rule *rule, const struct roads *roads, uint32_t fabric)
{
    uint32_t gateways = 0;
    for (uint32_t unit = 0; unit < roads->map->unit_count; unit++) {
        gateways += roads->ramps[unit].fabric == fabric;
        if (roads->map->sites[unit].fabric != fabric || rung_noc_is_router(rule->exact, unit))
            continue;
        for (uint32_t i = 0; i < rung_topology_port_count(rule->exact, unit, "endpoint"); i++) {
            uint32_t from = rung_topology_sender(rule->exact, unit, "endpoint", i).unit;
            uint32_t to = rung_topology_receiver(rule->exact, unit, "endpoint", i).unit;
            if (from != to || (from != RUNG_NONE && roads->ramps[from].fabric != fabric))
                return false;
        }
    }
    return gateways > 0;
}

/* `l3.gateway[0]` gives `l3.network`, with an index if there are others or the path is taken. */
static uint32_t add_network(const struct rule *rule, const struct roads *roads, uint32_t gateway)
{
    const char *path = rung_topology_unit_path(rule->exact, gateway), *dot = strrchr(path, '.');
    const int stem = dot ? (int)(dot + 1 - path) : 0;
    char name[1024];
    (void)snprintf(name, sizeof name, "%.*snetwork", stem, path);
    if (roads->map->fabric_count > 1 || rung_topology_find(rule->exact, name) != RUNG_NONE)
        (void)snprintf(name, sizeof name, "%.*snetwork[%u]", stem, path,
                       roads->ramps[gateway].fabric);
    return rung_rewrite_add(rule->rewrite, name, "weave.network", gateway);
}

static void merge_fabric(const struct rule *rule, const struct roads *roads, uint32_t fabric)
{
    static const char *const names[] = {"up", "down"};
    uint32_t network = RUNG_NONE;
    for (uint32_t unit = 0; unit < roads->map->unit_count; unit++) {
        if (roads->ramps[unit].fabric == fabric && network == RUNG_NONE)
            network = add_network(rule, roads, unit);
        if (roads->ramps[unit].fabric == fabric || roads->map->sites[unit].fabric == fabric)
            rung_rewrite_remove(rule->rewrite, unit);
    }
    rung_rewrite_set(rule->rewrite, network, "fabric", fabric);
    rung_rewrite_set(rule->rewrite, network, "contention", rule->has_contention);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        struct gateway_port port = {0, RUNG_NONE};
        for (uint32_t index = 0; rung_roads_next_port(roads, rule->exact, fabric, names[i], &port);
             index++)
            rung_rewrite_move(rule->rewrite, (struct rung_end){port.gateway, names[i], port.index},
                              (struct rung_end){network, names[i], index});
    }
}

static bool merge_networks(const struct rule *rule)
{
    struct roads *roads = rung_weave_roads.build(rule->exact, "", rule->error);
    if (!roads)
        return false;
    for (uint32_t fabric = 0; fabric < roads->map->fabric_count; fabric++) {
        if (carries_only_memory(rule, roads, fabric))
            merge_fabric(rule, roads, fabric);
    }
    rung_weave_roads.destroy(roads);
    return true;
}

/* It takes as long as a read of an idle bank whose row is closed. */
static void replace_dram(const struct rule *rule, uint32_t dram)
{
    const struct rung_topology *exact = rule->exact;
    double line = number_of(exact, dram, "line");
    double transfers =
        fmax(number_of(exact, dram, "BL"), 8 * line / number_of(exact, dram, "bus_width"));
    double ticks =
        number_of(exact, dram, "tRCD") + number_of(exact, dram, "CL") + transfers / 2 + 1;
    double cycles = ticks * rung_topology_clock_hz(exact) / number_of(exact, dram, "frequency");
    uint32_t memory =
        rung_rewrite_add(rule->rewrite, rung_topology_unit_path(exact, dram), "mem.fixed", dram);
    rung_rewrite_set(rule->rewrite, memory, "latency", (uint64_t)ceil(cycles));
    rung_rewrite_set(rule->rewrite, memory, "line", (uint64_t)line);
    for (uint32_t port = 0; port < rung_topology_port_count(exact, dram, "up"); port++)
        rung_rewrite_move(rule->rewrite, (struct rung_end){dram, "up", port},
                          (struct rung_end){memory, "up", port});
    rung_rewrite_remove(rule->rewrite, dram);
}

static void remove_contention(const struct rule *rule, uint32_t unit, bool is_cache)
{
    static const char *const limits[] = {"ports", "mshrs"};
    for (size_t i = 0; is_cache && i < sizeof limits / sizeof *limits; i++)
        rung_rewrite_set(rule->rewrite, unit, limits[i],
                         (uint64_t)fmax(PLENTY, number_of(rule->exact, unit, limits[i])));
    if (unit_is(rule->exact, unit, "mem.fixed"))
        rung_rewrite_set(rule->rewrite, unit, "gap", 0);
    if (unit_is(rule->exact, unit, "mem.dram"))
        replace_dram(rule, unit);
}

static void rewrite_shared_side(const struct rule *rule)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(rule->exact); unit++) {
        bool is_cache = unit_is(rule->exact, unit, "mem.cache") && !rule->is_private[unit];
        uint32_t clients = rung_topology_port_count(rule->exact, unit, "up");
        if (is_cache && clients > 1)
            rung_rewrite_weigh(rule->rewrite, unit, clients * CLIENT_WEIGHT);
        if (!rule->has_contention)
            remove_contention(rule, unit, is_cache);
    }
}

static bool apply(struct rule rule)
{
    rule.is_private = calloc(rung_topology_unit_count(rule.exact), sizeof *rule.is_private);
    bool done = rule.is_private && rewrite_cores(&rule) && merge_networks(&rule);
    if (done)
        rewrite_shared_side(&rule);
    free(rule.is_private);
    return done;
}

static bool with_weave(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                       struct rung_error *error)
{
    return apply((struct rule){rewrite, exact, error, true, NULL});
}

static bool without_weave(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                          struct rung_error *error)
{
    return apply((struct rule){rewrite, exact, error, false, NULL});
}

static const struct rung_mode bound_weave = {with_weave}, bound = {without_weave};
RUNG_EXTENSION(bound_weave, RUNG_MODE, "bound-weave", "Cores run ahead, and then meet contention");
RUNG_EXTENSION(bound, RUNG_MODE, "bound", "Cores run ahead, and meet no contention");
