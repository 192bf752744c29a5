/* The syntax that units, ports, links and overrides share: `tile[x, y + 1].router.port[d]`. */
#ifndef RUNG_TOPOLOGY_PATH_H
#define RUNG_TOPOLOGY_PATH_H

#include "topology/expression.h"

#define RUNG_RANK_MAX 8
#define RUNG_PATH_BYTES_MAX 500 /* even with escapes, that stays within YAML's limit on a key */

struct rung_path_step {
    const char *name;
    rung_position position;
    uint32_t rank;
    struct rung_expression *indices[RUNG_RANK_MAX]; /* as parsed; NULL for a wildcard */

    bool passes_over; /* an element that is left out, rather than fail on it */

    /* The last look-up of the name, which a loop would repeat at every turn. */
    const void *found_in;
    const struct rung_member *member;
    uint16_t input_row, output_row;
    bool is_array;
};

struct rung_path {
    struct rung_path_step *steps;
    uint32_t count;
};

struct rung_path rung_path_parse(struct rung_cursor *cursor, bool allows_wildcards);

/* The same, for a path that must fill its scalar. */
struct rung_path rung_path_parse_all(struct rung_cursor cursor, bool allows_wildcards);

#endif
