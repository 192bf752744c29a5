#include "layout.h"

#include "../mem/survey.h"

#include <rung/mode.h>

/*
 * In ticks of the core. An out-of-order one plans about 1,000 ahead, and stops dispatch for what
 * issues later. So the bound phase leaves the rest of a longer miss to the weave phase.
 */
enum {
    HIT_MAX = 512,
    EXPECTED_BELOW_MAX = 256,
};

static const char *const core_ports[SIDES] = {[CODE] = "code", [DATA] = "data"};

static uint32_t count_wired(const struct rung_topology *topology, uint32_t unit, const char *port)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < rung_topology_port_count(topology, unit, port); i++)
        count += rung_topology_sender(topology, unit, port, i).unit != RUNG_NONE;
    return count;
}

static bool is_whole_cache(const struct rung_topology *topology, uint32_t unit, uint32_t clients)
{
    return unit != RUNG_NONE && unit_is(topology, unit, "mem.cache") &&
           number_of(topology, unit, "banks") == 1 &&
           count_wired(topology, unit, "cpu") + count_wired(topology, unit, "up") == clients;
}

/* The cache that serves all first ones and nothing else, or RUNG_NONE. */
static uint32_t find_second(const struct layout *layout, const struct rung_topology *topology)
{
    uint32_t second = rung_topology_receiver(topology, layout->units[DATA], "down", 0).unit;
    uint32_t clients = 0;
    for (uint32_t side = 0; side < SIDES; side++) {
        uint32_t first = layout->units[side];
        if (first == RUNG_NONE)
            continue;
        if (rung_topology_port_count(topology, first, "down") != 1 ||
            rung_topology_receiver(topology, first, "down", 0).unit != second)
            return RUNG_NONE;
        clients++;
    }
    return is_whole_cache(topology, second, clients) ? second : RUNG_NONE;
}

static uint64_t divide_up(uint64_t value, uint64_t divisor)
{
    return (value + divisor - 1) / divisor;
}

/* The first cycle from `cycle` on in which the unit runs. */
static uint64_t in_step(const struct rung_topology *topology, uint32_t unit, uint64_t cycle)
{
    uint32_t period = rung_topology_period(topology, unit);
    return divide_up(cycle, period) * period;
}

/* When the unit behind a link acts on what was sent in `cycle`. */
static uint64_t pass(const struct rung_topology *topology, struct rung_peer to, uint64_t cycle)
{
    uint64_t taken = in_step(topology, to.unit, cycle + to.latency);
    return in_step(topology, to.unit, taken + (uint64_t)number_of(topology, to.unit, "latency"));
}

static uint32_t latency_back(const struct rung_topology *topology, struct rung_peer from)
{
    return rung_topology_receiver(topology, from.unit, from.port, from.index).latency;
}

/* From a cache's request to its answer, if the nearest unit below hits and nothing else moves. */
static uint64_t least_time_below(const struct rung_topology *topology, uint32_t unit)
{
    uint64_t least = RUNG_IDLE;
    for (uint32_t i = 0; i < rung_topology_port_count(topology, unit, "down"); i++) {
        struct rung_peer to = rung_topology_receiver(topology, unit, "down", i);
        if (to.unit == RUNG_NONE)
            continue;
        uint64_t latency = (uint64_t)number_of(topology, to.unit, "latency");
        bool is_network =
            unit_is(topology, to.unit, "mem.crossbar") || unit_is(topology, to.unit, "mem.gateway");
        if (is_network && unit_is(topology, unit, "mem.cache"))
            latency = 2 * latency + least_time_below(topology, to.unit);
        least = rung_earlier(least, to.latency + latency + latency_back(topology, to));
    }
    return least == RUNG_IDLE ? 0 : least;
}

/* The cycles from a core's issue until a cache acts, and from then until the core hears. */
struct way {
    uint64_t down, up;
};

static bool time_side(struct layout *layout, const struct rung_topology *topology, uint32_t core,
                      enum private_level side, struct rung_error *error)
{
    uint32_t first = layout->units[side], last = layout->units[last_level(layout, side)];
    uint32_t period = rung_topology_period(topology, core);
    struct rung_peer to_first = rung_topology_receiver(topology, core, core_ports[side], 0);
    struct way near = {pass(topology, to_first, 0), latency_back(topology, to_first)}, far = near;
    uint64_t probe = in_step(topology, last, (uint64_t)number_of(topology, last, "latency"));
    uint64_t reach = probe;
    if (last != first) {
        struct rung_peer to_last = rung_topology_receiver(topology, first, "down", 0);
        far.down = pass(topology, to_last, near.down);
        far.up += in_step(topology, first, latency_back(topology, to_last));
        struct rung_peer to_above = rung_topology_receiver(topology, last, "up", to_last.index);
        reach = pass(topology, to_above, probe);
        probe = in_step(topology, last, reach + to_last.latency);
    }
    uint64_t last_hit = divide_up(far.down + far.up, period);
    if (last_hit > HIT_MAX)
        return rung_topology_refuse(topology, last, NULL, error,
                                    "only --mode exact can serve it: a hit takes %llu ticks of its "
                                    "core, and the other modes serve %d",
                                    (unsigned long long)last_hit, HIT_MAX);
    uint64_t below =
        rung_earlier(least_time_below(topology, last), (uint64_t)EXPECTED_BELOW_MAX * period);
    layout->sides[side] = (struct side_timing){
        .first_hit = (uint32_t)divide_up(near.down + near.up, period),
        .last_hit = (uint32_t)last_hit,
        .round_trip = (uint32_t)divide_up(far.down + below + far.up, period),
        .lead = (uint32_t)divide_up(far.down, period),
        .tail = (uint32_t)divide_up(far.up, period),
        .probe_delay = (uint32_t)divide_up(probe, period),
        .grace = (int32_t)divide_up(reach, period) - (int32_t)divide_up(near.down, period),
        .mshrs = (uint32_t)number_of(topology, first, "mshrs"),
    };
    return true;
}

static uint32_t longest_wire(const struct side_timing *timing)
{
    uint64_t least = rung_earlier(timing->lead, timing->tail);
    return (uint32_t)rung_later(1, rung_earlier(least, timing->probe_delay / 2));
}

/* The link to a stand-in takes over as much of each way as it can, to let workers meet seldom. */
static void lay_wires(struct layout *layout)
{
    uint32_t wires[SIDES];
    for (uint32_t side = 0; side < SIDES; side++)
        wires[side] =
            layout->units[side] == RUNG_NONE ? RUNG_NONE : longest_wire(&layout->sides[side]);
    if (layout->units[SECOND] != RUNG_NONE)
        wires[CODE] = wires[DATA] = (uint32_t)rung_earlier(wires[CODE], wires[DATA]);
    for (uint32_t side = 0; side < SIDES; side++) {
        struct side_timing *timing = &layout->sides[side];
        if (layout->units[side] == RUNG_NONE)
            continue;
        timing->wire = wires[side];
        timing->lead -= timing->wire;
        timing->tail -= timing->wire;
        timing->grace -= (int32_t)timing->wire;
        timing->probe_delay -=
            (uint32_t)rung_earlier(timing->probe_delay, 2 * (uint64_t)timing->wire);
    }
}

/* A core's record numbers lines of code and of data alike. */
static bool check_lines(const struct layout *layout, const struct rung_topology *topology,
                        struct rung_error *error)
{
    uint32_t code = layout->units[CODE], data = layout->units[DATA];
    if (code == RUNG_NONE || number_of(topology, code, "line") == number_of(topology, data, "line"))
        return true;
    return rung_topology_refuse(
        topology, code, "line", error,
        "only --mode exact can serve it: its lines differ in size from those of %s",
        rung_topology_unit_path(topology, data));
}

bool rung_layout_find(struct layout *layout, const struct rung_topology *topology, uint32_t core,
                      struct rung_error *error)
{
    *layout = (struct layout){0};
    for (uint32_t side = 0; side < SIDES; side++) {
        uint32_t first = rung_topology_receiver(topology, core, core_ports[side], 0).unit;
        if (first != RUNG_NONE && !is_whole_cache(topology, first, 1))
            return rung_topology_refuse(
                topology, core, NULL, error,
                "only --mode exact can serve it: its port '%s' leads to %s, and not to a "
                "mem.cache of one bank that serves this port alone",
                core_ports[side], rung_topology_unit_path(topology, first));
        layout->units[side] = first;
    }
    layout->units[SECOND] = find_second(layout, topology);
    for (uint32_t side = 0; side < SIDES; side++) {
        if (layout->units[side] != RUNG_NONE && !time_side(layout, topology, core, side, error))
            return false;
    }
    lay_wires(layout);
    return check_lines(layout, topology, error);
}
