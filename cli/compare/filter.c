/* Filters match whole parts of a name. Brackets are plain text, which rules out fnmatch(). */
#include "compare.h"

#include <string.h>

/* Whether `name` starts with the pattern, up to the end of one of its parts. */
static bool starts_with_pattern(const char *name, const char *pattern)
{
    const char *after_star = NULL, *retry = NULL;
    while (*pattern || (*name && *name != '/')) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern && *pattern == *name) {
            pattern++;
            name++;
        } else if (after_star && *retry) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    return true;
}

bool filter_matches(const char *name, const char *pattern)
{
    if (*pattern == '/')
        return starts_with_pattern(name, pattern + 1);
    while (!starts_with_pattern(name, pattern)) {
        name = strchr(name, '/');
        if (!name++)
            return false;
    }
    return true;
}
