/* A module's ports are other names for ports of the units inside it. They add no link or delay. */
#include "topology/loader.h"

/* Either `whole`, or `input` and `output`. A path that is not given has no steps. */
struct rung_forward {
    struct rung_path whole, input, output;
};

static struct rung_path compile_target(const struct rung_scope *scope, const struct rung_node *node)
{
    if (!node)
        return (struct rung_path){0};
    struct rung_cursor cursor = rung_scope_cursor(scope, node, "a port");
    struct rung_path path = rung_port_path_compile(scope, &cursor);
    if (rung_cursor_peek(&cursor))
        rung_cursor_fail(&cursor, "the end of the port");
    /* A port of a unit that is left out is left out too. */
    for (uint32_t i = 0; i < path.count; i++)
        path.steps[i].passes_over = true;
    return path;
}

static struct rung_forward compile_forward(const struct rung_scope *scope,
                                           const struct rung_node *node)
{
    struct rung_forward forward = {0};
    if (node->kind != RUNG_NODE_MAP) {
        forward.whole = compile_target(scope, node);
        return forward;
    }
    rung_node_check_keys(scope->load, node, "port in out where", "a module's port");
    forward.whole = compile_target(scope, rung_node_get(node, "port"));
    forward.input = compile_target(scope, rung_node_get(node, "in"));
    forward.output = compile_target(scope, rung_node_get(node, "out"));
    if (!forward.input.count != !forward.output.count ||
        !forward.whole.count == !forward.input.count)
        rung_load_fail(scope->load, node->position,
                       "a module's port needs either 'port', or both 'in' and 'out'");
    return forward;
}

void rung_ports_compile(struct rung_declaration *declaration)
{
    struct rung_load *load = declaration->scope.load;
    if (declaration->path.count > 1)
        rung_load_fail(load, declaration->path.steps[0].position,
                       "a port's name has no dots; write 'name: unit.port'");
    for (uint32_t i = 0; i < declaration->alternative_count; i++) {
        struct rung_alternative *alternative = &declaration->alternatives[i];
        alternative->forward = rung_load_allocate(load, 1, sizeof *alternative->forward);
        *alternative->forward = compile_forward(&declaration->scope, alternative->node);
    }
}

static bool resolve(struct rung_loader *loader, const struct rung_instance *instance,
                    const struct rung_forward *forward, const struct rung_frame *frame,
                    struct rung_terminal *terminal)
{
    if (forward->whole.count)
        return rung_resolve_port(loader, instance, forward->whole, frame, terminal);
    struct rung_terminal sender;
    if (!rung_resolve_port(loader, instance, forward->input, frame, terminal) ||
        !rung_resolve_port(loader, instance, forward->output, frame, &sender))
        return false;
    terminal->input = rung_terminal_end(loader, terminal, true, forward->input);
    terminal->output = rung_terminal_end(loader, &sender, false, forward->output);
    if (terminal->needs_index != sender.needs_index)
        rung_load_fail(&loader->load, forward->output.steps[0].position,
                       "'in' and 'out' must both be whole port arrays, or neither");
    return true;
}

void rung_ports_declare(struct rung_loader *loader, const struct rung_declaration *declaration,
                        struct rung_instance *instance, struct rung_frame *frame)
{
    struct rung_load *load = &loader->load;
    struct rung_hierarchy *hierarchy = &loader->hierarchy;
    const struct rung_path_step *name = &declaration->path.steps[0];
    load->frame = frame;
    struct rung_element_walk walk =
        rung_element_walk_begin(hierarchy, declaration, &instance->ports, frame);
    for (uint32_t i = 0; i < walk.count; i++, rung_element_walk_advance(&walk, frame)) {
        const struct rung_alternative *alternative = rung_declaration_choose(declaration, frame);
        struct rung_terminal terminal;
        walk.elements[i] = RUNG_NONE;
        if (!alternative || !resolve(loader, instance, alternative->forward, frame, &terminal))
            continue;
        if (terminal.needs_index && name->rank)
            rung_load_fail(load, alternative->node->position,
                           "an element of '%s' must be one port, not a whole port array",
                           name->name);
        walk.elements[i] = hierarchy->terminals.count;
        *RUNG_APPEND(load, hierarchy->terminals) = terminal;
    }
}
