#include "hierarchy.h"

#include "survey.h"

#include <math.h>
#include <stdlib.h>

static bool is_network(const struct builder *builder, uint32_t unit)
{
    return unit != RUNG_NONE && builder->hierarchy->members[unit].level_at_up;
}

static bool locate_gateway(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    if (!builder->noc_map)
        builder->noc_map = rung_noc_map.build(topology, "", builder->error);
    if (!builder->noc_map)
        return false;
    struct member *member = &builder->hierarchy->members[unit];
    struct rung_peer peer = rung_topology_receiver(topology, unit, "net", 0);
    if (!unit_is(topology, peer.unit, "noc.interface"))
        return REFUSE(builder, unit, NULL, "its port 'net' must go to a noc.interface");
    member->address = rung_noc_address(builder->noc_map, peer);
    member->network = builder->hierarchy->unit_count + member->address.fabric;
    return true;
}

static bool note_network(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    struct member *member = &builder->hierarchy->members[unit];
    if (extension_of_type(topology, unit, WHOLE_NETWORK))
        member->network = unit;
    else if (!unit_is(topology, unit, "mem.gateway"))
        return true;
    else if (!locate_gateway(builder, unit))
        return false;
    size_t size = sizeof(const struct level *);
    member->level_at_up = calloc(rung_topology_port_count(topology, unit, "up") + 1, size);
    member->level_at_down = calloc(rung_topology_port_count(topology, unit, "down") + 1, size);
    return member->level_at_up && member->level_at_down;
}

static bool check_links_down(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    uint32_t count = rung_topology_port_count(topology, unit, "down");
    for (uint32_t port = 0; port < count; port++) {
        struct rung_peer peer = rung_topology_receiver(topology, unit, "down", port);
        if (peer.unit == RUNG_NONE)
            continue;
        if (strcmp(peer.port, "up") != 0)
            return REFUSE(builder, unit, NULL, "down[%u] must go to a port 'up', not to %s.%s",
                          port, path_of(builder, peer.unit), peer.port);
        if (is_network(builder, peer.unit) && (count > 1 || is_network(builder, unit)))
            return REFUSE(
                builder, unit, NULL,
                "only a cache or a bus can hang on the network of %s, and only by its one "
                "port down[0]",
                path_of(builder, peer.unit));
    }
    return true;
}

static bool check_links_up(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    bool is_cache = unit_is(topology, unit, "mem.cache");
    uint32_t count = rung_topology_port_count(topology, unit, "up");
    if (count > LEVEL_MEMBERS_MAX)
        return REFUSE(builder, unit, NULL, "it has more than %d ports 'up'", LEVEL_MEMBERS_MAX);
    for (uint32_t port = 0; port < count; port++) {
        struct rung_peer peer = rung_topology_sender(topology, unit, "up", port);
        if (peer.unit == RUNG_NONE)
            continue;
        bool is_member = is_coherent(topology, peer.unit);
        if ((is_member || is_network(builder, peer.unit)) && strcmp(peer.port, "down") != 0)
            return REFUSE(builder, unit, NULL, "up[%u] must go to a port 'down', not to %s.%s",
                          port, path_of(builder, peer.unit), peer.port);
        if (!is_member && !is_cache)
            return REFUSE(builder, unit, NULL,
                          "up[%u] goes to %s, but only a cache or a bus can sit there", port,
                          path_of(builder, peer.unit));
        if (is_network(builder, peer.unit) && count > 1)
            return REFUSE(builder, unit, NULL,
                          "it serves on the network of %s, so up[0] must be its only port 'up'",
                          path_of(builder, peer.unit));
    }
    return true;
}

static bool check_links(struct builder *builder, uint32_t unit)
{
    if (!is_coherent(builder->topology, unit) && !is_network(builder, unit))
        return true;
    return check_links_down(builder, unit) && check_links_up(builder, unit);
}

static bool find_level(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    if (!is_coherent(topology, unit))
        return true;
    struct rung_peer peer = rung_topology_receiver(topology, unit, "down", 0);
    if (is_network(builder, peer.unit))
        return rung_level_join(builder, (struct tap){unit, peer.unit, peer.index});
    if (*rung_topology_text(topology, unit, "next"))
        return REFUSE(builder, unit, "next",
                      "'next' has no meaning, since down[0] goes to no network");
    uint32_t count = rung_topology_port_count(topology, unit, "down");
    struct level *level = rung_level_create(builder, count);
    if (!level)
        return false;
    level->server_count = count;
    for (uint32_t port = 0; port < count; port++)
        level->servers[port] =
            (struct tap){rung_topology_receiver(topology, unit, "down", port).unit, unit, port};
    builder->hierarchy->members[unit].below = level;
    return rung_level_arrange(builder, level, unit);
}

enum {
    UNSEEN,
    ON_PATH,
    SOUND
};

/* Only a DRAM that does not wrap has an end. */
static double capacity_of(const struct rung_topology *topology, uint32_t memory)
{
    static const char *const factors[] = {"channels", "ranks",   "bank_groups", "banks",
                                          "rows",     "columns", "bus_width"};
    if (!unit_is(topology, memory, "mem.dram") || number_of(topology, memory, "wrap") != 0)
        return INFINITY;
    double bits = 1;
    for (size_t i = 0; i < sizeof factors / sizeof factors[0]; i++)
        bits *= number_of(topology, memory, factors[i]);
    return bits / 8;
}

/* Memories share the lines evenly, so the smallest sets the end for all. */
static double reach_of(const struct builder *builder, const struct level *level)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < level->server_count; i++) {
        uint32_t server = level->servers[i].unit;
        double reach = level->kind == SERVED_BY_MEMORY
                           ? capacity_of(builder->topology, server) * level->server_count
                           : builder->hierarchy->members[server].below->reach;
        least = reach < least ? reach : least;
    }
    return least;
}

/* Follows the levels down to memory. */
static bool check_descent(struct builder *builder, uint32_t unit)
{
    struct member *member = &builder->hierarchy->members[unit];
    if (!member->below || member->mark == SOUND)
        return true;
    if (member->mark == ON_PATH)
        return REFUSE(builder, unit, "next", "it lies below itself");
    member->mark = ON_PATH;
    double line = number_of(builder->topology, unit, "line");
    /* Thousands of clients may share a level. Once it is checked, one server stands for all. */
    struct level *level = member->below;
    for (uint32_t i = 0; i < (level->reach > 0 ? 1 : level->server_count); i++) {
        uint32_t server = level->servers[i].unit;
        double other = number_of(builder->topology, server, "line");
        if (other == 0)
            return REFUSE(builder, unit, NULL,
                          "%s, below it, is no memory: it has no parameter 'line'",
                          path_of(builder, server));
        if (other != line)
            return REFUSE(builder, unit, "line",
                          "its lines have %.0f bytes, but those of %s have %.0f", line,
                          path_of(builder, server), other);
        if (!check_descent(builder, server))
            return false;
    }
    if (level->reach == 0)
        level->reach = reach_of(builder, level);
    member->mark = SOUND;
    return true;
}

static void include_below(struct hierarchy *hierarchy, uint32_t unit, double bytes)
{
    struct level *level = hierarchy->members[unit].below;
    if (!level)
        return;
    if (level->kind != SERVED_BY_BUS)
        level->included += bytes;
    for (uint32_t i = 0; level->kind == SERVED_BY_BUS && i < level->server_count; i++)
        include_below(hierarchy, level->servers[i].unit, bytes);
}

static bool note_size(struct builder *builder, uint32_t unit)
{
    if (unit_is(builder->topology, unit, "mem.cache"))
        include_below(builder->hierarchy, unit, number_of(builder->topology, unit, "size"));
    return true;
}

static void hand_sizes_to_servers(struct hierarchy *hierarchy)
{
    for (const struct level *level = hierarchy->levels; level; level = level->next) {
        for (uint32_t i = 0; i < level->server_count; i++)
            hierarchy->members[level->servers[i].unit].included += level->included;
    }
}

static bool check_inclusion(struct builder *builder, uint32_t unit)
{
    const struct rung_topology *topology = builder->topology;
    if (!unit_is(topology, unit, "mem.cache"))
        return true;
    double size = number_of(topology, unit, "size"), banks = number_of(topology, unit, "banks");
    double included = builder->hierarchy->members[unit].included;
    if (size * banks >= included)
        return true;
    return REFUSE(builder, unit, "size",
                  "it is too small to be inclusive: %.0f bytes in %.0f %s, under caches of %.0f",
                  size * banks, banks, banks == 1 ? "bank" : "banks", included);
}

static void destroy(void *data)
{
    struct hierarchy *hierarchy = data;
    for (struct level *level = hierarchy->levels, *next; level; level = next) {
        next = level->next;
        free(level->servers);
        free(level->clients);
        free(level);
    }
    for (uint32_t unit = 0; hierarchy->members && unit < hierarchy->unit_count; unit++) {
        free((void *)hierarchy->members[unit].level_at_up);
        free((void *)hierarchy->members[unit].level_at_down);
    }
    free(hierarchy->members);
    free(hierarchy);
}

static bool for_each_unit(struct builder *builder, bool (*pass)(struct builder *, uint32_t))
{
    for (uint32_t unit = 0; unit < builder->hierarchy->unit_count; unit++) {
        if (!pass(builder, unit))
            return false;
    }
    return true;
}

static bool survey(struct builder *builder)
{
    if (!for_each_unit(builder, note_network) || !for_each_unit(builder, check_links) ||
        !for_each_unit(builder, find_level) || !for_each_unit(builder, check_descent) ||
        !for_each_unit(builder, note_size))
        return false;
    hand_sizes_to_servers(builder->hierarchy);
    return for_each_unit(builder, check_inclusion);
}

static bool has_tester(const struct rung_topology *topology)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        if (unit_is(topology, unit, "mem.tester"))
            return true;
    }
    return false;
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    (void)key;
    struct hierarchy *hierarchy = calloc(1, sizeof *hierarchy);
    if (!hierarchy)
        return NULL;
    hierarchy->unit_count = rung_topology_unit_count(topology);
    hierarchy->members = calloc(hierarchy->unit_count, sizeof *hierarchy->members);
    hierarchy->is_tested = has_tester(topology);
    struct builder builder = {.topology = topology, .hierarchy = hierarchy, .error = error};
    bool is_sound = hierarchy->members && survey(&builder);
    if (builder.noc_map)
        rung_noc_map.destroy(builder.noc_map);
    if (is_sound)
        return hierarchy;
    destroy(hierarchy);
    return NULL;
}

bool rung_hierarchy_share(void *unit, const struct hierarchy **member)
{
    static const struct rung_shared shared = {build, destroy};
    return rung_share(unit, (void *)member, &shared, "");
}
