#include "topology/scope.h"

static uint32_t find_variable(const struct rung_scope *scope, const char *name)
{
    for (uint32_t i = 0; scope->variables && i < scope->variables->count; i++) {
        if (strcmp(scope->variables->names[i], name) == 0)
            return i;
    }
    return RUNG_NONE;
}

static uint32_t declare_variable(const struct rung_scope *scope, const struct rung_expression *name)
{
    uint32_t slot = find_variable(scope, name->constant.text);
    if (slot != RUNG_NONE)
        return slot;
    struct rung_variables *variables = scope->variables;
    if (variables->count == RUNG_VARIABLES_MAX)
        rung_load_fail(scope->load, name->position, "more than the limit of %d index variables",
                       RUNG_VARIABLES_MAX);
    variables->names[variables->count] = name->constant.text;
    variables->positions[variables->count] = name->position;
    return variables->count++;
}

static bool bind_slot(struct rung_expression *name, enum rung_operation operation, uint32_t slot)
{
    name->operation = operation;
    name->slot = slot;
    name->variables = (uint16_t)(operation == RUNG_OP_VARIABLE ? 1U << slot : 0);
    return true;
}

static bool bind_known(const struct rung_scope *scope, struct rung_expression *name)
{
    const char *text = name->constant.text;
    uint32_t variable = find_variable(scope, text);
    if (variable != RUNG_NONE)
        return bind_slot(name, RUNG_OP_VARIABLE, variable);
    const struct rung_param *global = rung_load_find(scope->load, scope->globals, text);
    const struct rung_param *local =
        scope->locals ? rung_load_find(scope->load, scope->locals, text) : NULL;
    if (local && !(global && local == scope->defining))
        return bind_slot(name, RUNG_OP_LOCAL, local->slot);
    return global && bind_slot(name, RUNG_OP_GLOBAL, global->slot);
}

void rung_scope_offer(const struct rung_scope *scope, struct rung_suggestion *suggestion)
{
    for (uint32_t i = 0; scope->variables && i < scope->variables->count; i++) {
        if (strcmp(scope->variables->names[i], suggestion->word) != 0)
            rung_suggest_offer(suggestion, scope->variables->names[i]);
    }
    /* Any word is tried as a name, so this must not take long even with very many params. */
    enum {
        OFFERS_MAX = 200
    };
    for (uint32_t i = 0; scope->locals && i < scope->locals->count && i < OFFERS_MAX; i++)
        rung_suggest_offer(suggestion, scope->locals->items[i].name);
    for (uint32_t i = RUNG_GLOBAL_FIRST_PARAM; i < scope->globals->count && i < OFFERS_MAX; i++)
        rung_suggest_offer(suggestion, scope->globals->items[i].name);
}

static _Noreturn void fail_on_name(const struct rung_scope *scope,
                                   const struct rung_expression *name)
{
    struct rung_suggestion suggestion = rung_suggest_begin(name->constant.text);
    rung_scope_offer(scope, &suggestion);
    rung_load_fail_near(scope->load, name->position, &suggestion,
                        "'%s' is not a number, a param or an index variable", name->constant.text);
}

static void bind(const struct rung_scope *scope, struct rung_expression *expression,
                 bool may_be_word);

/* Comparing a param with a word that it can never be is a slip. */
static void check_choice(const struct rung_scope *scope, const struct rung_expression *name,
                         const struct rung_expression *word)
{
    if (word->operation != RUNG_OP_CONSTANT || word->constant.kind != RUNG_DATUM_TEXT ||
        (name->operation != RUNG_OP_LOCAL && name->operation != RUNG_OP_GLOBAL))
        return;
    const struct rung_params *params =
        name->operation == RUNG_OP_LOCAL ? scope->locals : scope->globals;
    const struct rung_param *param = &params->items[name->slot];
    if (param->choices)
        rung_datum_choice(scope->load, word->constant,
                          (struct rung_use){param->name, NULL, word->position}, param->choices);
}

/* A word can be compared with a param, but with nothing else. */
static void bind_equality(const struct rung_scope *scope, struct rung_expression *left,
                          struct rung_expression *right)
{
    if (right->operation == RUNG_OP_NAME)
        bind_known(scope, right);
    bind(scope, left, right->operation == RUNG_OP_LOCAL || right->operation == RUNG_OP_GLOBAL);
    bind(scope, right,
         left->operation == RUNG_OP_LOCAL || left->operation == RUNG_OP_GLOBAL ||
             left->operation == RUNG_OP_CHOOSE);
    check_choice(scope, left, right);
    check_choice(scope, right, left);
}

static void bind(const struct rung_scope *scope, struct rung_expression *expression,
                 bool may_be_word)
{
    if (expression->operation == RUNG_OP_NAME && !bind_known(scope, expression)) {
        if (may_be_word)
            expression->operation = RUNG_OP_CONSTANT;
        else if (scope->declares_variables)
            bind_slot(expression, RUNG_OP_VARIABLE, declare_variable(scope, expression));
        else
            fail_on_name(scope, expression);
    }
    bool is_equality =
        expression->operation == RUNG_OP_EQUAL || expression->operation == RUNG_OP_UNEQUAL;
    if (is_equality)
        bind_equality(scope, expression->operands[0], expression->operands[1]);
    for (uint32_t i = 0; i < rung_operand_count(expression); i++) {
        if (!is_equality)
            bind(scope, expression->operands[i],
                 may_be_word && expression->operation == RUNG_OP_CHOOSE && i > 0);
        expression->variables |= expression->operands[i]->variables;
    }
}

void rung_scope_bind(const struct rung_scope *scope, struct rung_expression *expression)
{
    bind(scope, expression, false);
}

struct rung_cursor rung_scope_cursor(const struct rung_scope *scope, const struct rung_node *node,
                                     const char *what)
{
    rung_node_scalar(scope->load, node, what);
    return (struct rung_cursor){scope->load, scope->arena, node, node->text, 0};
}

static struct rung_expression *read_expression(const struct rung_scope *scope,
                                               struct rung_cursor cursor, bool allows_words)
{
    struct rung_expression *expression = rung_expression_parse(&cursor);
    if (rung_cursor_peek(&cursor) == ',')
        rung_load_fail(scope->load, rung_cursor_position(&cursor), "unexpected ',' in '%s'; %s",
                       cursor.scalar->text,
                       strchr(cursor.at, '=') ? "give each value a --set or a line of its own"
                                              : "write numbers as 1.5 or 1_000");
    if (*cursor.at)
        rung_cursor_fail(&cursor, *cursor.at == '=' ? "'==', not '='," : "an operator");
    bind(scope, expression, allows_words && expression->operation == RUNG_OP_CHOOSE);
    return expression;
}

/* NULL, with the load's error set, if the scalar is no expression. */
static struct rung_expression *try_expression(const struct rung_scope *scope,
                                              const struct rung_cursor *cursor)
{
    jmp_buf escape;
    scope->load->escape = &escape;
    if (setjmp(escape))
        return NULL;
    return read_expression(scope, *cursor, true);
}

static struct rung_expression *literal(struct rung_cursor *cursor)
{
    return rung_expression_constant(cursor,
                                    (struct rung_datum){.kind = RUNG_DATUM_TEXT,
                                                        .text = cursor->at,
                                                        .position = rung_cursor_position(cursor)});
}

static bool is_conditional(const char *text)
{
    return (strstr(text, " if ") && strstr(text, " else ")) ||
           (strstr(text, " ? ") && strstr(text, " : "));
}

static struct rung_expression *read_text(const struct rung_scope *scope, struct rung_cursor cursor)
{
    if (strstr(cursor.at, "${")) {
        struct rung_expression *joined = rung_expression_parse_text(&cursor);
        bind(scope, joined, false);
        return joined;
    }
    if (is_conditional(cursor.at))
        return read_expression(scope, cursor, true);
    struct rung_expression *text = literal(&cursor);
    bind_known(scope, text);
    return text;
}

static bool has_operator(const char *text)
{
    static const char *const signs[] = {" + ", " * ", " / ", " // ", " % ", " ** ", " == ", " << "};
    for (size_t i = 0; i < RUNG_LENGTH_OF(signs); i++) {
        if (strstr(text, signs[i]))
            return true;
    }
    return false;
}

/* Text that is no expression keeps the reason, for whoever later needs it as a number. */
static struct rung_expression *read_any(const struct rung_scope *scope, struct rung_cursor cursor)
{
    struct rung_load *load = scope->load;
    if (strstr(cursor.at, "${") || is_conditional(cursor.at))
        return read_text(scope, cursor);
    if (has_operator(cursor.at))
        return read_expression(scope, cursor, true);
    jmp_buf *outer = load->escape;
    struct rung_expression *expression = try_expression(scope, &cursor);
    load->escape = outer;
    if (expression)
        return expression;
    if (load->error->kind != RUNG_ERROR_INPUT)
        rung_load_escape(load);
    expression = literal(&cursor);
    expression->constant.fault = rung_load_format(load, "%s", load->error->text);
    return expression;
}

const struct rung_expression *rung_scope_read(const struct rung_scope *scope,
                                              const struct rung_node *node,
                                              enum rung_reading reading, const char *what)
{
    if (!node)
        return NULL;
    struct rung_cursor cursor = rung_scope_cursor(scope, node, what);
    if (node->is_text)
        return literal(&cursor);
    if (reading == RUNG_READ_ANY)
        return read_any(scope, cursor);
    if (reading == RUNG_READ_TEXT ||
        (reading == RUNG_READ_CONDITION && rung_yes_or_no(node->text) >= 0))
        return read_text(scope, cursor);
    return read_expression(scope, cursor, false);
}

static bool is_upward(const struct rung_expression *expression)
{
    return expression->operation == RUNG_OP_LESS || expression->operation == RUNG_OP_LESS_OR_EQUAL;
}

bool rung_scope_range(const struct rung_scope *scope, struct rung_expression *parsed,
                      struct rung_range *range)
{
    bool is_chain = parsed->operation == RUNG_OP_AND;
    struct rung_expression *lower = is_chain ? parsed->operands[0] : NULL;
    struct rung_expression *upper = is_chain ? parsed->operands[1] : parsed;
    if (!is_upward(upper) || upper->operands[0]->operation != RUNG_OP_NAME ||
        (lower && !(is_upward(lower) && lower->operands[1] == upper->operands[0])))
        return false;
    *range = (struct rung_range){.high = upper->operands[1],
                                 .has_high = upper->operation == RUNG_OP_LESS_OR_EQUAL};
    if (lower) {
        bind(scope, lower->operands[0], false);
        range->low = lower->operands[0];
        range->skips_low = lower->operation == RUNG_OP_LESS;
    }
    bind(scope, upper->operands[1], false);
    range->variable = declare_variable(scope, upper->operands[0]);
    return true;
}

struct rung_span rung_range_evaluate(struct rung_load *load, const struct rung_range *range,
                                     const struct rung_frame *frame)
{
    int64_t low = range->low ? rung_evaluate_index(load, range->low, frame) : 0;
    int64_t high = rung_evaluate_index(load, range->high, frame);
    return (struct rung_span){low + range->skips_low, high + range->has_high};
}
