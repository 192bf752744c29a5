/* Turns an endpoint's parameters into its traffic. */
#include "general.h"
#include "survey.h"

#include <math.h>

/* Keeps sums of gaps within 64 bits. */
static const double MEAN_GAP_MAX = 1e15;

static bool check_pattern(void *unit, const struct rung_traffic *traffic, struct rung_grid grid)
{
    const char *lack = rung_pattern_lacks(traffic->traffic, grid);
    bool has_target = traffic->traffic == RUNG_PATTERN_UNIFORM ||
                      traffic->traffic == RUNG_PATTERN_HOTSPOT ||
                      traffic->traffic == RUNG_PATTERN_INCAST;
    if (lack)
        rung_refuse(unit, "traffic", "this traffic needs %s, and there are %u nodes", lack,
                    grid.nodes);
    else if (traffic->target >= (int64_t)grid.nodes)
        rung_refuse(unit, "target", "there is no node %d; they are numbered 0 to %u",
                    traffic->target, grid.nodes - 1);
    else if (traffic->target >= 0 && !has_target)
        rung_refuse(unit, "target", "only uniform, hotspot and incast traffic have a target");
    else if (traffic->flow_bytes && *traffic->flow_sizes)
        rung_refuse(unit, "flow_bytes", "give flow_bytes or flow_sizes, not both");
    else
        return true;
    return false;
}

static int32_t choose_aim(const struct rung_traffic *traffic, struct rung_grid grid,
                          bool sends_to_self)
{
    uint32_t partner =
        rung_pattern_partner(traffic->traffic, grid, traffic->node, traffic->pattern_seed);
    if (partner != RUNG_NONE)
        return (int32_t)partner;
    if (traffic->target >= 0 && traffic->traffic != RUNG_PATTERN_HOTSPOT)
        return traffic->target;
    return sends_to_self ? RUNG_AIM_ANY : RUNG_AIM_ANY_OTHER;
}

static bool is_silent(const struct rung_traffic *traffic, bool sends_to_self)
{
    bool aims_at_self = traffic->aim == (int64_t)traffic->node;
    return traffic->packets == 0 ||
           (aims_at_self && (!sends_to_self || traffic->traffic == RUNG_PATTERN_INCAST));
}

static bool has_file(const struct rung_topology *topology, uint32_t unit, const char *param)
{
    const char *path = rung_topology_text(topology, unit, param);
    return path && *path;
}

static uint32_t coordinator_of(const void *unit)
{
    return rung_topology_receiver(rung_topology_of(unit), rung_self(unit), "control", 0).unit;
}

static enum rung_traffic_role find_role(void *unit, const struct rung_traffic *traffic)
{
    if (!rung_message_size(unit, &traffic->control.out))
        return RUNG_TRAFFIC_ALONE;
    const struct rung_topology *topology = rung_topology_of(unit);
    uint32_t coordinator = coordinator_of(unit);
    if (has_file(topology, coordinator, "replay"))
        return RUNG_TRAFFIC_REPLAYING;
    return has_file(topology, coordinator, "generate") ? RUNG_TRAFFIC_GENERATING
                                                       : RUNG_TRAFFIC_WATCHED;
}

static bool is_plain(const struct rung_traffic *traffic)
{
    return traffic->injection == RUNG_INJECTION_BERNOULLI && !traffic->flow_bytes &&
           !*traffic->flow_sizes && traffic->traffic != RUNG_PATTERN_HOTSPOT &&
           traffic->traffic != RUNG_PATTERN_ALL_TO_ALL;
}

static bool make_general(void *unit, struct rung_traffic *traffic, enum rung_traffic_role role)
{
    rung_array_init(unit, &traffic->general, 1);
    struct rung_traffic_general *general = traffic->general;
    general->role = role;
    general->aim = traffic->aim;
    traffic->aim = RUNG_AIM_GENERAL;
    rung_queue_init(unit, &general->orders);
    rung_queue_init(unit, &general->rotation);
    if (!*traffic->flow_sizes)
        return true;
    if (!rung_share(unit, (void *)&general->sizes, &rung_shared_sizes, traffic->flow_sizes))
        return false;
    if (general->sizes->largest * traffic->size_unit <= (double)RUNG_FLOW_BYTES_MAX)
        return true;
    rung_refuse(unit, "flow_sizes", "a flow may have 2^50 bytes at most");
    return false;
}

/* The cycles that the mean flow takes to send. */
static double mean_cycles(const struct rung_traffic *traffic, double bandwidth)
{
    double bytes = *traffic->flow_sizes ? traffic->general->sizes->mean * traffic->size_unit
                                        : (double)traffic->flow_bytes;
    return bytes > 0 ? fmax(1, bytes / bandwidth) : traffic->packet_cycles;
}

/* A burst's flows come back to back, and the pause after it brings the mean down to the load. */
static void plan_bursts(struct rung_traffic *traffic, double cycles)
{
    traffic->general->burst_gap = (uint64_t)cycles;
    double mean_pause = traffic->burst * (cycles / traffic->load - floor(cycles));
    traffic->chance = rung_chance(1 / (1 + mean_pause));
}

static bool start(void *unit, struct rung_traffic *traffic, struct rung_traffic_site site)
{
    double cycles = mean_cycles(traffic, site.bandwidth);
    if (traffic->nodes == 1 && !site.sends_to_self) {
        rung_refuse(unit, "packets", "there is no other node to send to");
        return false;
    }
    if (cycles > MEAN_GAP_MAX * traffic->load) {
        rung_refuse(unit, "load",
                    "at this load packets would never come; for none, set packets to 0");
        return false;
    }
    if (traffic->injection == RUNG_INJECTION_BURSTY)
        plan_bursts(traffic, cycles);
    else
        traffic->chance = rung_chance(traffic->load / cycles);
    traffic->created_at = rung_random_trials(&traffic->random, traffic->chance) - 1;
    return true;
}

static bool take_opening(void *unit, struct rung_traffic *traffic)
{
    struct rung_traffic_general *general = traffic->general;
    if (!rung_survey_share(unit, &general->survey, coordinator_of(unit)))
        return false;
    const struct rung_survey *survey = general->survey;
    size_t first = rung_survey_opening_of(survey, traffic->node);
    size_t end = rung_survey_opening_of(survey, traffic->node + 1);
    for (size_t i = first; i < end; i++) {
        struct traffic_order *order = rung_queue_push(&general->orders);
        *order = survey->opening[i].order;
        order->flow = (uint32_t)(i - first);
    }
    if (first < end)
        traffic->created_at = survey->opening[first].order.created;
    return true;
}

bool rung_traffic_init(void *unit, struct rung_traffic *traffic, struct rung_traffic_site site)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    uint32_t self = rung_self(unit);
    traffic->node = rung_topology_ordinal(topology, self);
    traffic->nodes = rung_topology_units_of_type(topology, self);
    traffic->created_at = RUNG_IDLE;
    traffic->packet_bytes = site.packet_bytes;
    traffic->packet_cycles = rung_traffic_cycles(site.packet_bytes, site.bandwidth);
    if (traffic->mtu < site.packet_bytes)
        traffic->mtu = site.packet_bytes;
    struct rung_grid grid = {traffic->nodes, site.width ? site.width : traffic->nodes};
    if (!check_pattern(unit, traffic, grid))
        return false;
    if (traffic->target < 0 &&
        (traffic->traffic == RUNG_PATTERN_HOTSPOT || traffic->traffic == RUNG_PATTERN_INCAST))
        traffic->target = 0;
    traffic->aim = choose_aim(traffic, grid, site.sends_to_self);
    bool creates = !is_silent(traffic, site.sends_to_self);

    enum rung_traffic_role role = find_role(unit, traffic);
    if ((role != RUNG_TRAFFIC_ALONE || !is_plain(traffic)) && !make_general(unit, traffic, role))
        return false;
    if (role == RUNG_TRAFFIC_REPLAYING)
        return take_opening(unit, traffic);
    return !creates || start(unit, traffic, site);
}
