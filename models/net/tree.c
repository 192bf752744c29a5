#include "tree.h"

#include <stdlib.h>
#include <string.h>

enum role {
    OTHER,
    HOST,
    SWITCH
};

struct reader {
    struct tree *tree;
    const struct rung_topology *topology;
    struct rung_error *error;
    uint8_t *roles; /* by unit */
};

static void find_roles(const struct reader *reader)
{
    const struct rung_type *type = NULL;
    enum role role = OTHER;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(reader->topology); unit++) {
        if (type != rung_topology_unit_type(reader->topology, unit)) {
            type = rung_topology_unit_type(reader->topology, unit);
            bool is_host = strcmp(type->name, "net.host") == 0;
            role = strcmp(type->name, "net.switch") == 0 ? SWITCH : is_host ? HOST : OTHER;
        }
        reader->roles[unit] = (uint8_t)role;
        reader->tree->host_count += role == HOST;
        reader->tree->node_count += role == SWITCH;
    }
}

static bool read_port(const struct reader *reader, struct tree_node *node, uint32_t port)
{
    const struct rung_topology *topology = reader->topology;
    bool is_up = port >= node->down_count;
    const char *name = is_up ? "up" : "down";
    uint32_t index = is_up ? port - node->down_count : port;
    struct rung_peer peer = rung_topology_receiver(topology, node->unit, name, index);
    node->ports[port] = (struct tree_port){RUNG_NONE, RUNG_NONE};
    if (peer.unit == RUNG_NONE)
        return true;
    if (reader->roles[peer.unit] == HOST && !is_up)
        node->ports[port].host = rung_topology_ordinal(topology, peer.unit);
    else if (reader->roles[peer.unit] == SWITCH && strcmp(peer.port, name) != 0)
        node->ports[port].node = rung_topology_ordinal(topology, peer.unit);
    else
        return rung_topology_refuse(
            topology, node->unit, NULL, reader->error, "%s[%u] leads to %s.%s, but must lead to %s",
            name, index, rung_topology_unit_path(topology, peer.unit), peer.port,
            is_up ? "a switch's down port" : "a host or a switch's up port");
    return true;
}

static bool read_node(const struct reader *reader, uint32_t unit)
{
    struct tree_node *node = &reader->tree->nodes[rung_topology_ordinal(reader->topology, unit)];
    node->unit = unit;
    node->down_count = rung_topology_port_count(reader->topology, unit, "down");
    node->up_count = rung_topology_port_count(reader->topology, unit, "up");
    uint32_t count = node->down_count + node->up_count;
    node->ports = calloc((size_t)count + 1, sizeof *node->ports);
    bool done = node->ports;
    for (uint32_t port = 0; done && port < count; port++)
        done = read_port(reader, node, port);
    return done;
}

struct host_set rung_net_tree_behind(const struct tree *tree, const struct tree_node *node,
                                     uint32_t port, struct host_range *single)
{
    struct tree_port behind = node->ports[port];
    if (behind.node != RUNG_NONE)
        return port < node->down_count ? tree->nodes[behind.node].below
                                       : tree->nodes[behind.node].reach;
    *single = (struct host_range){behind.host, behind.host + 1};
    return (struct host_set){single, behind.host != RUNG_NONE};
}

static int compare_ranges(const void *one, const void *other)
{
    uint32_t first = ((const struct host_range *)one)->first;
    uint32_t second = ((const struct host_range *)other)->first;
    return (first > second) - (first < second);
}

/* Joins a range to the set's last if it starts inside or just behind it, else appends it. */
static void append_range(struct host_set *set, struct host_range range)
{
    struct host_range *last = set->count ? &set->ranges[set->count - 1] : NULL;
    if (!last || range.first < last->first || range.first > last->end)
        set->ranges[set->count++] = range;
    else if (range.end > last->end)
        last->end = range.end;
}

/* The hosts behind a node's first `ports` ports. */
static bool unite(const struct tree *tree, const struct tree_node *node, uint32_t ports,
                  struct host_set *set)
{
    struct host_range single;
    size_t most = 1;
    for (uint32_t port = 0; port < ports; port++)
        most += rung_net_tree_behind(tree, node, port, &single).count;
    set->ranges = malloc(most * sizeof *set->ranges);
    if (!set->ranges)
        return false;
    for (uint32_t port = 0; port < ports; port++) {
        struct host_set part = rung_net_tree_behind(tree, node, port, &single);
        for (uint32_t i = 0; i < part.count; i++)
            append_range(set, part.ranges[i]);
    }
    uint32_t count = set->count;
    qsort(set->ranges, count, sizeof *set->ranges, compare_ranges);
    set->count = 0;
    for (uint32_t i = 0; i < count; i++)
        append_range(set, set->ranges[i]);
    struct host_range *fitted = realloc(set->ranges, (set->count + 1) * sizeof *fitted);
    set->ranges = fitted ? fitted : set->ranges;
    return true;
}

/* Fills `below`, or `reach`, of each node after those of the nodes that it depends on. */
struct walk {
    bool upwards;
    uint32_t *stack;
    uint32_t *next_port; /* by node; 0 until it is on the stack */
};

static bool fill_from(const struct reader *reader, const struct walk *walk, uint32_t start)
{
    struct tree_node *nodes = reader->tree->nodes;
    uint32_t depth = 0;
    walk->stack[depth++] = start;
    while (depth) {
        uint32_t number = walk->stack[depth - 1];
        struct tree_node *node = &nodes[number];
        uint32_t port = walk->next_port[number]++ + (walk->upwards ? node->down_count : 0);
        uint32_t end = node->down_count + (walk->upwards ? node->up_count : 0);
        if (port == end) {
            if (!unite(reader->tree, node, end, walk->upwards ? &node->reach : &node->below))
                return false;
            depth--;
            continue;
        }
        uint32_t next = node->ports[port].node;
        if (next == RUNG_NONE || (walk->upwards ? nodes[next].reach : nodes[next].below).ranges)
            continue;
        if (walk->next_port[next])
            return rung_topology_refuse(reader->topology, node->unit, NULL, reader->error,
                                        "its %s ports lead back to itself; switches form tiers",
                                        walk->upwards ? "up" : "down");
        walk->stack[depth++] = next;
    }
    return true;
}

static bool fill_sets(const struct reader *reader, bool upwards)
{
    uint32_t count = reader->tree->node_count;
    struct walk walk = {upwards, calloc(count, sizeof(uint32_t)), calloc(count, sizeof(uint32_t))};
    bool done = walk.stack && walk.next_port;
    for (uint32_t node = 0; done && node < count; node++)
        done = walk.next_port[node] || fill_from(reader, &walk, node);
    free(walk.stack);
    free(walk.next_port);
    return done;
}

static const char *host_path(const struct reader *reader, uint32_t host)
{
    uint32_t unit = 0;
    while (reader->roles[unit] != HOST || rung_topology_ordinal(reader->topology, unit) != host)
        unit++;
    return rung_topology_unit_path(reader->topology, unit);
}

static bool check_reach(const struct reader *reader, const struct tree_node *node)
{
    bool has_host = false;
    for (uint32_t port = 0; port < node->down_count; port++)
        has_host |= node->ports[port].host != RUNG_NONE;
    if (!has_host)
        return true;
    uint32_t missing = node->reach.ranges[0].first ? 0 : node->reach.ranges[0].end;
    return missing == reader->tree->host_count ||
           rung_topology_refuse(reader->topology, node->unit, NULL, reader->error,
                                "no path up and then down leads to %s", host_path(reader, missing));
}

bool rung_net_tree_init(struct tree *tree, const struct rung_topology *topology,
                        struct rung_error *error)
{
    *tree = (struct tree){0};
    uint32_t units = rung_topology_unit_count(topology);
    struct reader reader = {tree, topology, error, calloc(units, 1)};
    if (!reader.roles)
        return false;
    find_roles(&reader);
    tree->nodes = calloc((size_t)tree->node_count + 1, sizeof *tree->nodes);
    bool done = tree->nodes;
    for (uint32_t unit = 0; done && unit < units; unit++)
        done = reader.roles[unit] != SWITCH || read_node(&reader, unit);
    done = done && fill_sets(&reader, false) && fill_sets(&reader, true);
    for (uint32_t node = 0; done && node < tree->node_count; node++)
        done = check_reach(&reader, &tree->nodes[node]);
    free(reader.roles);
    return done;
}

void rung_net_tree_finish(struct tree *tree)
{
    for (uint32_t i = 0; tree->nodes && i < tree->node_count; i++) {
        free(tree->nodes[i].ports);
        free(tree->nodes[i].below.ranges);
        free(tree->nodes[i].reach.ranges);
    }
    free(tree->nodes);
}
