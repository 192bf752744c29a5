/* --filter, which chooses statistics by name in `rung compare`, `rung sweep` and `rung report`. */
#ifndef CLI_FILTER_H
#define CLI_FILTER_H

#include <stdbool.h>

/*
 * Whether the pattern matches some whole parts of the name, which dots or slashes part. A star
 * stands for any text, and a slash in front ties the pattern to the name's start.
 */
bool filter_matches(const char *name, const char *pattern);

#endif
