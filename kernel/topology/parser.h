/* A file as libyaml's events. Bad bytes and bad syntax fail the load, with the likely cause. */
#ifndef RUNG_TOPOLOGY_PARSER_H
#define RUNG_TOPOLOGY_PARSER_H

#include "topology/load.h"

#include <stdio.h>
#include <yaml.h>

#define RUNG_FILE_BYTES_MAX (UINT64_C(1) << 30) /* of all files together */

#define RUNG_BRACES_HINT \
    "inside YAML's braces, brackets and commas need quotes around the whole value"

/* Its owner sets the first four members. */
struct rung_parser {
    struct rung_load *load;
    const struct rung_source_file *source;
    FILE *file;
    uint64_t *bytes; /* that the load has read */

    yaml_event_t event; /* the latest */
    FILE *stream;       /* decodes `file` */
    int read_errno;
    yaml_parser_t yaml;
};

void rung_parser_begin(struct rung_parser *parser);
void rung_parser_next(struct rung_parser *parser);

/* Closes `file`, also if nothing was begun. */
void rung_parser_finish(struct rung_parser *parser);

/* The position of `length` characters. */
rung_position rung_parser_mark(struct rung_parser *parser, yaml_mark_t at, size_t length);

#endif
