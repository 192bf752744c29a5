/*
 * A `--set` that names a real setting at the wrong place, such as `cpu.rob` for `cpu.core.rob` or
 * `l2.size` for `cpu.l2_size`. Paths are compared by their words, between dots and underscores.
 */
#include "topology/loader.h"

#include <stdio.h>

#define SEPARATORS "._"

struct search {
    struct rung_loader *loader;
    const char *wanted;
    char path[2 * RUNG_PATH_BYTES_MAX];
    const char *best; /* the shortest so far */
};

static const char *next_word(const char *text)
{
    text += strcspn(text, SEPARATORS);
    return text + (*text != '\0');
}

static bool is_same_word(const char *a, const char *b)
{
    size_t length = strcspn(a, SEPARATORS);
    return length == strcspn(b, SEPARATORS) && memcmp(a, b, length) == 0;
}

/* True if `path` has the wanted words in their order, and ends with the last. */
static bool has_words(const char *path, const char *wanted)
{
    for (; *path && *wanted; path = next_word(path)) {
        bool may_match = *next_word(wanted) || !*next_word(path);
        if (may_match && is_same_word(path, wanted))
            wanted = next_word(wanted);
    }
    return !*wanted;
}

/* Returns the path's new length, or 0 if there is no room. */
static size_t extend(struct search *search, size_t length, const char *name)
{
    size_t room = sizeof search->path - length;
    size_t added = (size_t)snprintf(search->path + length, room, "%s%s", length ? "." : "", name);
    return added < room ? length + added : 0;
}

static void consider(struct search *search, size_t length, const char *setting)
{
    length = extend(search, length, setting);
    if (length && (!search->best || length < strlen(search->best)) &&
        has_words(search->path, search->wanted))
        search->best = rung_load_format(&search->loader->load, "%s", search->path);
}

static void search_unit(struct search *search, size_t length, uint32_t unit)
{
    const struct rung_type *type = rung_builder_type_of(&search->loader->builder, unit);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].kind == RUNG_ROW_PARAM)
            consider(search, length, type->rows[row].name);
    }
}

/* An array's first element stands for all. */
static void search_instance(struct search *search, size_t length,
                            const struct rung_instance *instance)
{
    static const uint32_t first[RUNG_RANK_MAX] = {0};
    struct rung_loader *loader = search->loader;
    if (instance->module) {
        const struct rung_module *module =
            rung_catalogue_find(&loader->catalogue, instance->module, RUNG_POSITION_START)->module;
        for (uint32_t slot = 0; slot < module->params.count; slot++)
            consider(search, length, module->params.items[slot].name);
    }
    for (const struct rung_member *member = instance->units.first; member; member = member->next) {
        size_t longer = extend(search, length, member->name);
        for (uint32_t i = 0; i < member->rank; i++)
            longer = member->extents[i] ? longer : 0;
        const uint32_t *element = longer ? rung_member_at(&loader->load, member, first) : NULL;
        if (!element || *element == RUNG_NONE)
            continue;
        if (*element & RUNG_ELEMENT_INSTANCE)
            search_instance(search, longer,
                            loader->hierarchy.instances.items[*element & ~RUNG_ELEMENT_INSTANCE]);
        else
            search_unit(search, longer, *element);
    }
}

/* NULL if there is none, or if the names are right and the fault is in an index. */
static const char *meant_path(struct rung_loader *loader, const char *wanted)
{
    struct search search = {.loader = loader, .wanted = wanted};
    search_instance(&search, 0, loader->hierarchy.instances.items[0]);
    return search.best && strcmp(search.best, wanted) != 0 ? search.best : NULL;
}

void rung_misplaced_check(struct rung_loader *loader, const struct rung_override *override)
{
    const char *setting = override->setting->name;
    const char *names = setting;
    for (uint32_t i = override->path.count; i-- > 0;)
        names = rung_load_format(&loader->load, "%s.%s", override->path.steps[i].name, names);
    const char *meant = meant_path(loader, names);
    /* The `l3` of `cpu.l3_size` may be a unit elsewhere. */
    if (!meant && override->kind && strchr(setting, '_'))
        meant = meant_path(loader, setting);
    if (meant)
        rung_load_fail(&loader->load, override->key->position,
                       "'%s' matches nothing; did you mean '%s'?", override->key->text, meant);
}
