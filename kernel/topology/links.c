/* A link statement is a nest of loops, one for each index variable, around one link or two. */
#include "topology/loader.h"

/* A variable has the range that `for` gives it, or that of a dimension in one of the two ends. */
struct loop {
    struct rung_range range; /* `high` is NULL without `for` */
    const struct rung_path *path;
    uint32_t step, dimension;
    uint32_t needs; /* a bit for each variable that the range depends on */
};

struct rung_link_statement {
    rung_position position;
    struct rung_path from, to;
    bool is_two_way;
    struct rung_variables variables;
    struct loop *loops; /* one for each variable, from the outside in */
    const struct rung_expression *where, *latency, *width, *capacity;
    uint32_t where_level; /* the number of loops outside `where` */
    bool timing_varies;
};

/* The loops while they are found, by variable. */
struct draft {
    struct loop loops[RUNG_VARIABLES_MAX];
    uint32_t ranged; /* a bit for each that is filled */
};

struct run {
    struct rung_loader *loader;
    const struct rung_link_statement *statement;
    const struct rung_instance *instance;
    struct rung_frame *frame;
    struct rung_timing timing; /* all zero until the first link */
    bool passes_over;          /* some element is known to be left out */
};

static void compile_for(const struct rung_scope *scope, const struct rung_node *node,
                        struct draft *draft)
{
    struct rung_cursor cursor = rung_scope_cursor(scope, node, "for");
    do {
        struct rung_expression *parsed = rung_expression_parse(&cursor);
        struct rung_range range;
        if (!rung_scope_range(scope, parsed, &range))
            rung_load_fail(scope->load, parsed->start,
                           "expected a range such as 'i < n' or '1 <= i < n'");
        if (draft->ranged >> range.variable & 1)
            rung_load_fail(scope->load, parsed->start, "'%s' has a range already",
                           scope->variables->names[range.variable]);
        draft->ranged |= 1U << range.variable;
        draft->loops[range.variable] =
            (struct loop){.range = range,
                          .needs = range.high->variables | (range.low ? range.low->variables : 0U)};
    } while (rung_cursor_take(&cursor, ","));
    if (*cursor.at)
        rung_cursor_fail(&cursor, "',' between ranges");
}

static void compile_ends(const struct rung_scope *scope, const struct rung_node *node,
                         struct rung_link_statement *statement)
{
    struct rung_cursor cursor = rung_scope_cursor(scope, node, "link");
    statement->position = node->position;
    statement->from = rung_port_path_compile(scope, &cursor);
    statement->is_two_way = rung_cursor_take(&cursor, "<->");
    if (!statement->is_two_way && !rung_cursor_take(&cursor, "->"))
        rung_cursor_fail(&cursor, "'->' or '<->'");
    statement->to = rung_port_path_compile(scope, &cursor);
    if (rung_cursor_peek(&cursor))
        rung_cursor_fail(&cursor, "the end of the link");
}

static void range_over_dimensions(const struct rung_path *path, struct draft *draft)
{
    uint32_t before = 0; /* the variables of earlier steps, which lead to this array */
    for (uint32_t number = 0; number + 1 < path->count; number++) {
        struct rung_path_step *step = &path->steps[number];
        uint32_t here = 0;
        for (uint32_t dimension = 0; dimension < step->rank; dimension++) {
            const struct rung_expression *index = step->indices[dimension];
            here |= index->variables;
            if (index->operation != RUNG_OP_VARIABLE || (draft->ranged & index->variables))
                continue;
            draft->ranged |= index->variables;
            draft->loops[index->slot] = (struct loop){.range.variable = index->slot,
                                                      .path = path,
                                                      .step = number,
                                                      .dimension = dimension,
                                                      .needs = before};
            step->passes_over = true;
        }
        before |= here;
    }
}

static _Noreturn void fail_on_variable(const struct rung_scope *scope, uint32_t slot)
{
    const char *name = scope->variables->names[slot];
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    rung_scope_offer(scope, &suggestion);
    /* Any short name is near any other, and a list of them would hide the likelier cause. */
    if (strlen(name) == 1 || !rung_suggest_nearest(&suggestion))
        suggestion = rung_suggest_begin(name);
    rung_load_fail_near(scope->load, scope->variables->positions[slot], &suggestion,
                        "'%s' is no param and has no range: it needs 'for: %s < count', or to "
                        "stand alone as an index of a unit",
                        name, name);
}

/* The first variable that has no loop yet and needs no other that has none, or RUNG_NONE. */
static uint32_t next_variable(const struct draft *draft, uint32_t placed)
{
    /* Those of the units go outside, so that links are made in the order of the units. */
    for (int has_for = 0; has_for <= 1; has_for++) {
        for (uint32_t slot = 0; draft->ranged >> slot; slot++) {
            const struct loop *loop = &draft->loops[slot];
            if (!(placed >> slot & 1) && !(loop->needs & ~placed) &&
                (loop->path == NULL) == has_for)
                return slot;
        }
    }
    return RUNG_NONE;
}

static void order_loops(const struct rung_scope *scope, const struct draft *draft,
                        struct rung_link_statement *statement)
{
    const struct rung_variables *variables = &statement->variables;
    statement->loops = rung_load_need(
        scope->load, rung_arena_allocate(scope->arena, variables->count * sizeof(struct loop)));
    uint32_t placed = 0;
    for (uint32_t level = 0; level < variables->count; level++) {
        uint32_t slot = next_variable(draft, placed);
        if (slot == RUNG_NONE) {
            slot = (uint32_t)__builtin_ctz(~placed);
            rung_load_fail(scope->load, variables->positions[slot],
                           "the range of '%s' depends on itself", variables->names[slot]);
        }
        statement->loops[level] = draft->loops[slot];
        placed |= 1U << slot;
        if (statement->where && (statement->where->variables >> slot & 1))
            statement->where_level = level + 1;
    }
}

static const struct rung_expression *read_timing(const struct rung_scope *scope,
                                                 const struct rung_node *map, const char *key,
                                                 struct rung_link_statement *statement)
{
    const struct rung_expression *expression =
        rung_scope_read(scope, rung_node_get(map, key), RUNG_READ_NUMBER, key);
    statement->timing_varies |= expression && expression->variables;
    return expression;
}

struct rung_link_statement *rung_links_compile(struct rung_scope scope,
                                               const struct rung_node *node)
{
    struct rung_load *load = scope.load;
    const struct rung_node *map =
        rung_node_map(load, node->kind == RUNG_NODE_MAP ? node : NULL, "");
    /* Other simulators' `from` would be taken for a misspelt `for`. */
    if (!rung_node_get(map, "from") || rung_node_get(map, "link"))
        rung_node_check_keys(load, map, "link for where latency width capacity", "a link");
    const struct rung_node *ends = map == node ? rung_node_get(map, "link") : node;
    if (!ends)
        rung_load_fail(load, node->position, "a link needs 'link: a.out -> b.in'");
    struct rung_link_statement *statement =
        rung_load_need(load, rung_arena_allocate(scope.arena, sizeof *statement));
    struct draft draft = {0};
    scope.variables = &statement->variables;
    scope.declares_variables = true;
    struct rung_nodes ranges = rung_node_one_or_more(rung_node_get(map, "for"));
    for (uint32_t i = 0; i < ranges.count; i++)
        compile_for(&scope, &ranges.items[i], &draft);
    compile_ends(&scope, ends, statement);
    range_over_dimensions(&statement->from, &draft);
    range_over_dimensions(&statement->to, &draft);
    for (uint32_t slot = 0; slot < statement->variables.count; slot++) {
        if (!(draft.ranged >> slot & 1))
            fail_on_variable(&scope, slot);
    }
    scope.declares_variables = false;
    statement->where =
        rung_scope_read(&scope, rung_node_get(map, "where"), RUNG_READ_CONDITION, "where");
    statement->latency = read_timing(&scope, map, "latency", statement);
    statement->width = read_timing(&scope, map, "width", statement);
    statement->capacity = read_timing(&scope, map, "capacity", statement);
    order_loops(&scope, &draft, statement);
    return statement;
}

static struct rung_timing evaluate_timing(const struct run *run)
{
    struct rung_load *load = &run->loader->load;
    const struct rung_link_statement *statement = run->statement;
    struct rung_timing timing = {.latency = 1, .width = 1};
    if (statement->latency)
        timing.latency = (uint32_t)rung_evaluate_whole(load, statement->latency, run->frame,
                                                       "latency", "cycles", 1, RUNG_LATENCY_MAX);
    if (statement->width)
        timing.width = (uint32_t)rung_evaluate_whole(load, statement->width, run->frame, "width",
                                                     "messages", 1, RUNG_WIDTH_MAX);
    if (statement->capacity)
        timing.capacity = (uint32_t)rung_evaluate_whole(load, statement->capacity, run->frame,
                                                        "capacity", "messages", 1, UINT32_MAX);
    return timing;
}

static bool resolve_end(const struct run *run, struct rung_path path, struct rung_terminal *end)
{
    if (!rung_resolve_port(run->loader, run->instance, path, run->frame, end))
        return false;
    const struct rung_path_step *port = &path.steps[path.count - 1];
    if (end->needs_index)
        rung_load_fail(&run->loader->load, port->position,
                       "port '%s' is an array, so it needs an index, as in %s[0]", port->name,
                       port->name);
    return true;
}

static inline void join(const struct run *run, const struct rung_terminal *from,
                        struct rung_path from_path, const struct rung_terminal *to,
                        struct rung_path to_path)
{
    struct rung_netlist_end output = rung_terminal_end(run->loader, from, false, from_path);
    struct rung_netlist_end input = rung_terminal_end(run->loader, to, true, to_path);
    rung_builder_add_link(&run->loader->builder, output, input, &run->timing,
                          run->statement->position);
}

static void make_link(struct run *run)
{
    const struct rung_link_statement *statement = run->statement;
    struct rung_terminal from;
    struct rung_terminal to;
    if (!resolve_end(run, statement->from, &from) || !resolve_end(run, statement->to, &to))
        return;
    if (statement->timing_varies || !run->timing.latency)
        run->timing = evaluate_timing(run);
    join(run, &from, statement->from, &to, statement->to);
    if (statement->is_two_way)
        join(run, &to, statement->to, &from, statement->from);
}

static struct rung_span span_of(const struct run *run, const struct loop *loop)
{
    if (!loop->path)
        return rung_range_evaluate(&run->loader->load, &loop->range, run->frame);
    const struct rung_member *member =
        rung_resolve_member(run->loader, run->instance, *loop->path, loop->step, run->frame);
    return (struct rung_span){0, member ? member->extents[loop->dimension] : 0};
}

static bool has_gaps(const struct run *run, const struct loop *loop)
{
    const struct rung_member *member =
        rung_resolve_member(run->loader, run->instance, *loop->path, loop->step, run->frame);
    if (!member || !member->elements)
        return true;
    size_t count = 1;
    for (uint32_t i = 0; i < member->rank; i++)
        count *= member->extents[i];
    for (size_t i = 0; i < count; i++) {
        if (member->elements[i] == RUNG_NONE)
            return true;
    }
    return false;
}

/* Refuses links that are sure to be too many, before they take their memory. */
static void foresee_links(struct run *run, uint64_t turns)
{
    const struct rung_link_statement *statement = run->statement;
    struct rung_builder *builder = &run->loader->builder;
    uint64_t count = statement->is_two_way ? 2 * turns : turns;
    if (builder->links.count + count <= RUNG_LINKS_MAX)
        return;
    for (uint32_t level = 0; level < statement->variables.count && !run->passes_over; level++)
        run->passes_over = statement->loops[level].path && has_gaps(run, &statement->loops[level]);
    if (!run->passes_over)
        rung_builder_foresee_links(builder, count, statement->position);
}

/* `repeats` is how often this level is sure to run from now on, which exposes a huge nest early. */
static void run_level(struct run *run, uint32_t level, uint64_t repeats)
{
    const struct rung_link_statement *statement = run->statement;
    struct rung_load *load = &run->loader->load;
    struct rung_frame *frame = run->frame;
    bool has_where = statement->where && statement->where_level == level;
    if (has_where && !rung_evaluate_condition(load, statement->where, frame))
        return;
    if (level == statement->variables.count) {
        make_link(run);
        return;
    }
    const struct loop *loop = &statement->loops[level];
    struct rung_span span = span_of(run, loop);
    if (span.end <= span.first)
        return;
    uint64_t count = (uint64_t)span.end - (uint64_t)span.first;
    repeats = has_where || loop->needs || count > RUNG_STEPS_MAX ? 1 : repeats;
    uint32_t variable = loop->range.variable;
    rung_load_foresee(load, statement->variables.positions[variable], repeats * count);
    if (level + 1 == statement->variables.count && statement->where_level <= level)
        foresee_links(run, repeats * count);
    load->steps += count;
    frame->bound |= 1U << variable;
    for (int64_t index = span.first; index < span.end; index++) {
        frame->indices[variable] = index;
        run_level(run, level + 1, index == span.first ? repeats * count : 1);
    }
    frame->bound &= ~(1U << variable);
}

void rung_links_run(struct rung_loader *loader, const struct rung_link_statement *statement,
                    const struct rung_instance *instance, struct rung_frame *frame)
{
    struct rung_load *load = &loader->load;
    frame->variables = &statement->variables;
    frame->bound = 0;
    load->frame = frame;
    rung_load_foresee(load, statement->position, 1);
    load->steps++;
    /* A misspelt unit is an error even if the statement makes no link. */
    rung_resolve_member(loader, instance, statement->from, 0, frame);
    rung_resolve_member(loader, instance, statement->to, 0, frame);
    struct run run = {
        .loader = loader, .statement = statement, .instance = instance, .frame = frame};
    run_level(&run, 0, 1);
}
