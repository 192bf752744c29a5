#include "topology/pasted.h"

#include <rung/internal/unicode.h>
#include <string.h>

enum {
    LINE_BYTES = 4096 /* that are searched */
};

void rung_pasted_refuse(struct rung_load *load, const struct rung_node *scalar, const char *start,
                        const char *end, unsigned kinds)
{
    struct rung_lookalike found = rung_lookalike_find(start, (size_t)(end - start), kinds);
    if (found.at)
        rung_load_fail(load, rung_node_position(scalar, found.at), "found %s", found.advice);
}

void rung_pasted_check_plain(struct rung_load *load, const struct rung_node *scalar)
{
    const char *text = scalar->text;
    rung_pasted_refuse(load, scalar, text, text + 1, RUNG_LOOKALIKE_QUOTE);
    struct rung_lookalike found = rung_lookalike_find(text, strlen(text), RUNG_LOOKALIKE_BLANK);
    if (found.at)
        rung_load_fail(load, rung_node_position(scalar, found.at),
                       "found %s, or quote a text that needs it", found.advice);
}

/* False at the end of the file. */
static bool read_line(FILE *stream, char line[LINE_BYTES])
{
    size_t length = 0;
    int byte = 0;
    while ((byte = getc(stream)) != EOF && byte != '\n' && byte != '\r') {
        if (length + 1 < LINE_BYTES)
            line[length++] = (char)byte;
    }
    line[length] = '\0';
    int next = byte == '\r' ? getc(stream) : '\n';
    if (next != '\n')
        (void)ungetc(next, stream);
    return length > 0 || byte != EOF;
}

/* Overwrites a comment and what stands in quotes, where any character is welcome. */
static void blank_out_free_text(char *line)
{
    char quote = 0;
    for (char *at = line; *at; at++) {
        bool starts_word = at == line || strchr(" \t[{,", at[-1]);
        if (!quote && starts_word && *at == '#') {
            *at = '\0';
            return;
        }
        if (quote && *at == quote)
            quote = 0;
        else if (quote && (unsigned char)*at >= 0xc0)
            *at = '_';
        else if (!quote && starts_word && (*at == '"' || *at == '\'') && strchr(at + 1, *at))
            quote = *at;
    }
}

static bool search_line(char *line, struct rung_pasted *found)
{
    blank_out_free_text(line);
    const char *at = line + strspn(line, " ");
    struct rung_lookalike lookalike = rung_lookalike_find(at, strlen(at), RUNG_LOOKALIKE_ANY);
    bool is_fence = strncmp(at, RUNG_FENCE, strlen(RUNG_FENCE)) == 0;
    if (!is_fence && !lookalike.at)
        return false;
    found->column = rung_character_count(line, is_fence ? at : lookalike.at);
    (void)snprintf(found->advice, sizeof found->advice, "%s",
                   is_fence ? RUNG_FENCE_ADVICE : lookalike.advice);
    return true;
}

bool rung_pasted_search(FILE *file, size_t first_line, size_t last_line, struct rung_pasted *found)
{
    FILE *stream = fseek(file, 0, SEEK_SET) == 0 ? rung_utf8_stream(file) : NULL;
    if (!stream)
        return false;
    char line[LINE_BYTES];
    bool is_found = false;
    for (size_t number = 0; !is_found && number <= last_line && read_line(stream, line); number++) {
        found->line = number;
        is_found = number >= first_line && search_line(line, found);
    }
    (void)fclose(stream);
    return is_found;
}
