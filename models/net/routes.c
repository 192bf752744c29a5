#include "routes.h"

#include "tree.h"

#include <stdlib.h>

static bool is_range(struct host_set set, uint32_t first, uint32_t end)
{
    return set.count == 1 && set.ranges[0].first == first && set.ranges[0].end == end;
}

static bool find_rule(const struct tree *tree, const struct tree_node *node,
                      struct route_rule *rule)
{
    if (node->below.count != 1)
        return false;
    struct host_range below = node->below.ranges[0];
    uint32_t each = (below.end - below.first) / node->down_count;
    struct host_range single;
    for (uint32_t port = 0; port < node->down_count + node->up_count; port++) {
        struct host_set behind = rung_net_tree_behind(tree, node, port, &single);
        uint32_t first = below.first + port * each;
        if (port < node->down_count ? !is_range(behind, first, first + each)
                                    : !is_range(behind, 0, tree->host_count))
            return false;
    }
    rule->first_host = below.first;
    rule->host_count = below.end - below.first;
    rule->hosts_per_port = each;
    return true;
}

/* Whether `host` is in the set. Lowers `*until` to the first later host for which that changes. */
static bool contains(struct host_set set, uint32_t host, uint32_t *until)
{
    uint32_t low = 0;
    for (uint32_t high = set.count; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (set.ranges[middle].end <= host)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == set.count)
        return false;
    bool is_inside = set.ranges[low].first <= host;
    uint32_t change = is_inside ? set.ranges[low].end : set.ranges[low].first;
    *until = change < *until ? change : *until;
    return is_inside;
}

/* Counts a table's spans and ports, and writes them if it has room for them. */
static uint32_t list_spans(const struct tree *tree, const struct tree_node *node,
                           struct route_table *table)
{
    uint32_t spans = 0;
    uint32_t ports = 0;
    for (uint32_t host = 0, until; host < tree->host_count; host = until) {
        until = tree->host_count;
        struct route_span span = {host, ports};
        for (uint32_t port = 0; port < node->down_count + node->up_count; port++) {
            if (port == node->down_count && ports > span.first_port)
                break;
            struct host_range single;
            if (!contains(rung_net_tree_behind(tree, node, port, &single), host, &until))
                continue;
            if (table->ports)
                table->ports[ports] = port;
            ports++;
        }
        if (table->spans)
            table->spans[spans] = span;
        spans++;
    }
    if (table->spans)
        table->spans[spans] = (struct route_span){tree->host_count, ports};
    table->span_count = spans;
    return ports;
}

static bool make_table(const struct tree *tree, uint32_t ordinal, struct route_table *table)
{
    const struct tree_node *node = &tree->nodes[ordinal];
    table->rule = (struct route_rule){
        .down_count = node->down_count, .up_count = node->up_count, .ordinal = ordinal};
    if (find_rule(tree, node, &table->rule))
        return true;
    uint32_t ports = list_spans(tree, node, table);
    table->spans = calloc((size_t)table->span_count + 1, sizeof *table->spans);
    table->ports = calloc((size_t)ports + 1, sizeof *table->ports);
    if (!table->spans || !table->ports)
        return false;
    list_spans(tree, node, table);
    return true;
}

static void destroy(void *data)
{
    struct routes *routes = data;
    for (uint32_t i = 0; routes && i < routes->count; i++) {
        free(routes->tables[i].spans);
        free(routes->tables[i].ports);
    }
    free(routes);
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    (void)key;
    struct tree tree;
    struct routes *routes = NULL;
    if (rung_net_tree_init(&tree, topology, error))
        routes = calloc(1, sizeof *routes + tree.node_count * sizeof *routes->tables);
    while (routes && routes->count < tree.node_count) {
        uint32_t ordinal = routes->count++;
        if (!make_table(&tree, ordinal, &routes->tables[ordinal])) {
            destroy(routes);
            routes = NULL;
        }
    }
    rung_net_tree_finish(&tree);
    return routes;
}

const struct rung_shared rung_net_routes = {build, destroy};

uint32_t rung_net_route_by_table(const struct route_table *table, const struct packet *packet)
{
    const struct route_span *span = table->spans;
    for (uint32_t count = table->span_count; count > 1; count -= count / 2) {
        if (span[count / 2].first_host <= packet->destination)
            span += count / 2;
    }
    uint32_t choices = table->span_count ? span[1].first_port - span->first_port : 0;
    if (choices == 0)
        return RUNG_NONE;
    return table->ports[span->first_port + route_choice(table->rule.ordinal, packet, choices)];
}
