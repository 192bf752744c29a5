/* A topology's files, with includes followed, and the params and modules that they define. */
#ifndef RUNG_TOPOLOGY_OUTLINE_H
#define RUNG_TOPOLOGY_OUTLINE_H

#include "topology/document.h"
#include "topology/params.h"

#define RUNG_TOPOLOGY_FORMAT 1

/* The sections that the top level and a module share. A missing one is empty. */
struct rung_body {
    const struct rung_node *units, *set;
    struct rung_nodes links;
};

struct rung_module {
    const char *name;
    rung_position position;
    const struct rung_node *preset; /* its whole map if it only presets another type, else NULL */
    struct rung_params params;
    struct rung_body body;
    const struct rung_node *ports;
    struct rung_compiled_module *compiled; /* from its first use on */
    uint64_t least_size;                   /* 0 until it is measured */
    bool is_open;                          /* is being expanded, so that using it is a cycle */
    bool is_searched;                      /* for a cycle, in vain */
};

struct rung_outline_file {
    const struct rung_node *root, *params;
    struct rung_body body;
};

struct rung_outline {
    RUNG_LIST(struct rung_outline_file) files; /* each after those that it includes */
    RUNG_LIST(struct rung_module *) modules;
    struct rung_params params;
    uint32_t first_own_param; /* from this slot on, only the main file declares them */
    struct rung_document_totals totals;
};

/* Reads `yaml`, or the file `name` if that is NULL. */
void rung_outline_read(struct rung_load *load, struct rung_outline *outline, const char *name,
                       const char *yaml);
void rung_outline_finish(struct rung_outline *outline);

struct rung_module *rung_outline_module(const struct rung_load *load,
                                        const struct rung_outline *outline, const char *name);

#endif
