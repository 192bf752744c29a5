/* YAML as a tree, with aliases and merge keys resolved, and ways to check its shape. */
#ifndef RUNG_TOPOLOGY_NODE_H
#define RUNG_TOPOLOGY_NODE_H

#include "topology/load.h"

enum rung_node_kind {
    RUNG_NODE_SCALAR,
    RUNG_NODE_LIST,
    RUNG_NODE_MAP
};

/* Sixteen bytes, since a flat topology has millions. A map's keys are scalars, and differ. */
struct rung_node {
    union {
        const char *text;
        const struct rung_node *items; /* of a map: key, value, key, value */
    };
    rung_position position;
    unsigned count : 27; /* items of a list, pairs of a map; 1 for a scalar that is not ASCII */
    unsigned kind : 2;
    unsigned is_plain : 1;    /* has no quotes */
    unsigned is_verbatim : 1; /* stands in the file as it is here, so columns inside it are known */
    unsigned is_text : 1;     /* tagged !!str: never a number or a param */
};

struct rung_nodes {
    const struct rung_node *items;
    uint32_t count;
};

static inline const struct rung_node *rung_node_key(const struct rung_node *map, size_t pair)
{
    return &map->items[2 * pair];
}

static inline const struct rung_node *rung_node_value(const struct rung_node *map, size_t pair)
{
    return &map->items[2 * pair + 1];
}

/* Whether there is no node, or one that says nothing. */
bool rung_node_is_null(const struct rung_node *node);

/* The value of a map's key, or NULL. */
const struct rung_node *rung_node_get(const struct rung_node *map, const char *key);

size_t rung_character_count(const char *start, const char *end);

/* The position of a byte of a scalar. */
rung_position rung_node_position(const struct rung_node *scalar, const char *at);

/* In these, `what` names the node in an error. A null node is an empty map or list. */
const struct rung_node *rung_node_scalar(struct rung_load *load, const struct rung_node *node,
                                         const char *what);
const struct rung_node *rung_node_map(struct rung_load *load, const struct rung_node *node,
                                      const char *what);
struct rung_nodes rung_node_list(struct rung_load *load, const struct rung_node *node,
                                 const char *what);

/* A list's items, or else the node as the only one. */
struct rung_nodes rung_node_one_or_more(const struct rung_node *node);

/* Fails on a key that is not among `words`, which have spaces between them. */
void rung_node_check_keys(struct rung_load *load, const struct rung_node *map, const char *words,
                          const char *what);

/* The position of `word` among `words`, or RUNG_NONE. */
uint32_t rung_word_position(const char *words, const char *word);

#endif
