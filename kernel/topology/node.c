#include "topology/node.h"

#include <string.h>

static bool is_null_word(const char *text)
{
    return strcmp(text, "~") == 0 || strcmp(text, "null") == 0 || strcmp(text, "Null") == 0 ||
           strcmp(text, "NULL") == 0;
}

bool rung_node_is_null(const struct rung_node *node)
{
    return !node || (node->kind == RUNG_NODE_SCALAR && node->is_plain && !node->is_text &&
                     (!node->text[0] || is_null_word(node->text)));
}

const struct rung_node *rung_node_get(const struct rung_node *map, const char *key)
{
    for (uint32_t i = 0; i < map->count; i++) {
        if (strcmp(rung_node_key(map, i)->text, key) == 0)
            return rung_node_value(map, i);
    }
    return NULL;
}

size_t rung_character_count(const char *start, const char *end)
{
    size_t count = 0;
    for (; start < end; start++)
        count += (*start & 0xc0) != 0x80;
    return count;
}

rung_position rung_node_position(const struct rung_node *scalar, const char *at)
{
    if (!scalar->is_verbatim)
        return scalar->position;
    size_t offset =
        scalar->count ? rung_character_count(scalar->text, at) : (size_t)(at - scalar->text);
    return scalar->position + !scalar->is_plain + (uint32_t)offset;
}

const struct rung_node *rung_node_scalar(struct rung_load *load, const struct rung_node *node,
                                         const char *what)
{
    if (node->kind != RUNG_NODE_SCALAR)
        rung_load_fail(load, node->position, "%s takes one value, not a %s", what,
                       node->kind == RUNG_NODE_MAP ? "map" : "list");
    if (rung_node_is_null(node))
        rung_load_fail(load, node->position, "%s has no value", what);
    return node;
}

const struct rung_node *rung_node_map(struct rung_load *load, const struct rung_node *node,
                                      const char *what)
{
    static const struct rung_node empty = {.kind = RUNG_NODE_MAP};
    if (rung_node_is_null(node))
        return &empty;
    if (node->kind != RUNG_NODE_MAP)
        rung_load_fail(load, node->position, "%s must be a map of 'key: value' pairs", what);
    return node;
}

struct rung_nodes rung_node_list(struct rung_load *load, const struct rung_node *node,
                                 const char *what)
{
    if (!rung_node_is_null(node) && node->kind != RUNG_NODE_LIST)
        rung_load_fail(load, node->position, "%s must be a list, with '- ' before each item", what);
    return rung_node_one_or_more(node);
}

struct rung_nodes rung_node_one_or_more(const struct rung_node *node)
{
    if (rung_node_is_null(node))
        return (struct rung_nodes){0};
    if (node->kind == RUNG_NODE_LIST)
        return (struct rung_nodes){node->items, node->count};
    return (struct rung_nodes){node, 1};
}

uint32_t rung_word_position(const char *words, const char *word)
{
    size_t wanted = strlen(word);
    uint32_t position = 0;
    for (words += strspn(words, " "); *words; words += strspn(words, " ")) {
        size_t length = strcspn(words, " ");
        if (length == wanted && memcmp(words, word, length) == 0)
            return position;
        words += length;
        position++;
    }
    return RUNG_NONE;
}

void rung_node_check_keys(struct rung_load *load, const struct rung_node *map, const char *words,
                          const char *what)
{
    for (uint32_t i = 0; i < map->count; i++) {
        const struct rung_node *key = rung_node_key(map, i);
        if (rung_word_position(words, key->text) != RUNG_NONE)
            continue;
        struct rung_suggestion suggestion = rung_suggest_begin(key->text);
        rung_suggest_offer_words(&suggestion, words);
        rung_load_fail_near(load, key->position, &suggestion, "unknown key '%s' in %s", key->text,
                            what);
    }
}
