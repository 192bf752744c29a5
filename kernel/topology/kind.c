#include "topology/kind.h"

#include "topology/row.h"

void rung_catalogue_check(const struct rung_catalogue *catalogue)
{
    for (uint32_t i = 0; i < catalogue->outline->modules.count; i++) {
        const struct rung_module *module = catalogue->outline->modules.items[i];
        if (rung_registry_find(catalogue->registry, module->name))
            rung_load_fail(catalogue->load, module->position, "'%s' is already a unit type",
                           module->name);
        if (strchr(module->name, '.'))
            rung_load_fail(catalogue->load, module->position,
                           "'%s' cannot name a module: dots are for unit types", module->name);
    }
}

/* True for `my.pacer` if no type's name starts with `my.`. */
static bool is_of_unknown_family(const struct rung_registry *registry, const char *name)
{
    const char *dot = strchr(name, '.');
    for (size_t i = 0; dot && rung_registry_type_at(registry, i); i++) {
        if (strncmp(rung_registry_type_at(registry, i)->name, name, (size_t)(dot + 1 - name)) == 0)
            return false;
    }
    return dot != NULL;
}

static _Noreturn void fail_on_type(const struct rung_catalogue *catalogue, const char *name,
                                   rung_position position)
{
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    for (uint32_t i = 0; i < catalogue->outline->modules.count; i++)
        rung_suggest_offer(&suggestion, catalogue->outline->modules.items[i]->name);
    for (size_t i = 0; rung_registry_type_at(catalogue->registry, i); i++)
        rung_suggest_offer(&suggestion, rung_registry_type_at(catalogue->registry, i)->name);
    rung_load_fail_near(catalogue->load, position, &suggestion, "unknown type '%s'%s", name,
                        is_of_unknown_family(catalogue->registry, name)
                            ? ", whose plug-in may be missing from 'plugins'"
                            : "");
}

static struct rung_kind apply_preset(struct rung_catalogue *catalogue, struct rung_module *module,
                                     rung_position position)
{
    struct rung_load *load = catalogue->load;
    if (module->is_open)
        rung_load_fail(load, position, "module cycle: '%s' is based on itself", module->name);
    if (++catalogue->preset_depth > RUNG_NESTING_MAX)
        rung_load_fail(load, position, "presets are nested deeper than the limit of %d",
                       RUNG_NESTING_MAX);
    const struct rung_node *where = rung_node_get(module->preset, "where");
    if (where)
        rung_load_fail(load, where->position, "a preset cannot have a 'where'");
    module->is_open = true;
    struct rung_scope scope = {
        .load = load, .arena = &load->arena, .globals = &catalogue->outline->params};
    const struct rung_expression *type =
        rung_scope_read(&scope, rung_node_get(module->preset, "type"), RUNG_READ_TEXT, "type");
    const char *base = rung_datum_text(load, rung_evaluate(load, type, NULL));
    struct rung_kind kind = *rung_catalogue_find(catalogue, base, type->start);
    kind.presets = rung_kind_compile(&scope, &kind, module->preset);
    module->is_open = false;
    catalogue->preset_depth--;
    return kind;
}

const struct rung_kind *rung_catalogue_find(struct rung_catalogue *catalogue, const char *name,
                                            rung_position position)
{
    struct rung_load *load = catalogue->load;
    struct rung_map_entry *entry = rung_load_enter(load, &catalogue->registry, name);
    if (entry->pointer)
        return entry->pointer;
    struct rung_kind *kind = rung_load_allocate(load, 1, sizeof *kind);
    kind->type = rung_registry_find(catalogue->registry, name);
    kind->module = rung_outline_module(load, catalogue->outline, name);
    if (kind->type)
        kind->period_slot = kind->type->row_count;
    else if (!kind->module)
        fail_on_type(catalogue, name, position);
    else if (kind->module->preset)
        *kind = apply_preset(catalogue, kind->module, position);
    else
        kind->period_slot = kind->module->params.count;
    kind->name = entry->key;
    entry->pointer = kind;
    return kind;
}

/* The module that the `type` of a map names, whatever the params, or NULL. */
static struct rung_module *named_module(const struct rung_catalogue *catalogue,
                                        const struct rung_module *outer,
                                        const struct rung_node *map)
{
    const struct rung_load *load = catalogue->load;
    const struct rung_node *type = rung_node_get(map, "type");
    if (!type || type->kind != RUNG_NODE_SCALAR ||
        rung_load_find(load, &outer->params, type->text) ||
        rung_load_find(load, &catalogue->outline->params, type->text))
        return NULL;
    return rung_outline_module(load, catalogue->outline, type->text);
}

/* The module that a declaration makes exactly one instance of, whatever the params, or NULL. */
static struct rung_module *fixed_module(const struct rung_catalogue *catalogue,
                                        const struct rung_module *outer, uint32_t pair)
{
    const struct rung_node *unit = rung_node_value(outer->body.units, pair);
    if (unit->kind != RUNG_NODE_MAP || rung_node_get(unit, "where") ||
        strchr(rung_node_key(outer->body.units, pair)->text, '<'))
        return NULL;
    return named_module(catalogue, outer, unit);
}

static void search_for_cycle(const struct rung_catalogue *catalogue, struct rung_module *module,
                             uint32_t depth)
{
    /* At each level of modules there may be as many of presets. */
    if (depth > RUNG_NESTING_MAX * (RUNG_NESTING_MAX + 1))
        rung_load_fail(catalogue->load, module->position,
                       "modules are nested deeper than the limit of %d", RUNG_NESTING_MAX);
    module->is_open = true;
    for (uint32_t i = 0; i < (module->preset ? 1 : module->body.units->count); i++) {
        struct rung_module *inner = module->preset ? named_module(catalogue, module, module->preset)
                                                   : fixed_module(catalogue, module, i);
        const struct rung_node *map =
            module->preset ? module->preset : rung_node_value(module->body.units, i);
        if (inner && inner->is_open)
            rung_load_fail(catalogue->load, rung_node_get(map, "type")->position,
                           "module cycle: '%s' %s itself", inner->name,
                           inner->preset ? "is based on" : "contains");
        if (inner && !inner->is_searched)
            search_for_cycle(catalogue, inner, depth + 1);
    }
    module->is_open = false;
    module->is_searched = true;
}

void rung_catalogue_check_cycles(const struct rung_catalogue *catalogue)
{
    for (uint32_t i = 0; i < catalogue->outline->modules.count; i++)
        search_for_cycle(catalogue, catalogue->outline->modules.items[i], 0);
}

uint64_t rung_catalogue_least_size(const struct rung_catalogue *catalogue,
                                   struct rung_module *module, uint32_t depth)
{
    if (!module || module->preset || depth == RUNG_NESTING_MAX)
        return 0;
    if (module->least_size)
        return module->least_size;
    uint64_t size = 1;
    module->least_size = size; /* which ends a cycle */
    for (uint32_t i = 0; i < module->body.units->count && size <= RUNG_UNITS_MAX; i++)
        size += rung_catalogue_least_size(catalogue, fixed_module(catalogue, module, i), depth + 1);
    module->least_size = size;
    return size;
}

uint32_t rung_kind_slot(const struct rung_load *load, const struct rung_kind *kind,
                        const char *name)
{
    if (strcmp(name, "period") == 0)
        return kind->period_slot;
    if (kind->type)
        return rung_row_find(kind->type, RUNG_ROW_PARAM, name);
    const struct rung_param *param = rung_load_find(load, &kind->module->params, name);
    return param ? param->slot : RUNG_NONE;
}

enum rung_reading rung_kind_reading(const struct rung_kind *kind, uint32_t slot)
{
    if (slot == kind->period_slot)
        return RUNG_READ_NUMBER;
    return kind->type ? rung_row_reading(&kind->type->rows[slot])
                      : rung_param_reading(&kind->module->params.items[slot]);
}

void rung_kind_fail_on_name(struct rung_load *load, const struct rung_kind *kind, const char *name,
                            rung_position position)
{
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    for (uint32_t slot = 0; slot < kind->period_slot; slot++) {
        if (!kind->type)
            rung_suggest_offer(&suggestion, kind->module->params.items[slot].name);
        else if (kind->type->rows[slot].kind == RUNG_ROW_PARAM)
            rung_suggest_offer(&suggestion, kind->type->rows[slot].name);
    }
    rung_suggest_offer_words(&suggestion, strcmp(name, "where") ? "period where" : "period");
    rung_load_fail_near(load, position, &suggestion, "%s has no parameter '%s'", kind->name, name);
}

const struct rung_expression **rung_kind_compile(const struct rung_scope *scope,
                                                 const struct rung_kind *kind,
                                                 const struct rung_node *map)
{
    size_t size = (kind->period_slot + 1) * sizeof(const struct rung_expression *);
    const struct rung_expression **settings =
        rung_load_need(scope->load, rung_arena_allocate(scope->arena, size));
    if (kind->presets)
        memcpy(settings, kind->presets, size);
    for (uint32_t i = 0; i < map->count; i++) {
        const struct rung_node *key = rung_node_key(map, i);
        if (strcmp(key->text, "type") == 0 || strcmp(key->text, "where") == 0)
            continue;
        uint32_t slot = rung_kind_slot(scope->load, kind, key->text);
        if (slot == RUNG_NONE)
            rung_kind_fail_on_name(scope->load, kind, key->text, key->position);
        settings[slot] = rung_scope_read(scope, rung_node_value(map, i),
                                         rung_kind_reading(kind, slot), key->text);
    }
    return settings;
}
