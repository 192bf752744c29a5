#include "topology/declaration.h"

void rung_path_step_literal(struct rung_load *load, const struct rung_path_step *step,
                            uint32_t *indices)
{
    for (uint32_t i = 0; i < step->rank; i++) {
        const struct rung_expression *index = step->indices[i];
        if (index->operation != RUNG_OP_CONSTANT)
            rung_load_fail(load, index->start,
                           "declare an array as %s[i < size], or one element as %s[0]", step->name,
                           step->name);
        indices[i] =
            (uint32_t)rung_evaluate_whole(load, index, NULL, "an index", NULL, 0, RUNG_NONE - 1);
    }
}

static void compile_dimensions(struct rung_declaration *declaration,
                               const struct rung_path_step *step)
{
    struct rung_load *load = declaration->scope.load;
    for (uint32_t i = 0; i < step->rank; i++) {
        struct rung_range *range = &declaration->ranges[i];
        rung_position position = step->indices[i]->start;
        if (!rung_scope_range(&declaration->scope, step->indices[i], range) || range->low ||
            range->has_high)
            rung_load_fail(load, position, "declare an array as %s[i < size]", step->name);
        if (range->variable != i)
            rung_load_fail(load, position, "each dimension needs an index variable of its own");
        if (range->high->variables)
            rung_load_fail(load, range->high->start,
                           "a size cannot depend on an index; leave elements out with 'where'");
    }
}

struct rung_declaration *rung_declaration_compile(struct rung_scope scope,
                                                  const struct rung_node *key,
                                                  const struct rung_node *value)
{
    struct rung_cursor cursor = rung_scope_cursor(&scope, key, "a name");
    struct rung_declaration *declaration = rung_cursor_allocate(&cursor, sizeof *declaration);
    scope.variables = &declaration->variables;
    declaration->scope = scope;
    declaration->path = rung_path_parse_all(cursor, false);
    const struct rung_path_step *last = &declaration->path.steps[declaration->path.count - 1];
    if (last->rank && last->indices[0]->operation != RUNG_OP_CONSTANT)
        compile_dimensions(declaration, last);

    struct rung_nodes nodes = rung_node_one_or_more(value);
    if (nodes.count == 0)
        rung_load_fail(scope.load, key->position, "nothing follows '%s'", key->text);
    declaration->alternative_count = nodes.count;
    declaration->alternatives =
        rung_cursor_allocate(&cursor, nodes.count * sizeof(struct rung_alternative));
    for (uint32_t i = 0; i < nodes.count; i++) {
        const struct rung_node *node = &nodes.items[i];
        if (i > 0 && !declaration->alternatives[i - 1].where)
            rung_load_fail(scope.load, node->position,
                           "this alternative is never chosen: the one before it has no 'where'");
        declaration->alternatives[i].node = node;
        if (node->kind == RUNG_NODE_MAP)
            declaration->alternatives[i].where =
                rung_scope_read(&scope, rung_node_get(node, "where"), RUNG_READ_CONDITION, "where");
    }
    return declaration;
}

static void size_array(const struct rung_declaration *declaration,
                       const struct rung_path_step *step, const struct rung_frame *frame,
                       struct rung_element_walk *walk)
{
    struct rung_load *load = declaration->scope.load;
    double count = 1;
    for (uint32_t i = 0; i < step->rank; i++) {
        int64_t extent = rung_evaluate_whole(load, declaration->ranges[i].high, frame,
                                             "an array's size", NULL, 0, INT64_MAX);
        walk->extents[i] = extent > RUNG_UNITS_MAX ? RUNG_UNITS_MAX : (uint32_t)extent;
        count *= (double)extent;
    }
    if (count > RUNG_UNITS_MAX)
        rung_load_fail(load, step->position, "'%s' has %.0f elements, more than the limit of %u",
                       step->name, count, RUNG_UNITS_MAX);
    walk->count = (uint32_t)count;
}

struct rung_element_walk rung_element_walk_begin(struct rung_hierarchy *hierarchy,
                                                 const struct rung_declaration *declaration,
                                                 struct rung_members *members,
                                                 struct rung_frame *frame)
{
    struct rung_load *load = declaration->scope.load;
    const struct rung_path_step *step = &declaration->path.steps[declaration->path.count - 1];
    struct rung_element_walk walk = {.count = 1};
    frame->variables = &declaration->variables;
    frame->bound = 0;
    if (declaration->variables.count)
        size_array(declaration, step, frame, &walk);
    hierarchy->element_count += walk.count ? walk.count : 1;
    if (hierarchy->element_count > RUNG_ELEMENTS_MAX)
        rung_load_fail(load, step->position,
                       "more than the limit of %u units, instances and ports of modules, with "
                       "those that are left out",
                       RUNG_ELEMENTS_MAX);
    if (declaration->variables.count) {
        walk.elements = rung_members_add_array(load, members, step, walk.extents, walk.count);
        memset(frame->indices, 0, step->rank * sizeof *frame->indices);
        frame->bound = (1U << step->rank) - 1;
        return walk;
    }
    bool is_new = false;
    rung_path_step_literal(load, step, walk.indices);
    walk.elements = rung_members_add_element(load, members, step, walk.indices, &is_new);
    if (!is_new) {
        const struct rung_member *member = rung_load_find(load, members, step->name);
        rung_load_fail(load, step->position, "this %s is declared twice; '%s' first stands at %s",
                       step->rank ? "element" : "name", step->name,
                       rung_load_where(load, member->position));
    }
    return walk;
}

void rung_element_walk_advance(struct rung_element_walk *walk, struct rung_frame *frame)
{
    for (uint32_t i = frame->variables->count; i-- > 0;) {
        walk->indices[i] = walk->indices[i] + 1 < walk->extents[i] ? walk->indices[i] + 1 : 0;
        frame->indices[i] = walk->indices[i];
        if (walk->indices[i])
            return;
    }
}

struct rung_alternative *rung_declaration_choose(const struct rung_declaration *declaration,
                                                 const struct rung_frame *frame)
{
    struct rung_load *load = declaration->scope.load;
    for (uint32_t i = 0; i < declaration->alternative_count; i++) {
        struct rung_alternative *alternative = &declaration->alternatives[i];
        if (!alternative->where || rung_evaluate_condition(load, alternative->where, frame))
            return alternative;
        load->steps++;
        rung_load_foresee(load, alternative->where->start, 0);
    }
    return NULL;
}
