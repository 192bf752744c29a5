/* A draft is YAML in memory with a line for each statement, so it passes every check of a file. */
#include "base/error.h"
#include "base/format.h"
#include "topology/escape.h"

#include <rung/draft.h>
#include <stdlib.h>
#include <string.h>

enum section {
    TOP,
    UNITS,
    LINKS,
    SECTIONS
};

/* The last line of units and of links lacks its closing brace, since more keys may come. */
struct part {
    FILE *stream;
    char *text;
    size_t length;
    bool has_statement;
};

struct rung_draft {
    char *name;
    struct part parts[SECTIONS];
    enum section last;
    struct rung_error fault;
};

struct rung_draft *rung_draft_create(const char *name)
{
    struct rung_draft *draft = calloc(1, sizeof *draft);
    if (!draft)
        return NULL;
    draft->name = strdup(name);
    bool done = draft->name != NULL;
    for (struct part *part = draft->parts; done && part < draft->parts + SECTIONS; part++) {
        part->stream = open_memstream(&part->text, &part->length);
        done = part->stream != NULL;
    }
    if (done)
        return draft;
    rung_draft_destroy(draft);
    return NULL;
}

void rung_draft_destroy(struct rung_draft *draft)
{
    if (!draft)
        return;
    for (struct part *part = draft->parts; part < draft->parts + SECTIONS; part++) {
        if (part->stream)
            (void)fclose(part->stream);
        free(part->text);
    }
    free(draft->name);
    free(draft);
}

static void put(struct rung_draft *draft, const char *yaml)
{
    (void)fputs(yaml, draft->parts[draft->last].stream);
}

static void put_quoted(struct rung_draft *draft, const char *text)
{
    put(draft, "\"");
    if (!rung_yaml_escape(draft->parts[draft->last].stream, text))
        rung_error_at(&draft->fault, (struct rung_location){.file = draft->name},
                      "'%s' is not UTF-8", text);
    put(draft, "\"");
}

RUNG_PRINTF(2, 0)
static void put_formatted(struct rung_draft *draft, const char *format, va_list arguments)
{
    char *text = NULL;
    locale_t locale = rung_c_locale_enter();
    int length = vasprintf(&text, format, arguments);
    rung_c_locale_leave(locale);
    if (length < 0) {
        rung_error_no_memory(&draft->fault);
        return;
    }
    put_quoted(draft, text);
    free(text);
}

static void begin_statement(struct rung_draft *draft, enum section section, const char *heading)
{
    draft->last = section;
    put(draft, draft->parts[section].has_statement ? "}\n" : heading);
    draft->parts[section].has_statement = true;
}

void rung_draft_add_unit(struct rung_draft *draft, const char *type, const char *path, ...)
{
    if (!draft)
        return;
    begin_statement(draft, UNITS, "\nunits:\n");
    put(draft, "  ");
    va_list arguments;
    va_start(arguments, path);
    put_formatted(draft, path, arguments);
    va_end(arguments);
    put(draft, ": {type: ");
    put_quoted(draft, type);
}

void rung_draft_add_link(struct rung_draft *draft, const char *ends, ...)
{
    if (!draft)
        return;
    begin_statement(draft, LINKS, "\nlinks:\n");
    put(draft, "  - {link: ");
    va_list arguments;
    va_start(arguments, ends);
    put_formatted(draft, ends, arguments);
    va_end(arguments);
}

static void put_key(struct rung_draft *draft, const char *key)
{
    put(draft, draft->last == TOP ? "\n" : ", ");
    put_quoted(draft, key);
    put(draft, ": ");
}

void rung_draft_set(struct rung_draft *draft, const char *key, const char *value, ...)
{
    if (!draft)
        return;
    put_key(draft, key);
    va_list arguments;
    va_start(arguments, value);
    put_formatted(draft, value, arguments);
    va_end(arguments);
}

void rung_draft_set_text(struct rung_draft *draft, const char *key, const char *text)
{
    if (!draft)
        return;
    put_key(draft, key);
    put(draft, "!!str ");
    put_quoted(draft, text);
}

/* NULL if memory is short. */
static char *join_parts(struct rung_draft *draft)
{
    size_t size = 1;
    for (struct part *part = draft->parts; part < draft->parts + SECTIONS; part++) {
        if (fflush(part->stream) != 0 || ferror(part->stream))
            return NULL;
        size += part->length + 1;
    }
    char *yaml = malloc(size), *end = yaml;
    for (struct part *part = draft->parts; yaml && part < draft->parts + SECTIONS; part++)
        end = stpcpy(stpcpy(end, part->text), part->has_statement ? "}" : "");
    return yaml;
}

/* The caller never saw the YAML, so an error quotes the line that it points to. */
static void quote_statement(const char *name, const char *yaml, struct rung_error *error)
{
    size_t length = strlen(name);
    if (strncmp(error->text, name, length) != 0 || error->text[length] != ':')
        return;
    unsigned long line = strtoul(error->text + length + 1, NULL, 10);
    for (unsigned long passed = 1; *yaml && passed < line; yaml++)
        passed += *yaml == '\n';
    yaml += strspn(yaml, " -");
    if (line > 1)
        rung_error_append(error, " (in %.*s)", (int)strcspn(yaml, "\n"), yaml);
}

struct rung_topology *rung_draft_load(struct rung_draft *draft,
                                      const struct rung_registry *registry,
                                      const char *const *overrides, struct rung_error *error)
{
    if (draft && draft->fault.kind != RUNG_ERROR_NONE) {
        *error = draft->fault;
        return NULL;
    }
    char *yaml = draft ? join_parts(draft) : NULL;
    if (!yaml) {
        rung_error_no_memory(error);
        return NULL;
    }
    struct rung_topology *topology =
        rung_topology_parse(registry, draft->name, yaml, overrides, error);
    if (!topology)
        quote_statement(draft->name, yaml, error);
    free(yaml);
    return topology;
}
