/* It goes by words, since what a load leaves out is never parsed, and another load may need it. */
#include "topology/unused.h"

struct search {
    struct rung_scope scope;
    bool *is_mentioned; /* by slot */
};

static const struct rung_param *param_named(const struct search *search,
                                            const struct rung_params *params, const char *word,
                                            size_t length)
{
    const struct rung_map_entry *entry =
        params ? rung_map_find(&search->scope.load->names, params, word, length) : NULL;
    return entry ? entry->pointer : NULL;
}

static void search_text(const struct search *search, const char *text)
{
    while (*text) {
        size_t length = 0;
        while (rung_is_name_character(text[length]))
            length++;
        const struct rung_param *global = param_named(search, search->scope.globals, text, length);
        const struct rung_param *local = param_named(search, search->scope.locals, text, length);
        if (global && (!local || local == search->scope.defining))
            search->is_mentioned[global->slot] = true;
        text += length ? length : 1;
    }
}

/* In a key or an override, only indices and the value can mention anything. */
static void search_path(const struct search *search, const char *text)
{
    search_text(search, text + strcspn(text, "[="));
}

static void search_node(const struct search *search, const struct rung_node *node)
{
    if (!node)
        return;
    if (node->kind == RUNG_NODE_SCALAR)
        search_text(search, node->text);
    for (uint32_t i = 0; node->kind == RUNG_NODE_LIST && i < node->count; i++)
        search_node(search, &node->items[i]);
    for (uint32_t i = 0; node->kind == RUNG_NODE_MAP && i < node->count; i++) {
        search_path(search, rung_node_key(node, i)->text);
        search_node(search, rung_node_value(node, i));
    }
}

static void search_body(const struct search *search, const struct rung_body *body)
{
    search_node(search, body->units);
    search_node(search, body->set);
    for (uint32_t i = 0; i < body->links.count; i++)
        search_node(search, &body->links.items[i]);
}

static void search_module(struct search search, const struct rung_module *module)
{
    search.scope.locals = &module->params;
    search_node(&search, module->preset);
    search_node(&search, module->ports);
    search_body(&search, &module->body);
    for (uint32_t i = 0; i < module->params.count; i++) {
        const struct rung_param *param = &module->params.items[i];
        search.scope.defining = param;
        search_node(&search, param->value);
        search_node(&search, param->min_node);
        search_node(&search, param->max_node);
    }
}

static void search_file(const struct search *search, const struct rung_outline_file *file)
{
    search_node(search, rung_node_get(file->root, "clock"));
    search_node(search, rung_node_get(file->root, "stop_delay"));
    search_node(search, file->params);
    search_body(search, &file->body);
}

static _Noreturn void fail_on(struct rung_load *load, const struct rung_outline *outline,
                              const struct rung_param *param)
{
    struct rung_suggestion suggestion = rung_suggest_begin(param->name);
    for (uint32_t slot = RUNG_GLOBAL_FIRST_PARAM; slot < outline->first_own_param; slot++)
        rung_suggest_offer(&suggestion, outline->params.items[slot].name);
    rung_load_fail_near(load, param->position, &suggestion,
                        "no included file has the param '%s', and nothing uses it", param->name);
}

void rung_unused_check(struct rung_load *load, const struct rung_outline *outline,
                       const char *const *overrides)
{
    const struct rung_params *params = &outline->params;
    if (outline->files.count == 1 || outline->first_own_param == params->count)
        return;
    struct search search = {.scope = {.load = load, .globals = params},
                            .is_mentioned = rung_load_allocate(load, params->count, sizeof(bool))};
    for (uint32_t i = 0; i < outline->files.count; i++)
        search_file(&search, &outline->files.items[i]);
    for (uint32_t i = 0; i < outline->modules.count; i++)
        search_module(search, outline->modules.items[i]);
    for (size_t i = 0; overrides[i]; i++)
        search_path(&search, overrides[i]);
    for (uint32_t slot = outline->first_own_param; slot < params->count; slot++) {
        if (!search.is_mentioned[slot])
            fail_on(load, outline, &params->items[slot]);
    }
}
