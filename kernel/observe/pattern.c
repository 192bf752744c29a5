/* A match keeps every place in the path that the pattern so far can reach, so it never backtracks.
 */
#include "observe/pattern.h"

#include "base/suggest.h"
#include "topology/netlist.h"
#include "topology/path.h"

#include <stdlib.h>
#include <string.h>

struct match {
    const char *path;
    size_t length;
    bool reached[RUNG_PATH_BYTES_MAX + 2];
};

/* A name without indices stands for every element. */
static void pass_indices(struct match *match)
{
    for (size_t at = 0; at < match->length; at++) {
        if (match->reached[at] && match->path[at] == '[')
            match->reached[at + strcspn(match->path + at, "]") + 1] = true;
    }
}

static void pass_all_but(struct match *match, const char *stops)
{
    for (size_t at = 0; at < match->length; at++)
        match->reached[at + 1] |= match->reached[at] && !strchr(stops, match->path[at]);
}

static void pass_character(struct match *match, char character)
{
    for (size_t at = match->length; at > 0; at--)
        match->reached[at] = match->reached[at - 1] && match->path[at - 1] == character;
    match->reached[0] = false;
}

/* Returns the rest of the pattern. */
static const char *pass_next(struct match *match, const char *pattern)
{
    if (strncmp(pattern, "**", 2) == 0) {
        /* `**.l1` also matches at the top level. */
        bool is_at_top = match->reached[0];
        pass_all_but(match, "");
        if (pattern[2] != '.')
            return pattern + 2;
        pass_character(match, '.');
        match->reached[0] = is_at_top;
        return pattern + 3;
    }
    if (*pattern == '.')
        pass_indices(match);
    if (*pattern == '*')
        pass_all_but(match, ".[]");
    else if (*pattern != ' ')
        pass_character(match, *pattern);
    return pattern + 1;
}

static bool matches(const char *pattern, const char *path)
{
    struct match match = {path, strnlen(path, RUNG_PATH_BYTES_MAX), {true}};
    while (*pattern)
        pattern = pass_next(&match, pattern);
    pass_indices(&match);
    for (size_t at = 1; at <= match.length; at++) {
        if (match.reached[at] && (at == match.length || path[at] == '.'))
            return true;
    }
    return false;
}

static bool choose(const struct rung_topology *topology, const char *pattern, bool *chosen,
                   struct rung_error *error)
{
    bool has_matched = false;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        if (matches(pattern, topology->units[unit].path))
            chosen[unit] = has_matched = true;
    }
    if (has_matched)
        return true;
    struct rung_suggestion suggestion = rung_suggest_begin(pattern);
    for (uint32_t group = 0; group < topology->group_count; group++)
        rung_suggest_offer(&suggestion, topology->groups[group].name);
    rung_error_set(error, RUNG_ERROR_INPUT, "%s: no unit matches '%s'", topology->file, pattern);
    return rung_suggest_append(&suggestion, error);
}

bool *rung_choose_units(const struct rung_topology *topology, const char *const *patterns,
                        struct rung_error *error)
{
    bool *chosen = malloc((size_t)topology->unit_count + 1);
    if (!chosen) {
        rung_error_no_memory(error);
        return NULL;
    }
    memset(chosen, !patterns, topology->unit_count);
    for (; patterns && *patterns; patterns++) {
        if (!choose(topology, *patterns, chosen, error)) {
            free(chosen);
            return NULL;
        }
    }
    return chosen;
}
