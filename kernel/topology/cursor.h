/* A place in a scalar that is being parsed, and the tokens that all its parsers share. */
#ifndef RUNG_TOPOLOGY_CURSOR_H
#define RUNG_TOPOLOGY_CURSOR_H

#include "topology/pasted.h"

#include <string.h>

struct rung_cursor {
    struct rung_load *load;
    struct rung_arena *arena; /* for what is parsed */
    const struct rung_node *scalar;
    const char *at;
    uint32_t depth;
};

/* Unlike <ctype.h>, these ignore the locale. Every character beyond ASCII is a letter. */
static inline bool rung_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool rung_is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (unsigned char)c >= 0x80;
}

static inline bool rung_is_name_character(char c)
{
    return rung_is_letter(c) || rung_is_digit(c);
}

static inline bool rung_is_name(const char *text)
{
    const char *at = text;
    while (rung_is_name_character(*at))
        at++;
    return !*at && rung_is_letter(*text);
}

static inline rung_position rung_cursor_position(const struct rung_cursor *cursor)
{
    return rung_node_position(cursor->scalar, cursor->at);
}

/* Skips white space, and gives the character after it. */
static inline char rung_cursor_peek(struct rung_cursor *cursor)
{
    while (*cursor->at == ' ' || *cursor->at == '\t' || *cursor->at == '\n')
        cursor->at++;
    return *cursor->at;
}

/* Takes a sign or a whole word if it comes next. */
static inline bool rung_cursor_take(struct rung_cursor *cursor, const char *token)
{
    if (rung_cursor_peek(cursor) != token[0])
        return false;
    size_t length = strlen(token);
    if (strncmp(cursor->at, token, length) != 0 ||
        (rung_is_letter(token[0]) && rung_is_name_character(cursor->at[length])))
        return false;
    cursor->at += length;
    return true;
}

static inline _Noreturn void rung_cursor_fail(struct rung_cursor *cursor, const char *wanted)
{
    bool is_end = !rung_cursor_peek(cursor);
    rung_pasted_refuse(cursor->load, cursor->scalar, cursor->at, cursor->at + 1,
                       RUNG_LOOKALIKE_ANY);
    rung_load_fail(cursor->load, rung_cursor_position(cursor), "expected %s %s '%.60s'", wanted,
                   is_end ? "after" : "before", is_end ? cursor->scalar->text : cursor->at);
}

static inline void *rung_cursor_allocate(struct rung_cursor *cursor, size_t size)
{
    return rung_load_need(cursor->load, rung_arena_allocate(cursor->arena, size));
}

/* A copy of the text from `start` up to the cursor. */
static inline const char *rung_cursor_text(struct rung_cursor *cursor, const char *start)
{
    return rung_load_need(cursor->load,
                          rung_arena_copy(cursor->arena, start, (size_t)(cursor->at - start)));
}

/* The same for a name or a unit, whose letters must not be lookalikes of signs. */
static inline const char *rung_cursor_word(struct rung_cursor *cursor, const char *start)
{
    if (cursor->scalar->count)
        rung_pasted_refuse(cursor->load, cursor->scalar, start, cursor->at, RUNG_LOOKALIKE_ANY);
    return rung_cursor_text(cursor, start);
}

#endif
