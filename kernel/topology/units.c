/* Walks the declarations, depth first, and makes each unit and each instance of a module. */
#include "topology/loader.h"

/* The scratch arena is freed after this many top-level statements. */
enum {
    STATEMENTS_PER_SCRATCH = 16
};

struct rung_compiled_module {
    struct rung_declaration **units, **ports;
    struct rung_link_statement **links;
    struct rung_overrides overrides;
    struct rung_datum *locals; /* of the one instance that is open */
};

/* Which overrides match an element. */
struct match {
    uint64_t bits;
    bool is_complete; /* false if there are more overrides than bits */
};

static void declare(struct rung_loader *loader, const struct rung_declaration *declaration,
                    struct rung_instance *instance, struct rung_frame *frame);

static void append_to_path(struct rung_loader *loader, const char *text, size_t length,
                           rung_position position)
{
    if (loader->path_length + length > RUNG_PATH_BYTES_MAX)
        rung_load_fail(&loader->load, position, "a path is longer than the limit of %d bytes",
                       RUNG_PATH_BYTES_MAX);
    memcpy(loader->path + loader->path_length, text, length);
    loader->path_length += length;
    loader->path[loader->path_length] = '\0';
}

/* Adds a name and its indices to the loader's path. */
static void descend(struct rung_loader *loader, const struct rung_path_step *step,
                    const uint32_t *indices)
{
    if (loader->depth == RUNG_NESTING_MAX)
        rung_load_fail(&loader->load, step->position,
                       "modules are nested deeper than the limit of %d", RUNG_NESTING_MAX);
    if (loader->depth)
        append_to_path(loader, ".", 1, step->position);
    loader->levels[loader->depth++] = (struct rung_level){step->name, indices, step->rank};
    append_to_path(loader, step->name, strlen(step->name), step->position);
    if (!step->rank)
        return;
    /* Written from the back, since snprintf() would take longer than all the rest of a load. */
    char text[RUNG_RANK_MAX * sizeof ",4294967295"];
    char *start = text + sizeof text;
    *--start = ']';
    for (uint32_t i = step->rank; i-- > 0;) {
        uint32_t rest = indices[i];
        do {
            *--start = (char)('0' + rest % 10);
            rest /= 10;
        } while (rest);
        *--start = i ? ',' : '[';
    }
    append_to_path(loader, start, (size_t)(text + sizeof text - start), step->position);
}

static const char *copy_path(struct rung_loader *loader, struct rung_arena *arena)
{
    return rung_load_need(&loader->load, rung_arena_copy(arena, loader->path, loader->path_length));
}

static void foresee_instances(struct rung_loader *loader, uint64_t count, rung_position position)
{
    /* The top level is an instance too, but does not count. */
    if (loader->hierarchy.instances.count + count > RUNG_UNITS_MAX + 1)
        rung_load_fail(&loader->load, position, "more than the limit of %u instances of modules",
                       RUNG_UNITS_MAX);
}

static uint32_t add_instance(struct rung_loader *loader, const char *module, uint32_t period,
                             rung_position position)
{
    struct rung_load *load = &loader->load;
    foresee_instances(loader, 1, position);
    struct rung_instance *instance = rung_load_allocate(load, 1, sizeof *instance);
    *instance = (struct rung_instance){
        .path = copy_path(loader, &load->arena), .module = module, .period = period};
    *RUNG_APPEND(load, loader->hierarchy.instances) = instance;
    return RUNG_ELEMENT_INSTANCE | (loader->hierarchy.instances.count - 1);
}

static struct rung_instance *instance_of(const struct rung_loader *loader, uint32_t element)
{
    return loader->hierarchy.instances.items[element & ~RUNG_ELEMENT_INSTANCE];
}

static struct rung_declaration *compile_unit(struct rung_scope scope, const struct rung_node *units,
                                             uint32_t pair)
{
    struct rung_declaration *declaration =
        rung_declaration_compile(scope, rung_node_key(units, pair), rung_node_value(units, pair));
    for (uint32_t i = 0; i < declaration->alternative_count; i++) {
        struct rung_alternative *alternative = &declaration->alternatives[i];
        alternative->recipe = rung_recipe_compile(&declaration->scope, alternative->node);
    }
    return declaration;
}

static struct rung_compiled_module *compile_module(struct rung_loader *loader,
                                                   const struct rung_module *module)
{
    struct rung_load *load = &loader->load;
    const struct rung_body *body = &module->body;
    struct rung_scope scope = {.load = load,
                               .arena = &load->arena,
                               .locals = &module->params,
                               .globals = &loader->outline.params};
    load->frame = NULL;
    rung_params_compile(scope, &module->params);
    struct rung_compiled_module *compiled = rung_load_allocate(load, 1, sizeof *compiled);
    compiled->locals = rung_load_allocate(load, module->params.count, sizeof(struct rung_datum));
    compiled->units = rung_load_allocate(load, body->units->count, sizeof(void *));
    for (uint32_t i = 0; i < body->units->count; i++)
        compiled->units[i] = compile_unit(scope, body->units, i);
    compiled->links = rung_load_allocate(load, body->links.count, sizeof(void *));
    for (uint32_t i = 0; i < body->links.count; i++)
        compiled->links[i] = rung_links_compile(scope, &body->links.items[i]);
    compiled->ports = rung_load_allocate(load, module->ports->count, sizeof(void *));
    for (uint32_t i = 0; i < module->ports->count; i++) {
        compiled->ports[i] = rung_declaration_compile(scope, rung_node_key(module->ports, i),
                                                      rung_node_value(module->ports, i));
        rung_ports_compile(compiled->ports[i]);
    }
    rung_overrides_read(scope, body->set, &compiled->overrides);
    return compiled;
}

static uint32_t make_instance(struct rung_loader *loader, struct rung_settings settings,
                              rung_position position)
{
    struct rung_module *module = settings.kind->module;
    if (module->is_open)
        rung_load_fail(&loader->load, settings.type_position, "module cycle: '%s' contains itself",
                       module->name);
    foresee_instances(loader, rung_catalogue_least_size(&loader->catalogue, module, 0), position);
    uint32_t element = add_instance(loader, settings.kind->name, settings.period, position);
    struct rung_instance *instance = instance_of(loader, element);
    if (!module->compiled)
        module->compiled = compile_module(loader, module);
    const struct rung_compiled_module *compiled = module->compiled;
    struct rung_frame frame = {.instance = instance->path, .locals = compiled->locals};
    rung_settings_for_module(loader, settings, compiled->locals, &frame, position);

    struct rung_override *outer = loader->overrides;
    module->is_open = true;
    loader->overrides = rung_overrides_open(compiled->overrides, outer, &frame, loader->depth);
    for (uint32_t i = 0; i < module->body.units->count; i++)
        declare(loader, compiled->units[i], instance, &frame);
    rung_overrides_close(compiled->overrides, &loader->hierarchy, instance);
    loader->overrides = outer;
    module->is_open = false;

    for (uint32_t i = 0; i < module->body.links.count; i++)
        rung_links_run(loader, compiled->links[i], instance, &frame);
    for (uint32_t i = 0; i < module->ports->count; i++)
        rung_ports_declare(loader, compiled->ports[i], instance, &frame);
    loader->load.frame = NULL;
    return element;
}

static struct match match_overrides(struct rung_loader *loader, rung_position position)
{
    struct match match = {.is_complete = true};
    uint32_t count = 0;
    for (struct rung_override *override = loader->overrides; override; override = override->next) {
        if (rung_override_match(override, loader->levels, loader->depth)) {
            match.bits |= UINT64_C(1) << count % 64;
            match.is_complete &= count < 64;
        }
        count++;
    }
    if (count) {
        loader->load.steps += count;
        rung_load_foresee(&loader->load, position, 0);
    }
    return match;
}

/* `varies` says whether the next element could come out differently, overrides aside. */
static uint32_t make_element(struct rung_loader *loader, struct rung_recipe *recipe,
                             const struct rung_frame *frame, rung_position position, bool *varies)
{
    const struct rung_instance *instance = loader->instance;
    struct match match = match_overrides(loader, position);
    if (recipe->is_reusable && loader->last_recipe == recipe && recipe->made_in == instance &&
        recipe->made_with == match.bits && match.is_complete) {
        if (recipe->values_vary)
            rung_recipe_refresh(loader, recipe);
    } else {
        struct rung_settings settings =
            rung_settings_gather(loader, recipe, frame, instance->period);
        *varies |= settings.values_vary || settings.rest_varies;
        recipe->is_reusable = settings.kind->type && !settings.rest_varies && match.is_complete;
        if (settings.kind->module)
            return make_instance(loader, settings, position);
        rung_settings_for_unit(loader, settings, recipe, position);
        recipe->made_in = instance;
        recipe->made_with = match.bits;
        recipe->values_vary = settings.values_vary;
    }
    return rung_builder_add_unit(&loader->builder, copy_path(loader, loader->load.kept),
                                 &recipe->unit, recipe->positions);
}

static bool choice_varies(const struct rung_declaration *declaration)
{
    for (uint32_t i = 0; i < declaration->alternative_count; i++) {
        if (declaration->alternatives[i].where && declaration->alternatives[i].where->variables)
            return true;
    }
    return false;
}

static void make_elements(struct rung_loader *loader, const struct rung_declaration *declaration,
                          struct rung_instance *instance, struct rung_frame *frame)
{
    const struct rung_path_step *step = &declaration->path.steps[declaration->path.count - 1];
    struct rung_element_walk walk =
        rung_element_walk_begin(&loader->hierarchy, declaration, &instance->units, frame);
    size_t path_length = loader->path_length;
    uint64_t units_before = loader->builder.units.count;
    uint64_t links_before = loader->builder.links.count;
    uint64_t instances_before = loader->hierarchy.instances.count;
    for (uint32_t i = 0; i < walk.count; i++, rung_element_walk_advance(&walk, frame)) {
        const struct rung_alternative *alternative = rung_declaration_choose(declaration, frame);
        if (!alternative && i == 0 && !choice_varies(declaration)) {
            memset(walk.elements, 0xff, walk.count * sizeof *walk.elements); /* RUNG_NONE */
            return;
        }
        walk.elements[i] = RUNG_NONE;
        if (!alternative)
            continue;
        bool varies = choice_varies(declaration) || loader->overrides;
        loader->instance = instance;
        descend(loader, step, walk.indices);
        walk.elements[i] =
            make_element(loader, alternative->recipe, frame, step->position, &varies);
        loader->depth--;
        loader->path_length = path_length;
        loader->load.frame = frame;
        /* If all elements are alike, the first tells whether the array is too large. */
        if (i == 0 && !varies) {
            uint64_t units = loader->builder.units.count - units_before;
            uint64_t instances = loader->hierarchy.instances.count - instances_before;
            uint64_t links = loader->builder.links.count - links_before;
            rung_builder_foresee(&loader->builder, units * (walk.count - 1), step->position);
            foresee_instances(loader, instances * (walk.count - 1), step->position);
            rung_builder_foresee_links(&loader->builder, links * (walk.count - 1), step->position);
        }
    }
}

/* Finds or makes the `a[1]` of a unit that is declared as `a[1].b`. */
static struct rung_instance *enter_prefix(struct rung_loader *loader, struct rung_instance *outer,
                                          const struct rung_path_step *step, uint32_t *indices)
{
    struct rung_load *load = &loader->load;
    rung_path_step_literal(load, step, indices);
    descend(loader, step, indices);
    bool is_new = false;
    uint32_t *element = rung_members_add_element(load, &outer->units, step, indices, &is_new);
    if (is_new)
        *element = add_instance(loader, NULL, outer->period, step->position);
    if (*element == RUNG_NONE || !(*element & RUNG_ELEMENT_INSTANCE) ||
        instance_of(loader, *element)->module)
        rung_load_fail(load, step->position,
                       "'%s' has a declaration of its own, so nothing can be added to it",
                       loader->path);
    return instance_of(loader, *element);
}

static void declare(struct rung_loader *loader, const struct rung_declaration *declaration,
                    struct rung_instance *instance, struct rung_frame *frame)
{
    uint32_t depth = loader->depth;
    size_t path_length = loader->path_length;
    uint32_t indices[RUNG_NESTING_MAX][RUNG_RANK_MAX];
    frame->bound = 0;
    loader->load.frame = frame;
    for (uint32_t i = 0; i + 1 < declaration->path.count; i++)
        instance = enter_prefix(loader, instance, &declaration->path.steps[i], indices[i]);
    make_elements(loader, declaration, instance, frame);
    loader->depth = depth;
    loader->path_length = path_length;
}

static struct rung_scope top_scope(struct rung_loader *loader, uint32_t statement)
{
    loader->load.frame = NULL;
    if (statement % STATEMENTS_PER_SCRATCH == 0)
        rung_arena_finish(&loader->scratch);
    return (struct rung_scope){
        .load = &loader->load, .arena = &loader->scratch, .globals = &loader->outline.params};
}

void rung_expand(struct rung_loader *loader, struct rung_overrides overrides)
{
    const struct rung_outline *outline = &loader->outline;
    struct rung_instance *top =
        instance_of(loader, add_instance(loader, NULL, 1, RUNG_POSITION_START));
    struct rung_frame frame = {.instance = ""};
    loader->overrides = rung_overrides_open(overrides, NULL, &frame, 0);
    for (uint32_t file = 0; file < outline->files.count; file++) {
        const struct rung_node *units = outline->files.items[file].body.units;
        for (uint32_t i = 0; i < units->count; i++)
            declare(loader, compile_unit(top_scope(loader, i), units, i), top, &frame);
    }
    const struct rung_override *unused = overrides.first;
    while (unused && unused->is_used)
        unused = unused->next;
    if (unused && unused->is_from_command_line)
        rung_misplaced_check(loader, unused);
    rung_overrides_close(overrides, &loader->hierarchy, top);
    for (uint32_t file = 0; file < outline->files.count; file++) {
        struct rung_nodes links = outline->files.items[file].body.links;
        for (uint32_t i = 0; i < links.count; i++)
            rung_links_run(loader, rung_links_compile(top_scope(loader, i), &links.items[i]), top,
                           &frame);
    }
    loader->load.frame = NULL;
}
