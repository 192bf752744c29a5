#include "topology/registry.h"

#include "base/reserved.h"
#include "topology/table.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

typedef int comparison(const void *one, const void *other);

static int compare_types(const void *one, const void *other)
{
    return strcmp(((const struct rung_type *)one)->name, ((const struct rung_type *)other)->name);
}

static int compare_extensions(const void *one, const void *other)
{
    const struct rung_extension *left = one, *right = other;
    int order = strcmp(left->kind, right->kind);
    return order ? order : strcmp(left->name, right->name);
}

static const void *find(const struct rung_sorted *list, const void *like, comparison *compare)
{
    for (size_t i = 0; i < list->count; i++) {
        if (compare(list->items[i], like) == 0)
            return list->items[i];
    }
    return NULL;
}

static bool insert(struct rung_sorted *list, const void *item, comparison *compare,
                   struct rung_error *error)
{
    const void **items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items)
        return rung_error_no_memory(error);
    list->items = items;
    size_t at = list->count++;
    for (; at > 0 && compare(items[at - 1], item) > 0; at--)
        items[at] = items[at - 1];
    items[at] = item;
    return true;
}

static bool copy(struct rung_sorted *to, const struct rung_sorted *from)
{
    to->items = calloc(from->count + 1, sizeof *to->items);
    for (; to->items && to->count < from->count; to->count++)
        to->items[to->count] = from->items[to->count];
    return to->items != NULL;
}

struct rung_registry *rung_registry_create(struct rung_error *error)
{
    struct rung_registry *registry = calloc(1, sizeof *registry);
    if (!registry)
        rung_error_no_memory(error);
    return registry;
}

struct rung_registry *rung_registry_extend(const struct rung_registry *base)
{
    struct rung_registry *registry = calloc(1, sizeof *registry);
    if (!registry || !copy(&registry->types, &base->types) ||
        !copy(&registry->extensions, &base->extensions)) {
        rung_registry_destroy(registry);
        return NULL;
    }
    registry->base = base;
    return registry;
}

void rung_registry_destroy(struct rung_registry *registry)
{
    if (!registry)
        return;
    for (size_t i = registry->plugin_count; i-- > 0;) {
        dlclose(registry->plugins[i].handle);
        free(registry->plugins[i].path);
    }
    free(registry->plugins);
    free(registry->types.items);
    free(registry->extensions.items);
    free(registry);
}

bool rung_registry_add(struct rung_registry *registry, const struct rung_type *type,
                       struct rung_error *error)
{
    if (!rung_table_check(type, error))
        return false;
    if (rung_registry_find(registry, type->name))
        return rung_error_set(error, RUNG_ERROR_INPUT, "there are two unit types named '%s'",
                              type->name);
    return insert(&registry->types, type, compare_types, error);
}

static bool holds(const struct rung_sorted *list, const void *item)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == item)
            return true;
    }
    return false;
}

static bool add_extension(struct rung_registry *registry, const struct rung_extension *extension,
                          struct rung_error *error)
{
    if (!extension->kind || !extension->name)
        return rung_error_set(error, RUNG_ERROR_INPUT, "an extension has no kind or no name");
    if (find(&registry->extensions, extension, compare_extensions))
        return rung_error_set(error, RUNG_ERROR_INPUT, "there are two %s extensions named '%s'",
                              extension->kind, extension->name);
    return insert(&registry->extensions, extension, compare_extensions, error);
}

static bool add_contents(struct rung_registry *registry, const struct rung_manifest *manifest,
                         struct rung_error *error)
{
    for (const rung_type_getter *get = manifest->types; get != manifest->types_end; get++) {
        const struct rung_type *type = (*get)();
        if (!holds(&registry->types, type) && !rung_registry_add(registry, type, error))
            return false;
    }
    for (const struct rung_extension *const *extension = manifest->extensions;
         extension != manifest->extensions_end; extension++) {
        if (!holds(&registry->extensions, *extension) &&
            !add_extension(registry, *extension, error))
            return false;
    }
    return true;
}

static void swap(struct rung_sorted *one, struct rung_sorted *other)
{
    struct rung_sorted spare = *one;
    *one = *other;
    *other = spare;
}

bool rung_registry_add_manifest(struct rung_registry *registry,
                                const struct rung_manifest *manifest, struct rung_error *error)
{
    if (manifest->abi != RUNG_ABI)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "it was built for ABI %u, but this Rung has ABI %d; build it again",
                              manifest->abi, RUNG_ABI);
    if (RUNG_USES_RESERVE(manifest))
        return rung_error_set(error, RUNG_ERROR_INPUT, "it needs a later release of Rung");
    struct rung_registry *trial = rung_registry_extend(registry);
    bool done = trial ? add_contents(trial, manifest, error) : rung_error_no_memory(error);
    if (trial && done) {
        swap(&registry->types, &trial->types);
        swap(&registry->extensions, &trial->extensions);
    }
    rung_registry_destroy(trial);
    return done;
}

const struct rung_type *rung_registry_find(const struct rung_registry *registry, const char *name)
{
    return find(&registry->types, &(struct rung_type){.name = name}, compare_types);
}

const struct rung_type *rung_registry_type_at(const struct rung_registry *registry, size_t position)
{
    return position < registry->types.count ? registry->types.items[position] : NULL;
}

const struct rung_extension *rung_registry_extension_at(const struct rung_registry *registry,
                                                        size_t position)
{
    return position < registry->extensions.count ? registry->extensions.items[position] : NULL;
}

static size_t count_plugins(const struct rung_registry *registry)
{
    return registry ? count_plugins(registry->base) + registry->plugin_count : 0;
}

const struct rung_plugin *rung_registry_plugin(const struct rung_registry *registry,
                                               size_t position)
{
    size_t inherited = count_plugins(registry->base);
    if (registry->base && position < inherited)
        return rung_registry_plugin(registry->base, position);
    position -= inherited;
    return position < registry->plugin_count ? &registry->plugins[position] : NULL;
}

const char *rung_registry_plugin_at(const struct rung_registry *registry, size_t position)
{
    const struct rung_plugin *plugin = rung_registry_plugin(registry, position);
    return plugin ? plugin->path : NULL;
}
