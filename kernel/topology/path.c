#include "topology/path.h"

static bool continues_name(const char *at, bool allows_wildcards)
{
    return rung_is_name_character(*at) || (at[0] == '-' && at[1] != '>') ||
           (allows_wildcards && *at == '*');
}

static void parse_indices(struct rung_cursor *cursor, struct rung_path_step *step,
                          bool allows_wildcards)
{
    do {
        if (step->rank == RUNG_RANK_MAX)
            rung_load_fail(cursor->load, rung_cursor_position(cursor),
                           "more than the limit of %d dimensions", RUNG_RANK_MAX);
        bool is_wildcard = allows_wildcards && rung_cursor_take(cursor, "*");
        step->indices[step->rank++] = is_wildcard ? NULL : rung_expression_parse(cursor);
    } while (rung_cursor_take(cursor, ","));
    if (!rung_cursor_take(cursor, "]"))
        rung_cursor_fail(cursor, "',' or ']'");
    if (*cursor->at == '[')
        rung_load_fail(cursor->load, rung_cursor_position(cursor),
                       "write all indices in one pair of brackets, as in %s[i, j]", step->name);
}

static void parse_step(struct rung_cursor *cursor, struct rung_path_step *step,
                       bool allows_wildcards)
{
    char first = rung_cursor_peek(cursor);
    if (!rung_is_letter(first) && !(allows_wildcards && first == '*'))
        rung_cursor_fail(cursor, "a name");
    *step = (struct rung_path_step){.position = rung_cursor_position(cursor)};
    const char *start = cursor->at;
    while (continues_name(cursor->at, allows_wildcards))
        cursor->at++;
    step->name = rung_cursor_word(cursor, start);
    if (rung_cursor_take(cursor, "["))
        parse_indices(cursor, step, allows_wildcards);
}

struct rung_path rung_path_parse(struct rung_cursor *cursor, bool allows_wildcards)
{
    struct rung_path_step steps[RUNG_NESTING_MAX + 1]; /* the last is a port or a parameter */
    uint32_t count = 0;
    do {
        if (count == RUNG_LENGTH_OF(steps))
            rung_load_fail(cursor->load, rung_cursor_position(cursor),
                           "a path is nested deeper than the limit of %d", RUNG_NESTING_MAX);
        parse_step(cursor, &steps[count++], allows_wildcards);
    } while (rung_cursor_take(cursor, "."));
    struct rung_path path = {rung_cursor_allocate(cursor, count * sizeof steps[0]), count};
    memcpy(path.steps, steps, count * sizeof steps[0]);
    return path;
}

struct rung_path rung_path_parse_all(struct rung_cursor cursor, bool allows_wildcards)
{
    struct rung_path path = rung_path_parse(&cursor, allows_wildcards);
    if (rung_cursor_peek(&cursor))
        rung_cursor_fail(&cursor, "'.', '[' or the end of the name");
    return path;
}
