#include "topology/params.h"

#include <math.h>

enum {
    CHOICES_MAX = 256
};

struct rung_param *rung_params_enter(struct rung_load *load, struct rung_params *params,
                                     const char *name, rung_position position)
{
    struct rung_map_entry *entry = rung_load_enter(load, params, name);
    if (!entry->pointer) {
        params->items[params->count] = (struct rung_param){.name = name, .slot = params->count};
        entry->pointer = &params->items[params->count++];
    }
    struct rung_param *param = entry->pointer;
    param->position = position;
    return param;
}

static void check_name(struct rung_load *load, const struct rung_node *key,
                       const char *reserved_words)
{
    if (!rung_is_name(key->text))
        rung_load_fail(load, key->position,
                       "'%s' cannot name a param: use a letter, then letters, digits and '_'",
                       key->text);
    if (rung_expression_reserves(key->text) ||
        rung_word_position(reserved_words, key->text) != RUNG_NONE)
        rung_load_fail(load, key->position, "'%s' cannot name a param: it has a meaning of its own",
                       key->text);
}

static const char *read_choices(struct rung_load *load, const struct rung_node *node)
{
    struct rung_nodes choices = rung_node_list(load, node, "choices");
    if (choices.count == 0 || choices.count > CHOICES_MAX)
        rung_load_fail(load, node->position, "choices must list 1 to %d words", CHOICES_MAX);
    const char *words = "";
    for (uint32_t i = 0; i < choices.count; i++) {
        const struct rung_node *word = rung_node_scalar(load, &choices.items[i], "a choice");
        if (strchr(word->text, ' ') || strlen(word->text) >= RUNG_SUGGEST_NAME_MAX)
            rung_load_fail(load, word->position, "a choice must be one short word");
        words = rung_load_format(load, "%s %s", words, word->text);
    }
    return words;
}

void rung_params_declare(struct rung_load *load, struct rung_params *params,
                         const struct rung_node *map, const char *reserved_words)
{
    for (uint32_t i = 0; i < map->count; i++) {
        const struct rung_node *key = rung_node_key(map, i);
        const struct rung_node *value = rung_node_value(map, i);
        check_name(load, key, reserved_words);
        struct rung_param *param = rung_params_enter(load, params, key->text, key->position);
        if (value->kind == RUNG_NODE_MAP) {
            rung_node_check_keys(load, value, "default choices min max", "a param");
            const struct rung_node *choices = rung_node_get(value, "choices");
            param->choices = choices ? read_choices(load, choices) : NULL;
            param->min_node = rung_node_get(value, "min");
            param->max_node = rung_node_get(value, "max");
            value = rung_node_get(value, "default");
        }
        param->value = rung_node_is_null(value) ? NULL : value;
        param->holds_text |= param->value && value->kind == RUNG_NODE_SCALAR && !*value->text;
    }
}

void rung_params_compile(struct rung_scope scope, const struct rung_params *params)
{
    for (uint32_t i = 0; i < params->count; i++) {
        struct rung_param *param = &params->items[i];
        scope.defining = param;
        param->expression =
            rung_scope_read(&scope, param->value, rung_param_reading(param), param->name);
        param->min = rung_scope_read(&scope, param->min_node, RUNG_READ_NUMBER, "min");
        param->max = rung_scope_read(&scope, param->max_node, RUNG_READ_NUMBER, "max");
    }
}

/* A mention of a param that has no value yet, or NULL. `own` is how `values` are mentioned. */
static const struct rung_expression *first_unknown(const struct rung_expression *expression,
                                                   enum rung_operation own,
                                                   const struct rung_datum *values)
{
    if (expression->operation == own)
        return values[expression->slot].kind == RUNG_DATUM_UNSET ? expression : NULL;
    const struct rung_expression *unknown = NULL;
    for (uint32_t i = 0; i < rung_operand_count(expression) && !unknown; i++)
        unknown = first_unknown(expression->operands[i], own, values);
    return unknown;
}

/* `wanted_by` is the stack, so that a long chain of params needs no recursion. */
void rung_params_resolve(struct rung_load *load, const struct rung_params *params, uint32_t slot,
                         struct rung_datum *values, const struct rung_frame *frame)
{
    enum rung_operation own = values == load->globals ? RUNG_OP_GLOBAL : RUNG_OP_LOCAL;
    struct rung_param *param = &params->items[slot];
    param->wanted_by = NULL;
    while (param && values[param->slot].kind == RUNG_DATUM_UNSET) {
        const struct rung_expression *unknown = first_unknown(param->expression, own, values);
        param->is_resolving = unknown != NULL;
        if (!unknown) {
            values[param->slot] = rung_evaluate(load, param->expression, frame);
            param = param->wanted_by;
            continue;
        }
        struct rung_param *wanted = &params->items[unknown->slot];
        if (wanted->is_resolving)
            rung_load_fail(load, unknown->position, "'%s' is defined in terms of itself",
                           wanted->name);
        wanted->wanted_by = param;
        param = wanted;
    }
}

static double limit(struct rung_load *load, const struct rung_expression *expression,
                    const struct rung_frame *frame, double otherwise)
{
    if (!expression)
        return otherwise;
    struct rung_datum datum = rung_evaluate(load, expression, frame);
    rung_datum_need_number(load, datum, (struct rung_use){"a limit", NULL, expression->start});
    return rung_datum_number(datum);
}

void rung_param_check(struct rung_load *load, const struct rung_param *param,
                      struct rung_datum value, rung_position position,
                      const struct rung_frame *frame)
{
    struct rung_use use = {param->name, NULL, position};
    if (param->choices)
        rung_datum_choice(load, value, use, param->choices);
    value.measure = RUNG_MEASURE_NONE;
    if (param->min || param->max)
        rung_datum_real(load, value, use, limit(load, param->min, frame, -INFINITY),
                        limit(load, param->max, frame, INFINITY));
}
