/*
 * `rung graph`: a topology in Graphviz's language. Nodes go by number, and names appear only in
 * quoted labels. They need no escapes: a name can hold no quote, backslash or ampersand.
 */
#include "graph.h"

#include "common/destination.h"
#include "common/number.h"
#include "model.h"

#include <errno.h>
#include <string.h>

enum {
    SET,
    PLUGIN,
    UNFOLD,
    OUTPUT
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [UNFOLD] = {"--unfold", OPTION_FLAG, .doc = "Draw each unit of an array"},
    [OUTPUT] = OUTPUT_OPTION,
};

/* The length of the modules' names that two paths start with, up to and including the last dot. */
static size_t common_modules(const char *one, const char *other)
{
    size_t length = 0;
    for (size_t i = 0; one[i] && one[i] == other[i]; i++) {
        if (one[i] == '.')
            length = i + 1;
    }
    return length;
}

static void close_modules(const char *path, FILE *file)
{
    for (const char *dot = strchr(path, '.'); dot; dot = strchr(dot + 1, '.'))
        (void)fputs("  }\n", file);
}

/* Returns the unit's own name. */
static const char *open_modules(const char *path, size_t *box_count, FILE *file)
{
    for (const char *dot = strchr(path, '.'); dot; path = dot + 1, dot = strchr(path, '.'))
        (void)fprintf(file, "  subgraph cluster%zu {\n  label=\"%.*s\";\n", (*box_count)++,
                      (int)(dot - path), path);
    return path;
}

static void write_nodes(const struct graph *graph, FILE *file)
{
    const char *previous = "";
    size_t box_count = 0;
    for (size_t i = 0; i < graph->node_count; i++) {
        const struct node *node = &graph->nodes[i];
        size_t shared = common_modules(previous, node->name);
        close_modules(previous + shared, file);
        const char *name = open_modules(node->name + shared, &box_count, file);
        (void)fprintf(file, "  n%zu [label=\"%s", i, name);
        if (node->unit_count > 1)
            (void)fprintf(file, " × %s", format_count(node->unit_count).text);
        (void)fprintf(file, "\\n%s\"%s];\n", node->type->name,
                      node->unit_count > 1 ? ", shape=box3d" : "");
        previous = node->name;
    }
    close_modules(previous, file);
}

static void write_edge(const struct edge *edge, FILE *file)
{
    (void)fprintf(file, "  n%u -> n%u [label=\"%s %s %s", edge->from, edge->to, edge->from_port,
                  edge->is_two_way ? "↔" : "→", edge->to_port);
    if (edge->link_count > 1)
        (void)fprintf(file, " × %s", format_count(edge->link_count).text);
    if (edge->most_latency > 1)
        (void)fprintf(file, "\\nlatency %s", format_count(edge->least_latency).text);
    if (edge->most_latency > edge->least_latency)
        (void)fprintf(file, " to %s", format_count(edge->most_latency).text);
    (void)fprintf(file, "\"%s];\n", edge->is_two_way ? ", dir=both" : "");
}

static bool write_graph(const struct graph *graph, const struct arguments *arguments,
                        struct rung_error *error)
{
    const char *path = arguments->values[OUTPUT].text;
    struct destination destination;
    if (!destination_open(&destination, path, arguments, error))
        return false;
    FILE *file = destination.stream;
    (void)fputs("digraph topology {\n"
                "  graph [fontname=sans, labeljust=l, style=rounded];\n"
                "  node [fontname=sans, shape=box];\n"
                "  edge [fontname=sans, fontsize=10];\n",
                file);
    write_nodes(graph, file);
    for (size_t i = 0; i < graph->edge_count; i++)
        write_edge(&graph->edges[i], file);
    (void)fputs("}\n", file);
    bool done = destination_complete(&destination, true, error);
    destination_finish(&destination);
    return done;
}

static enum status draw(const struct arguments *arguments)
{
    struct model model;
    struct graph graph = {0};
    struct rung_error error = {0};
    bool done = model_open(&model, arguments, &error) &&
                (graph_init(&graph, model.topology, !arguments->values[UNFOLD].given) ||
                 host_error(&error, "fold the topology", ENOMEM)) &&
                write_graph(&graph, arguments, &error);
    graph_finish(&graph);
    model_finish(&model);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command graph_command = {
    .name = "graph",
    .doc = "Write a topology for Graphviz, with its arrays folded",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = draw,
};
