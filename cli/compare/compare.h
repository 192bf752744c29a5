/*
 * `rung compare`. walk.c finds and ranks what differs, output.c shows it, and
 * compare.c is the command. docs/compare.md has the rules.
 */
#ifndef CLI_COMPARE_H
#define CLI_COMPARE_H

#include "common/result_file.h"

/* Of the arrays that hold something for each file. */
enum {
    FIRST,
    SECOND,
    SIDES
};

/* In the order in which they are shown. */
enum section {
    SECTION_OUTCOME,
    SECTION_SETTINGS,
    SECTION_FIGURES,
    SECTION_UNITS,
    SECTION_ONLY_FIRST,
    SECTION_ONLY_SECOND,
    SECTIONS
};

struct difference {
    char *name;            /* the way to it in the file, with slashes */
    json_t *values[SIDES]; /* NULL on a side that lacks it */
    const char *units;
    enum section section;
    double change;  /* of a figure, as a share of the first value; not finite if that is 0 */
    double score;   /* from 0 to 2 */
    bool is_length; /* of the run, which is shown first */
    bool is_beyond_tolerance;
    size_t position; /* in which it was found */
};

struct comparison {
    struct result_file files[SIDES];
    const char *const *filters; /* ended by NULL; or NULL for everything */
    double tolerance;           /* a share; NaN for none */
    uint64_t limit;             /* of the rows shown in each section */

    struct difference *differences; /* by section, then by rank */
    size_t count, capacity;
    size_t compared, beyond_tolerance;
    size_t section_sizes[SECTIONS];
    const char *idle_filter; /* one that matched nothing, or NULL */
};

/* Fills in the second half. Call comparison_finish() in any case. */
bool comparison_find(struct comparison *comparison, struct rung_error *error);
void comparison_finish(struct comparison *comparison);

void print_comparison(const struct comparison *comparison);
bool write_comparison_json(const struct comparison *comparison, FILE *file,
                           struct rung_error *error);

#endif
