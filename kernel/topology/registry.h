/* The inside of a registry. registry.c keeps its lists, and plugin.c loads libraries into it. */
#ifndef RUNG_TOPOLOGY_REGISTRY_H
#define RUNG_TOPOLOGY_REGISTRY_H

#include <rung/registry.h>

struct rung_sorted {
    const void **items;
    size_t count;
};

struct rung_plugin {
    void *handle;
    char *path;
};

struct rung_registry {
    const struct rung_registry *base; /* owns the plug-ins that came before this one's, or NULL */
    struct rung_sorted types, extensions;
    struct rung_plugin *plugins;
    size_t plugin_count;
};

/* A registry that starts with all of `base`, which must outlive it. NULL if memory is short. */
struct rung_registry *rung_registry_extend(const struct rung_registry *base);

/* Counts through the base's plug-ins first. NULL past the last. */
const struct rung_plugin *rung_registry_plugin(const struct rung_registry *registry,
                                               size_t position);

#endif
