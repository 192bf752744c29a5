/* Brackets are plain text in a filter, which rules out fnmatch(). */
#include "filter.h"

#include <string.h>

#define JOINTS "./"

static bool is_joint(char symbol)
{
    return symbol && strchr(JOINTS, symbol);
}

/* Whether `name` starts with the pattern, up to the end of one of its parts. */
static bool starts_with_pattern(const char *name, const char *pattern)
{
    const char *after_star = NULL, *retry = NULL;
    while (*pattern || (*name && !is_joint(*name))) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if ((*pattern && *pattern == *name) || (is_joint(*pattern) && is_joint(*name))) {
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
        name = strpbrk(name, JOINTS);
        if (!name++)
            return false;
    }
    return true;
}
