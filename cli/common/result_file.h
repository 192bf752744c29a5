/*
 * Reads what `rung run --json` wrote; docs/results.md has the layout. The reader checks the members
 * below, and passes over any others, which a user of `root` must check for itself.
 */
#ifndef CLI_RESULT_FILE_H
#define CLI_RESULT_FILE_H

#include "command.h"

#include <jansson.h>

/*
 * A *tally* is an object of statistics, with a text `type` or a number of `units` among them.
 * A statistic is a number for result_number(), or null, or a histogram: an object of such numbers,
 * with `count`, `sum`, `min`, `max` and `mean` at least, and perhaps `buckets`.
 */
struct result_file {
    const char *path;
    json_t *root;
    const char *ended, *digest;
    uint64_t cycles, measured_cycles;
    json_t *totals; /* tallies by name */

    /* Each is NULL if the file lacks it, which Jansson's loops and getters accept. */
    json_t *arrays, *units; /* tallies by name; each has its `type` */
    json_t *params;         /* numbers, texts and truths */
    json_t *statistics;     /* see result_legend() */
    json_t *host;
};

/* "-" is standard input. Call result_file_finish() in any case. */
bool result_file_read(struct result_file *file, const char *path, struct rung_error *error);
void result_file_finish(struct result_file *file);

/* The reader's checks, for a caller that parses the file itself and takes its units one by one. */
bool result_check(const char *path, json_t *root, struct rung_error *error);
bool result_check_unit(const char *path, const char *name, json_t *unit, struct rung_error *error);

/* For showing them: --workload and the like mark their values with `!!str`, which no user typed. */
void result_untag_overrides(json_t *root);

/* A count, also one that is written as a string of digits. False for anything else. */
bool result_whole(const json_t *value, uint64_t *whole);

/* The value of a number or of such a string. NaN for anything else, and for NULL. */
double result_number(const json_t *value);

/* Whether a member of a tally is a statistic, and not its `type` or `units`. */
bool result_is_statistic(const char *name);

/* What the file says about a statistic. Each text is "" if it says nothing. */
struct result_legend {
    const char *kind, *units, *doc;
    const char *numerator; /* of a ratio */
};

struct result_legend result_legend(const struct result_file *file, const char *type,
                                   const char *name);

#endif
