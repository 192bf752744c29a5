#include "topology/override.h"

static void compile_pattern(struct rung_override *override, struct rung_expression *index,
                            struct rung_index_pattern *pattern)
{
    if (!index)
        return;
    uint32_t known = override->variables.count;
    pattern->has_variable = rung_scope_range(&override->scope, index, &pattern->range);
    if (pattern->has_variable)
        return;
    struct rung_scope scope = override->scope;
    scope.declares_variables = index->operation == RUNG_OP_NAME;
    rung_scope_bind(&scope, index);
    if (override->variables.count > known) {
        pattern->has_variable = true;
        pattern->range.variable = known;
        override->unused |= 1U << known;
    } else {
        pattern->equal = index;
        override->unused &= ~(uint32_t)index->variables;
    }
}

static void compile_patterns(struct rung_override *override)
{
    struct rung_load *load = override->scope.load;
    override->patterns = rung_load_allocate(load, override->path.count, sizeof *override->patterns);
    override->any_depth_at = RUNG_NONE;
    for (uint32_t i = 0; i < override->path.count; i++) {
        const struct rung_path_step *step = &override->path.steps[i];
        if (strcmp(step->name, "**") == 0) {
            if (override->any_depth_at != RUNG_NONE || step->rank)
                rung_load_fail(load, step->position, "a path can have one '**', with no indices");
            override->any_depth_at = i;
        }
        for (uint32_t dimension = 0; dimension < step->rank; dimension++)
            compile_pattern(override, step->indices[dimension], &override->patterns[i][dimension]);
    }
}

/* Whoever types `flow_log=packets` cannot see that the topology has a param of that name. */
static const struct rung_node *without_params(struct rung_load *load, const struct rung_node *value)
{
    if (!rung_is_name(value->text))
        return value;
    struct rung_node *word = rung_load_allocate(load, 1, sizeof *word);
    *word = *value;
    word->is_text = true;
    return word;
}

static struct rung_suggestion suggest_param(const struct rung_scope *scope, const char *name)
{
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    rung_scope_offer(scope, &suggestion);
    rung_suggest_offer_words(&suggestion, "clock stop_delay");
    return suggestion;
}

static _Noreturn void fail_on_param(const struct rung_scope *scope,
                                    const struct rung_path_step *name)
{
    struct rung_suggestion suggestion = suggest_param(scope, name->name);
    rung_load_fail_near(scope->load, name->position, &suggestion,
                        "'%s' matches nothing: %s has no such param", name->name,
                        rung_position_source(scope->load->lines, RUNG_POSITION_START)->name);
}

/* False for a `--set` that is near no param: once the units are made, one may explain it. */
static bool set_param(const struct rung_scope *scope, const struct rung_path_step *name,
                      const struct rung_node *value, bool is_from_command_line)
{
    if (scope->locals)
        rung_load_fail(scope->load, name->position,
                       "in a module, 'set' takes paths such as unit.parameter");
    struct rung_param *param = rung_load_find(scope->load, scope->globals, name->name);
    if (param) {
        param->value =
            is_from_command_line && param->holds_text ? without_params(scope->load, value) : value;
        return true;
    }
    struct rung_suggestion suggestion = suggest_param(scope, name->name);
    if (!is_from_command_line || rung_suggest_nearest(&suggestion))
        fail_on_param(scope, name);
    return false;
}

static void add_override(struct rung_scope scope, const struct rung_node *key,
                         const struct rung_node *value, bool is_from_command_line,
                         struct rung_overrides *overrides)
{
    struct rung_path path = rung_path_parse_all(rung_scope_cursor(&scope, key, "a path"), true);
    const struct rung_path_step *setting = &path.steps[--path.count];
    if (setting->rank || strchr(setting->name, '*'))
        rung_load_fail(scope.load, setting->position, "the path must end in a parameter's name");
    rung_node_scalar(scope.load, value, key->text);
    if (path.count == 0 && set_param(&scope, setting, value, is_from_command_line))
        return;
    struct rung_override *override = rung_load_allocate(scope.load, 1, sizeof *override);
    *override = (struct rung_override){.key = key,
                                       .value = value,
                                       .path = path,
                                       .setting = setting,
                                       .scope = scope,
                                       .is_type = strcmp(setting->name, "type") == 0,
                                       .is_from_command_line = is_from_command_line};
    override->scope.variables = &override->variables;
    compile_patterns(override);
    *(overrides->last ? &overrides->last->next : &overrides->first) = override;
    overrides->last = override;
}

void rung_overrides_read(struct rung_scope scope, const struct rung_node *set,
                         struct rung_overrides *overrides)
{
    for (uint32_t i = 0; i < set->count; i++)
        add_override(scope, rung_node_key(set, i), rung_node_value(set, i), false, overrides);
}

/* The first '=' that is not inside brackets, or the end. */
static const char *end_of_path(const char *text)
{
    for (bool is_inside = false; *text && (is_inside || *text != '='); text++)
        is_inside = *text == '[' || (is_inside && *text != ']');
    return text;
}

static struct rung_node plain_node(struct rung_load *load, const char *text, size_t length,
                                   rung_position position)
{
    return (struct rung_node){.text = rung_load_format(load, "%.*s", (int)length, text),
                              .position = position,
                              .count = rung_character_count(text, text + length) != length,
                              .is_plain = true,
                              .is_verbatim = true};
}

/* A shell has taken the quotes off a file's name, so only its ends can be held to YAML's rules. */
static void check_ends(struct rung_load *load, const struct rung_node *value)
{
    const char *first = value->text;
    const char *last = first + strlen(first) - 1;
    while (last > first && (*last & 0xc0) == 0x80)
        last--;
    rung_pasted_refuse(load, value, first, first + 1, RUNG_LOOKALIKE_BLANK | RUNG_LOOKALIKE_QUOTE);
    rung_pasted_refuse(load, value, last, last + 1, RUNG_LOOKALIKE_BLANK);
}

/*
 * As in YAML, `!!str` makes it text, and blanks and quotes around the whole are not part of it. Nor
 * is the CR that a script with Windows' line endings leaves.
 */
static struct rung_node value_node(struct rung_load *load, const char *given,
                                   rung_position position)
{
    static const char tag[] = "!!str ";
    bool is_tagged = strncmp(given, tag, strlen(tag)) == 0;
    const char *text = given + (is_tagged ? strlen(tag) : strspn(given, " \t"));
    size_t length = strlen(text);
    while (!is_tagged && length && strchr(" \t\r\n", text[length - 1]))
        length--;
    bool is_quoted =
        length >= 2 && strchr("'\"", text[0]) && strchr(text + 1, text[0]) == text + length - 1;
    struct rung_node value = plain_node(load, text + is_quoted, is_quoted ? length - 2 : length,
                                        position + (uint32_t)(text - given));
    value.is_plain = !is_quoted;
    value.is_text = is_tagged || length == 0;
    if (value.is_plain && !value.is_text)
        check_ends(load, &value);
    return value;
}

void rung_overrides_read_texts(struct rung_scope scope, const char *const *texts,
                               struct rung_overrides *overrides)
{
    struct rung_load *load = scope.load;
    const struct rung_source_file *source = rung_source_file_create(load, RUNG_COMMAND_LINE);
    for (size_t i = 0; texts[i]; i++) {
        rung_position position = rung_load_mark(load, source, i, 0, strlen(texts[i]));
        size_t length = (size_t)(end_of_path(texts[i]) - texts[i]);
        if (!texts[i][length] || length == 0)
            rung_load_fail(load, position, "expected PATH=VALUE, not '%s'", texts[i]);
        struct rung_node *nodes = rung_load_allocate(load, 2, sizeof *nodes);
        nodes[0] = plain_node(load, texts[i], length, position);
        nodes[1] = value_node(load, texts[i] + length + 1,
                              rung_node_position(&nodes[0], nodes[0].text + length) + 1);
        add_override(scope, &nodes[0], &nodes[1], true, overrides);
    }
}

struct rung_override *rung_overrides_open(struct rung_overrides overrides,
                                          struct rung_override *outer,
                                          const struct rung_frame *frame, uint32_t depth)
{
    if (!overrides.first)
        return outer;
    overrides.last->next = outer;
    for (struct rung_override *override = overrides.first; override != outer;
         override = override->next) {
        override->depth = depth;
        override->frame = (struct rung_frame){.instance = frame->instance,
                                              .locals = frame->locals,
                                              .variables = &override->variables};
        override->is_used = false;
        override->kind = NULL;
    }
    return overrides.first;
}

/* A star stands for any run of characters. Only the last star ever needs another try. */
static bool name_matches(const char *pattern, const char *name)
{
    const char *after_star = NULL;
    const char *retry = NULL;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern == *name) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    return !pattern[strspn(pattern, "*")];
}

static bool index_matches(struct rung_override *override, const struct rung_index_pattern *pattern,
                          uint32_t index)
{
    struct rung_load *load = override->scope.load;
    if (pattern->equal)
        return rung_evaluate_index(load, pattern->equal, &override->frame) == index;
    if (!pattern->has_variable)
        return true;
    if (pattern->range.high) {
        struct rung_span span = rung_range_evaluate(load, &pattern->range, &override->frame);
        if (index < span.first || index >= span.end)
            return false;
    }
    override->frame.indices[pattern->range.variable] = index;
    override->frame.bound |= 1U << pattern->range.variable;
    return true;
}

static bool step_matches(struct rung_override *override, uint32_t number,
                         const struct rung_level *level)
{
    const struct rung_path_step *step = &override->path.steps[number];
    if (!name_matches(step->name, level->name) || (step->rank && step->rank != level->rank))
        return false;
    for (uint32_t i = 0; i < step->rank; i++) {
        if (!index_matches(override, &override->patterns[number][i], level->indices[i]))
            return false;
    }
    return true;
}

bool rung_override_match(struct rung_override *override, const struct rung_level *levels,
                         uint32_t depth)
{
    uint32_t count = override->path.count;
    uint32_t below = depth - override->depth;
    bool matches = override->any_depth_at == RUNG_NONE ? below == count : below + 1 >= count;
    override->frame.bound = 0;
    for (uint32_t i = 0; matches && i < count; i++) {
        if (i < override->any_depth_at)
            matches = step_matches(override, i, &levels[override->depth + i]);
        else if (i > override->any_depth_at)
            matches = step_matches(override, i, &levels[depth - (count - i)]);
    }
    override->matches = matches;
    return matches;
}

const struct rung_expression *rung_override_use(struct rung_override *override,
                                                enum rung_reading reading)
{
    override->is_used = true;
    if (override->readings[reading])
        return override->readings[reading];
    const struct rung_node *node = override->value;
    if (override->is_from_command_line && reading == RUNG_READ_TEXT)
        node = without_params(override->scope.load, node);
    const struct rung_expression *value =
        rung_scope_read(&override->scope, node, reading, override->setting->name);
    /* A misspelt param in brackets would otherwise become a variable, and match every index. */
    uint32_t unused = override->unused & ~(uint32_t)value->variables;
    if (unused) {
        int slot = __builtin_ctz(unused);
        struct rung_suggestion suggestion = rung_suggest_begin(override->variables.names[slot]);
        rung_scope_offer(&override->scope, &suggestion);
        rung_suggest_offer(&suggestion, "*");
        rung_load_fail_near(override->scope.load, override->variables.positions[slot], &suggestion,
                            "'%s' is no param, and the value does not use it as an index",
                            override->variables.names[slot]);
    }
    override->readings[reading] = value;
    return value;
}

/* An element that the step could mean; RUNG_NONE if the topology leaves out all that it means. */
static uint32_t sample_element(struct rung_override *override, uint32_t number,
                               const struct rung_member *member)
{
    struct rung_load *load = override->scope.load;
    const struct rung_path_step *step = &override->path.steps[number];
    if (step->rank && !member->rank)
        rung_member_fail_on_rank(load, member, step);
    uint32_t indices[RUNG_RANK_MAX] = {0};
    for (uint32_t i = 0; i < member->rank; i++) {
        if (member->extents[i] == 0)
            return RUNG_NONE;
        const struct rung_expression *equal = override->patterns[number][i].equal;
        int64_t index =
            equal && !equal->variables ? rung_evaluate_index(load, equal, &override->frame) : 0;
        if (index < 0 || index >= member->extents[i])
            rung_member_fail_on_index(load, member, step, i, index);
        indices[i] = (uint32_t)index;
    }
    const uint32_t *element = rung_member_at(load, member, indices);
    return element ? *element : 0;
}

/* Fails with the exact cause if it can. A file may set a unit that a condition leaves out. */
static void explain(struct rung_override *override, const struct rung_hierarchy *hierarchy,
                    const struct rung_instance *instance)
{
    struct rung_load *load = override->scope.load;
    const struct rung_path_step *setting = override->setting;
    override->frame.bound = 0;
    load->frame = &override->frame;
    if (override->path.count == 0)
        fail_on_param(&override->scope, setting);
    if (override->kind)
        rung_kind_fail_on_name(load, override->kind, setting->name, setting->position);
    for (uint32_t i = 0; i < override->path.count; i++) {
        const struct rung_path_step *step = &override->path.steps[i];
        if (strchr(step->name, '*'))
            break;
        uint32_t element =
            sample_element(override, i, rung_members_need(load, instance, &instance->units, step));
        if (element == RUNG_NONE && !override->is_from_command_line)
            return;
        if (element == RUNG_NONE)
            rung_load_fail(load, step->position, "'%s' matches nothing: '%s' is left out",
                           override->key->text, step->name);
        if (!(element & RUNG_ELEMENT_INSTANCE))
            break;
        instance = hierarchy->instances.items[element & ~RUNG_ELEMENT_INSTANCE];
    }
    rung_load_fail(load, override->key->position, "'%s' matches nothing", override->key->text);
}

void rung_overrides_close(struct rung_overrides overrides, const struct rung_hierarchy *hierarchy,
                          const struct rung_instance *instance)
{
    for (struct rung_override *override = overrides.first; override; override = override->next) {
        if (!override->is_used)
            explain(override, hierarchy, instance);
        if (override == overrides.last)
            return;
    }
}
