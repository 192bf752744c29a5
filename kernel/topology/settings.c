/* Works out an element's kind and values from presets, its declaration and the overrides. */
#include "topology/loader.h"
#include "topology/number.h"
#include "topology/row.h"

#include <math.h>

/* A declaration's settings, compiled for one kind. */
struct rung_recipe_plan {
    struct rung_recipe_plan *next;
    const struct rung_kind *kind;
    const struct rung_expression **settings;
};

struct rung_recipe *rung_recipe_compile(const struct rung_scope *scope,
                                        const struct rung_node *node)
{
    struct rung_load *load = scope->load;
    if (node->kind != RUNG_NODE_MAP)
        rung_load_fail(load, node->position, "a unit must be a map such as {type: basic.relay}");
    const struct rung_node *type = rung_node_get(node, "type");
    for (uint32_t i = 0; !type && i < node->count; i++) {
        const struct rung_node *key = rung_node_key(node, i);
        struct rung_suggestion suggestion = rung_suggest_begin(key->text);
        rung_suggest_offer(&suggestion, "type");
        if (rung_suggest_nearest(&suggestion))
            rung_load_fail_near(load, key->position, &suggestion, "unknown key '%s'", key->text);
    }
    if (!type)
        rung_load_fail(load, node->position, "a unit needs a 'type'");
    struct rung_recipe *recipe =
        rung_load_need(load, rung_arena_allocate(scope->arena, sizeof *recipe));
    recipe->map = node;
    recipe->scope = scope;
    recipe->type = rung_scope_read(scope, type, RUNG_READ_TEXT, "type");
    return recipe;
}

/* An error in an override's value speaks of the override's indices, not the declaration's. */
static struct rung_datum evaluate(struct rung_load *load, struct rung_argument argument)
{
    load->frame = argument.frame;
    return rung_evaluate(load, argument.expression, argument.frame);
}

static bool varies(struct rung_argument argument)
{
    return argument.expression && argument.expression->variables;
}

static const struct rung_kind *choose_kind(struct rung_loader *loader, struct rung_recipe *recipe,
                                           struct rung_argument type)
{
    struct rung_datum name = evaluate(&loader->load, type);
    const char *text = rung_datum_text(&loader->load, name);
    if (text != recipe->last_name) {
        recipe->last_kind = rung_catalogue_find(&loader->catalogue, text, name.position);
        recipe->last_name = text;
    }
    return recipe->last_kind;
}

static const struct rung_recipe_plan *plan_for(struct rung_recipe *recipe,
                                               const struct rung_kind *kind)
{
    struct rung_recipe_plan *plan = recipe->plans;
    while (plan && plan->kind != kind)
        plan = plan->next;
    if (plan)
        return plan;
    const struct rung_scope *scope = recipe->scope;
    plan = rung_load_need(scope->load, rung_arena_allocate(scope->arena, sizeof *plan));
    *plan =
        (struct rung_recipe_plan){recipe->plans, kind, rung_kind_compile(scope, kind, recipe->map)};
    recipe->plans = plan;
    return plan;
}

static void apply_overrides(struct rung_loader *loader, const struct rung_kind *kind)
{
    for (struct rung_override *override = loader->overrides; override; override = override->next) {
        if (!override->matches || override->is_type)
            continue;
        if (override->kind != kind) {
            override->kind = kind;
            override->slot = rung_kind_slot(&loader->load, kind, override->setting->name);
        }
        if (override->slot == RUNG_NONE)
            continue;
        loader->load.frame = NULL;
        loader->arguments.items[override->slot] = (struct rung_argument){
            rung_override_use(override, rung_kind_reading(kind, override->slot)), &override->frame};
    }
}

/* A frequency stands for the period that gives it. */
static uint32_t period_of(struct rung_load *load, struct rung_argument argument)
{
    struct rung_datum datum = evaluate(load, argument);
    struct rung_use use = {"period", "cycles", argument.expression->start};
    if (datum.measure == RUNG_MEASURE_FREQUENCY)
        datum.real = datum.real > 0 ? rung_load_clock(load, use.position) / datum.real : 0;
    if (datum.measure == RUNG_MEASURE_FREQUENCY || datum.measure == RUNG_MEASURE_TIME) {
        datum.real = rung_number_snap(datum.real);
        datum.measure = RUNG_MEASURE_NONE;
        if (datum.real != floor(datum.real))
            rung_load_fail(load, use.position,
                           "a period must be whole cycles of the clock, not %s; "
                           "choose a 'clock' that every unit's frequency divides",
                           rung_datum_text(load, datum));
    }
    return (uint32_t)rung_datum_whole(load, datum, use, 1, RUNG_LATENCY_MAX);
}

struct rung_settings rung_settings_gather(struct rung_loader *loader, struct rung_recipe *recipe,
                                          const struct rung_frame *frame, uint32_t outer_period)
{
    struct rung_load *load = &loader->load;
    struct rung_argument type = {recipe->type, frame};
    for (struct rung_override *override = loader->overrides; override; override = override->next) {
        if (override->matches && override->is_type)
            type = (struct rung_argument){rung_override_use(override, RUNG_READ_TEXT),
                                          &override->frame};
    }
    struct rung_settings settings = {.kind = choose_kind(loader, recipe, type),
                                     .type_position = type.expression->start,
                                     .period = outer_period,
                                     .rest_varies = type.expression->variables != 0};
    load->frame = NULL;
    const struct rung_recipe_plan *plan = plan_for(recipe, settings.kind);
    uint32_t period_slot = settings.kind->period_slot;
    loader->last_recipe = recipe;
    loader->arguments.count = 0;
    for (uint32_t slot = 0; slot <= period_slot; slot++)
        *RUNG_APPEND(load, loader->arguments) = (struct rung_argument){plan->settings[slot], frame};
    apply_overrides(loader, settings.kind);

    const struct rung_argument *arguments = loader->arguments.items;
    for (uint32_t slot = 0; slot < period_slot; slot++)
        settings.values_vary |= varies(arguments[slot]);
    settings.rest_varies |= varies(arguments[period_slot]);
    if (arguments[period_slot].expression)
        settings.period = period_of(load, arguments[period_slot]);
    load->frame = frame;
    return settings;
}

static _Noreturn void fail_on_missing(struct rung_loader *loader, const struct rung_kind *kind,
                                      const char *name, rung_position position)
{
    loader->load.frame = NULL;
    rung_load_fail(&loader->load, position, "%s (%s) needs a value for '%s'", loader->path,
                   kind->name, name);
}

static union rung_value value_of(struct rung_loader *loader, const struct rung_row *row,
                                 struct rung_argument argument)
{
    if (!argument.expression)
        return rung_row_default(row);
    struct rung_datum datum = evaluate(&loader->load, argument);
    union rung_value value = rung_row_value(&loader->load, row, datum, argument.expression->start);
    if (row->storage == RUNG_STRING)
        value.text = rung_builder_share(&loader->builder, value.text, strlen(value.text));
    return value;
}

void rung_settings_for_unit(struct rung_loader *loader, struct rung_settings settings,
                            struct rung_recipe *recipe, rung_position position)
{
    struct rung_load *load = &loader->load;
    struct rung_builder *builder = &loader->builder;
    const struct rung_frame *frame = load->frame;
    const struct rung_type *type = settings.kind->type;
    loader->values.count = 0;
    loader->positions.count = 0;
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        struct rung_argument argument = loader->arguments.items[i];
        union rung_value value = {0};
        if (row->kind == RUNG_ROW_PARAM && row->required && !argument.expression)
            fail_on_missing(loader, settings.kind, row->name, position);
        if (row->kind == RUNG_ROW_PARAM)
            value = value_of(loader, row, argument);
        *RUNG_APPEND(load, loader->values) = value;
        *RUNG_APPEND(load, loader->positions) =
            argument.expression ? argument.expression->start : 0;
    }
    /* The spare value keeps the list from being empty for a table with no rows. */
    *RUNG_APPEND(load, loader->values) = (union rung_value){0};
    *RUNG_APPEND(load, loader->positions) = position;
    load->frame = frame;

    struct rung_netlist_unit *unit = &recipe->unit;
    if (!unit->values || builder->types.items[unit->type].type != type ||
        recipe->made_in != loader->instance) {
        unit->type = rung_builder_type(builder, type);
        unit->group = rung_builder_group(builder, loader->path, unit->type, position);
    }
    unit->period = settings.period;
    unit->values = rung_builder_share(builder, loader->values.items,
                                      type->row_count * sizeof(union rung_value));
    recipe->positions = rung_builder_share(builder, loader->positions.items,
                                           loader->positions.count * sizeof(rung_position));
}

void rung_recipe_refresh(struct rung_loader *loader, struct rung_recipe *recipe)
{
    const struct rung_frame *frame = loader->load.frame;
    const struct rung_type *type = recipe->last_kind->type;
    union rung_value *values = loader->values.items;
    bool has_changed = false;
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (!varies(loader->arguments.items[i]))
            continue;
        union rung_value value = value_of(loader, &type->rows[i], loader->arguments.items[i]);
        has_changed |= value.natural != values[i].natural;
        values[i] = value;
    }
    if (has_changed)
        recipe->unit.values =
            rung_builder_share(&loader->builder, values, type->row_count * sizeof *values);
    loader->load.frame = frame;
}

void rung_settings_for_module(struct rung_loader *loader, struct rung_settings settings,
                              struct rung_datum *locals, const struct rung_frame *inside,
                              rung_position position)
{
    struct rung_load *load = &loader->load;
    const struct rung_params *params = &settings.kind->module->params;
    const struct rung_argument *arguments = loader->arguments.items;
    for (uint32_t slot = 0; slot < params->count; slot++) {
        if (!arguments[slot].expression && !params->items[slot].expression)
            fail_on_missing(loader, settings.kind, params->items[slot].name, position);
        locals[slot] =
            arguments[slot].expression ? evaluate(load, arguments[slot]) : (struct rung_datum){0};
    }
    load->frame = inside;
    for (uint32_t slot = 0; slot < params->count; slot++)
        rung_params_resolve(load, params, slot, locals, inside);
    for (uint32_t slot = 0; slot < params->count; slot++) {
        const struct rung_expression *given = arguments[slot].expression;
        const struct rung_param *param = &params->items[slot];
        rung_param_check(load, param, locals[slot], (given ? given : param->expression)->start,
                         inside);
    }
}
