#include "topology/outline.h"

#include "topology/shipped.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#define TOP_LEVEL_KEYS "format clock stop_delay include plugins params modules units links set"

enum file_state {
    UNSEEN,
    BEING_READ,
    READ
};

static void read_file(struct rung_load *load, struct rung_outline *outline, const char *name,
                      FILE *file, uint32_t depth);

static struct rung_body read_body(struct rung_load *load, const struct rung_node *map)
{
    struct rung_body body;
    body.units = rung_node_map(load, rung_node_get(map, "units"), "units");
    body.links = rung_node_list(load, rung_node_get(map, "links"), "links");
    body.set = rung_node_map(load, rung_node_get(map, "set"), "set");
    return body;
}

static void read_module(struct rung_load *load, struct rung_module *module,
                        const struct rung_node *map)
{
    if (rung_node_get(map, "type")) {
        module->preset = map;
        return;
    }
    rung_node_check_keys(load, map, "params units links ports set type", "a module");
    const struct rung_node *params = rung_node_map(load, rung_node_get(map, "params"), "params");
    module->params.items = rung_load_allocate(load, params->count, sizeof(struct rung_param));
    rung_params_declare(load, &module->params, params, "type period where");
    module->body = read_body(load, map);
    module->ports = rung_node_map(load, rung_node_get(map, "ports"), "ports");
}

static void read_modules(struct rung_load *load, struct rung_outline *outline,
                         const struct rung_node *modules)
{
    for (uint32_t i = 0; i < modules->count; i++) {
        const struct rung_node *key = rung_node_key(modules, i);
        struct rung_map_entry *entry = rung_load_enter(load, &outline->modules, key->text);
        struct rung_module *module = entry->pointer;
        if (module)
            rung_load_fail(load, key->position, "module '%s' is already defined at %s", key->text,
                           rung_load_where(load, module->position));
        module = rung_load_allocate(load, 1, sizeof *module);
        *module = (struct rung_module){.name = key->text, .position = key->position};
        entry->pointer = module;
        *RUNG_APPEND(load, outline->modules) = module;
        read_module(load, module, rung_node_map(load, rung_node_value(modules, i), "a module"));
    }
}

/* What is known of a file, under whichever name it was reached. NULL if there is no such file. */
static struct rung_map_entry *state_of(struct rung_load *load, struct rung_outline *outline,
                                       const char *name)
{
    struct stat status;
    if (stat(name, &status) != 0)
        return NULL;
    const uint64_t identity[] = {status.st_dev, status.st_ino};
    return rung_load_need(load,
                          rung_map_enter(&load->names, &outline->files, identity, sizeof identity));
}

static void include(struct rung_load *load, struct rung_outline *outline, const char *includer,
                    const struct rung_node *path, uint32_t depth)
{
    const char *written = rung_node_scalar(load, path, "include")->text;
    const char *name = written;
    if (name[0] != '/')
        name = rung_load_format(load, "%.*s%s", rung_folder_length(includer), includer, name);
    name = rung_shipped_unless(load, written, name);
    const struct rung_map_entry *state = state_of(load, outline, name);
    if (state && state->number == READ)
        return;
    if (state && state->number == BEING_READ)
        rung_load_fail(load, path->position, "include cycle: '%s' ends up including itself", name);
    if (depth > RUNG_NESTING_MAX)
        rung_load_fail(load, path->position, "includes are nested deeper than the limit of %d",
                       RUNG_NESTING_MAX);
    struct stat status;
    if (stat(name, &status) == 0 && !S_ISREG(status.st_mode))
        rung_load_fail(load, path->position, "cannot include '%s': it is not a plain file", name);
    FILE *file = fopen(name, "rbe");
    if (!file) {
        const char *cause = strerror(errno);
        rung_load_fail(load, path->position, "cannot include '%s': %s%s", name, cause,
                       rung_shipped_hint(load, written, name));
    }
    read_file(load, outline, name, file, depth);
}

static void check_format(struct rung_load *load, const struct rung_node *format)
{
    if (format && strcmp(rung_node_scalar(load, format, "format")->text, "1") != 0)
        rung_load_fail(load, format->position,
                       "format %s is unknown to this release of Rung, which reads format %d",
                       format->text, RUNG_TOPOLOGY_FORMAT);
}

static void read_file(struct rung_load *load, struct rung_outline *outline, const char *name,
                      FILE *file, uint32_t depth)
{
    const struct rung_node *document = rung_document_read(load, name, file, &outline->totals);
    const struct rung_node *root = rung_node_map(load, document, "a topology");
    /* The format comes first, since a later one may well have more keys. */
    check_format(load, rung_node_get(root, "format"));
    rung_node_check_keys(load, root, TOP_LEVEL_KEYS, "a topology");

    struct rung_map_entry *state = state_of(load, outline, name);
    if (state)
        state->number = BEING_READ;
    struct rung_nodes includes = rung_node_one_or_more(rung_node_get(root, "include"));
    for (uint32_t i = 0; i < includes.count; i++)
        include(load, outline, name, &includes.items[i], depth + 1);
    if (state)
        state->number = READ;

    read_modules(load, outline, rung_node_map(load, rung_node_get(root, "modules"), "modules"));
    struct rung_outline_file entry = {.root = root};
    entry.params = rung_node_map(load, rung_node_get(root, "params"), "params");
    entry.body = read_body(load, root);
    *RUNG_APPEND(load, outline->files) = entry;
}

static void declare_setting(struct rung_load *load, struct rung_outline *outline, const char *name)
{
    struct rung_param *param = rung_params_enter(load, &outline->params, name, RUNG_POSITION_START);
    for (uint32_t i = 0; i < outline->files.count; i++) {
        const struct rung_node *value = rung_node_get(outline->files.items[i].root, name);
        if (value)
            param->value = value;
    }
}

static void declare_params(struct rung_load *load, struct rung_outline *outline)
{
    size_t most = RUNG_GLOBAL_FIRST_PARAM;
    for (uint32_t i = 0; i < outline->files.count; i++)
        most += outline->files.items[i].params->count;
    outline->params.items = rung_load_allocate(load, most, sizeof(struct rung_param));
    declare_setting(load, outline, "clock");
    declare_setting(load, outline, "stop_delay");
    for (uint32_t i = 0; i < outline->files.count; i++) {
        outline->first_own_param = outline->params.count;
        rung_params_declare(load, &outline->params, outline->files.items[i].params,
                            "clock stop_delay");
    }
}

void rung_outline_read(struct rung_load *load, struct rung_outline *outline, const char *name,
                       const char *yaml)
{
    if (!yaml)
        name = rung_shipped_unless(load, name, name);
    FILE *file =
        yaml ? rung_load_need(load, fmemopen((char *)yaml, strlen(yaml), "r")) : fopen(name, "rbe");
    if (!file) {
        rung_error_at(load->error, (struct rung_location){.file = name}, "cannot open: %s",
                      strerror(errno));
        rung_error_append(load->error, "%s", rung_shipped_hint(load, name, name));
        rung_load_escape(load);
    }
    read_file(load, outline, name, file, 0);
    declare_params(load, outline);
}

void rung_outline_finish(struct rung_outline *outline)
{
    free(outline->files.items);
    free(outline->modules.items);
}

struct rung_module *rung_outline_module(const struct rung_load *load,
                                        const struct rung_outline *outline, const char *name)
{
    return rung_load_find(load, &outline->modules, name);
}
