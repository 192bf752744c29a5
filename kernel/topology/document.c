#include "topology/document.h"

#include "topology/cursor.h"
#include "topology/parser.h"
#include "topology/pasted.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEW_KEYS = 12,
    SHORT_TEXT = 16,
    RECENT_TEXTS = 256
};

struct anchor {
    struct rung_node node;
    uint64_t weight; /* nodes, with aliases expanded */
};

/* A list or a map whose end has not come yet. */
struct collection {
    struct rung_node node;
    uint32_t first; /* in `pending` */
    uint64_t weight_before;
    const char *anchor;
    bool is_flow;
};

struct reader {
    struct rung_load *load;
    struct rung_document_totals *totals;
    struct rung_parser parser;
    struct rung_map anchors, keys;
    RUNG_LIST(struct rung_node) pending; /* the items of every open collection */
    struct collection open[RUNG_NESTING_MAX];
    uint32_t depth;
    uint64_t text_weight; /* of long texts, since each use of an alias reads or copies them */
    const char *recent[RECENT_TEXTS];
};

/* Keys and small numbers repeat endlessly in a flat file, so recent short texts are shared. */
static const char *keep_text(struct reader *reader, const char *text, size_t length)
{
    const char **recent = NULL;
    if (length < SHORT_TEXT) {
        size_t hash = 0;
        for (size_t i = 0; i < length; i++)
            hash = hash * 31 + (unsigned char)text[i];
        recent = &reader->recent[hash % RECENT_TEXTS];
        if (*recent && strcmp(*recent, text) == 0)
            return *recent;
    }
    char *copy = rung_load_need(reader->load, rung_arena_copy(&reader->load->arena, text, length));
    if (recent)
        *recent = copy;
    return copy;
}

static uint64_t weight_so_far(const struct reader *reader)
{
    return reader->totals->nodes + reader->totals->alias_nodes + reader->text_weight;
}

static void add_node(struct reader *reader, struct rung_node node, const char *anchor_name,
                     uint64_t weight_before)
{
    struct rung_load *load = reader->load;
    if (++reader->totals->nodes > RUNG_NODES_MAX)
        rung_load_fail(load, node.position, "more than the limit of %" PRIu64 " YAML values",
                       RUNG_NODES_MAX);
    *RUNG_APPEND(load, reader->pending) = node;
    if (!anchor_name)
        return;
    struct anchor *anchor = rung_load_allocate(load, 1, sizeof *anchor);
    *anchor = (struct anchor){node, weight_so_far(reader) - weight_before};
    struct rung_map_entry *entry = rung_load_need(
        load, rung_map_enter(&reader->anchors, NULL, anchor_name, strlen(anchor_name)));
    entry->pointer = anchor;
}

static void check_tag(struct reader *reader, const yaml_char_t *tag, rung_position position)
{
    static const char standard[] = "tag:yaml.org,2002:";
    const char *name = (const char *)tag;
    if (name && (strncmp(name, standard, strlen(standard)) != 0 ||
                 rung_word_position("str int float bool null map seq merge",
                                    name + strlen(standard)) == RUNG_NONE))
        rung_load_fail(reader->load, position,
                       "unknown YAML tag '%s'; to negate a condition, write 'not'", name);
}

/* The line end that closes a `|` or `>` block is no part of a name. */
static void trim_block(yaml_event_t *event)
{
    yaml_char_t *text = event->data.scalar.value;
    size_t *length = &event->data.scalar.length;
    bool is_block = event->data.scalar.style == YAML_LITERAL_SCALAR_STYLE ||
                    event->data.scalar.style == YAML_FOLDED_SCALAR_STYLE;
    while (is_block && *length > 0 && text[*length - 1] == '\n')
        text[--*length] = '\0';
}

static void add_scalar(struct reader *reader)
{
    trim_block(&reader->parser.event);
    const yaml_event_t *event = &reader->parser.event;
    const char *text = (const char *)event->data.scalar.value;
    const char *tag = (const char *)event->data.scalar.tag;
    size_t length = event->data.scalar.length;
    struct rung_node node = {
        .text = keep_text(reader, text, length),
        .position = rung_parser_mark(&reader->parser, event->start_mark, length + 2),
        .is_plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE,
        .is_text = tag && strcmp(tag, YAML_STR_TAG) == 0,
    };
    size_t columns = event->end_mark.column - event->start_mark.column;
    size_t characters = rung_character_count(text, text + length);
    node.count = characters != length;
    node.is_verbatim = event->end_mark.line == event->start_mark.line &&
                       columns == characters + (node.is_plain ? 0 : 2);
    check_tag(reader, event->data.scalar.tag, node.position);
    if (strlen(text) != length)
        rung_load_fail(reader->load, node.position, "a value cannot hold a zero byte");
    if (node.is_plain && characters != length)
        rung_pasted_check_plain(reader->load, &node);
    uint64_t weight_before = weight_so_far(reader);
    reader->text_weight += length / SHORT_TEXT;
    add_node(reader, node, (const char *)event->data.scalar.anchor, weight_before);
}

static void add_alias(struct reader *reader)
{
    const char *name = (const char *)reader->parser.event.data.alias.anchor;
    rung_position position = rung_parser_mark(&reader->parser, reader->parser.event.start_mark, 0);
    const struct rung_map_entry *entry = rung_map_find(&reader->anchors, NULL, name, strlen(name));
    if (!entry)
        rung_load_fail(reader->load, position, "no complete anchor '&%s' comes before this alias",
                       name);
    const struct anchor *anchor = entry->pointer;
    reader->totals->alias_nodes += anchor->weight;
    if (reader->totals->alias_nodes > RUNG_ALIAS_NODES_MAX)
        rung_load_fail(reader->load, position,
                       "aliases expand to more than the limit of %" PRIu64 " values",
                       RUNG_ALIAS_NODES_MAX);
    add_node(reader, anchor->node, NULL, 0);
}

static void open_collection(struct reader *reader, bool is_map, const yaml_char_t *anchor,
                            const yaml_char_t *tag, bool is_flow)
{
    rung_position position = rung_parser_mark(&reader->parser, reader->parser.event.start_mark, 0);
    check_tag(reader, tag, position);
    if (reader->depth == RUNG_NESTING_MAX)
        rung_load_fail(reader->load, position, "YAML is nested deeper than the limit of %d",
                       RUNG_NESTING_MAX);
    reader->open[reader->depth++] = (struct collection){
        .node = {.position = position, .kind = is_map ? RUNG_NODE_MAP : RUNG_NODE_LIST},
        .first = reader->pending.count,
        .weight_before = weight_so_far(reader),
        .anchor = anchor ? rung_load_format(reader->load, "%s", (const char *)anchor) : NULL,
        .is_flow = is_flow,
    };
}

/* The key before `pending[at]` in its map that equals it, or NULL. Call it for each in turn. */
static const struct rung_node *earlier_key(struct reader *reader, uint32_t first, uint32_t at)
{
    const struct rung_node *items = reader->pending.items;
    const char *text = items[at].text;
    uint32_t end_of_few = first + 2 * FEW_KEYS;
    for (uint32_t i = first; i < at && i < end_of_few; i += 2) {
        if (strcmp(items[i].text, text) == 0)
            return &items[i];
    }
    if (at < end_of_few)
        return NULL;
    struct rung_map_entry *entry =
        rung_load_need(reader->load, rung_map_enter(&reader->keys, NULL, text, strlen(text)));
    if (entry->number)
        return &items[entry->number];
    entry->number = at;
    return NULL;
}

/* The pairs that the map lacks take the place of `<<`: order counts in `units` and `set`. */
static void merge(struct reader *reader, uint32_t first, uint32_t at)
{
    uint32_t own_end = reader->pending.count;
    struct rung_node merged = reader->pending.items[at + 1];
    struct rung_nodes maps = rung_node_one_or_more(&merged);
    for (uint32_t i = 0; i < maps.count; i++) {
        const struct rung_node *map =
            rung_node_map(reader->load, &maps.items[i], "what '<<' merges");
        for (uint32_t pair = 0; pair < map->count; pair++) {
            *RUNG_APPEND(reader->load, reader->pending) = *rung_node_key(map, pair);
            if (earlier_key(reader, first, reader->pending.count - 1))
                reader->pending.count--;
            else
                *RUNG_APPEND(reader->load, reader->pending) = *rung_node_value(map, pair);
        }
    }
    for (uint32_t i = at + 2; i < own_end; i++) {
        struct rung_node later = reader->pending.items[i];
        *RUNG_APPEND(reader->load, reader->pending) = later;
    }
    uint32_t count = reader->pending.count - own_end;
    memmove(&reader->pending.items[at], &reader->pending.items[own_end], count * sizeof merged);
    reader->pending.count = at + count;
}

/* In braces, a comma ends the value, and what follows it becomes a key that is no name. */
static bool is_torn_off(const struct rung_node *key, const struct rung_node *value)
{
    return rung_node_is_null(value) && !value->text[0] && !rung_is_name(key->text);
}

/* `before` is the value that the key was torn from, or NULL. */
static const char *tear_hint(const struct rung_node *key, const struct rung_node *before)
{
    if (strchr(key->text, ':'))
        return "put a space after the colon";
    const char *after = key->text + strspn(key->text, "abcdefghijklmnopqrstuvwxyz_0123456789 ");
    if (after[0] == '=' && after[1] != '=')
        return "write a setting as name: value";
    bool is_in_number = before && before->kind == RUNG_NODE_SCALAR && rung_is_digit(*key->text) &&
                        !before->text[strspn(before->text, "0123456789.")];
    return is_in_number ? "write numbers as 1.5 or 1_000, with no comma" : RUNG_BRACES_HINT;
}

static void complete_map(struct reader *reader, const struct collection *map)
{
    struct rung_load *load = reader->load;
    uint32_t merge_at = RUNG_NONE;
    for (uint32_t at = map->first; at < reader->pending.count; at += 2) {
        struct rung_node *key = &reader->pending.items[at];
        if (key->kind != RUNG_NODE_SCALAR)
            rung_load_fail(load, key->position, "a key must be a name, not a list or a map");
        key->is_text = true;
        if (map->is_flow && is_torn_off(key, key + 1))
            rung_load_fail(load, key->position, "'%s' has no value; %s", key->text,
                           tear_hint(key, at > map->first ? key - 1 : NULL));
        const struct rung_node *earlier = earlier_key(reader, map->first, at);
        if (earlier)
            rung_load_fail(load, key->position, "repeated key '%s'; the first is at %s", key->text,
                           rung_load_where(load, earlier->position));
        if (key->is_plain && strcmp(key->text, "<<") == 0)
            merge_at = at;
    }
    if (merge_at != RUNG_NONE)
        merge(reader, map->first, merge_at);
    rung_map_finish(&reader->keys);
}

static void close_collection(struct reader *reader)
{
    const struct collection *collection = &reader->open[--reader->depth];
    struct rung_node node = collection->node;
    if (node.kind == RUNG_NODE_MAP)
        complete_map(reader, collection);
    uint32_t count = reader->pending.count - collection->first;
    struct rung_node *items = rung_load_allocate(reader->load, count, sizeof node);
    for (uint32_t i = 0; i < count; i++)
        items[i] = reader->pending.items[collection->first + i];
    node.items = items;
    node.count = (node.kind == RUNG_NODE_MAP ? count / 2 : count) & 0x7ffffff;
    reader->pending.count = collection->first;
    add_node(reader, node, collection->anchor, collection->weight_before);
}

static void handle_event(struct reader *reader)
{
    const yaml_event_t *event = &reader->parser.event;
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        add_scalar(reader);
        break;
    case YAML_ALIAS_EVENT:
        add_alias(reader);
        break;
    case YAML_SEQUENCE_START_EVENT:
        open_collection(reader, false, event->data.sequence_start.anchor,
                        event->data.sequence_start.tag, false);
        break;
    case YAML_MAPPING_START_EVENT:
        open_collection(reader, true, event->data.mapping_start.anchor,
                        event->data.mapping_start.tag,
                        event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE);
        break;
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        close_collection(reader);
        break;
    default:
        break;
    }
}

/* The one document that says something; a stray `---` makes an empty one. */
static void read_root(struct reader *reader, struct rung_node *root)
{
    rung_parser_begin(&reader->parser);
    do {
        rung_parser_next(&reader->parser);
        handle_event(reader);
    } while (reader->parser.event.type != YAML_STREAM_END_EVENT);
    for (uint32_t i = 0; i < reader->pending.count; i++) {
        const struct rung_node *document = &reader->pending.items[i];
        if (rung_node_is_null(document))
            continue;
        if (!rung_node_is_null(root))
            rung_load_fail(reader->load, document->position,
                           "a second YAML document starts here; a topology is one document");
        *root = *document;
    }
}

static const struct rung_node *try_to_read(struct reader *reader, const char *name)
{
    jmp_buf escape;
    reader->load->escape = &escape;
    if (setjmp(escape))
        return NULL;
    reader->parser.source = rung_source_file_create(reader->load, name);
    struct rung_node *root = rung_load_allocate(reader->load, 1, sizeof *root);
    *root = (struct rung_node){.text = "",
                               .position = rung_parser_mark(&reader->parser, (yaml_mark_t){0}, 0),
                               .is_plain = true};
    read_root(reader, root);
    return root;
}

const struct rung_node *rung_document_read(struct rung_load *load, const char *name, FILE *file,
                                           struct rung_document_totals *totals)
{
    struct reader reader = {.load = load,
                            .totals = totals,
                            .parser = {.load = load, .file = file, .bytes = &totals->bytes}};
    jmp_buf *outer = load->escape;
    const struct rung_node *root = try_to_read(&reader, name);
    load->escape = outer;
    rung_parser_finish(&reader.parser);
    rung_map_finish(&reader.anchors);
    rung_map_finish(&reader.keys);
    free(reader.pending.items);
    if (!root)
        rung_load_escape(load);
    return root;
}
