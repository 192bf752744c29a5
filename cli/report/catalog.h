/* What the inputs' statistics are called, and what they mean. */
#ifndef CLI_REPORT_CATALOG_H
#define CLI_REPORT_CATALOG_H

#include "report.h"

/* Fills the report's `legend` and `tallies`. */
void catalog_inputs(struct report *report);

/* Its `kind`, `units` and `doc`; NULL if they are unknown. */
json_t *meaning_of(const struct report *report, const char *type, const char *statistic);

/* Such as "mean latency (cycles)". The units may be empty. */
const char *title_with_units(struct report *report, const char *what, const char *units);

/* NULL if the result has no such tally. */
json_t *tally_in(const struct input *result, const struct tally *tally);

/* Each of the tally's statistics, as the first result to have it gives it. */
json_t *statistics_of(struct report *report, const struct tally *tally);

/* Tells a series from those of other inputs of its kind, if there are any. `name` may be NULL. */
const char *series_name(struct report *report, const struct input *input, const char *name);

/* A heading of samples or of a sweep, such as "tile[2].l1.miss_latency.p99", taken apart. */
struct heading {
    const char *owner;     /* "tile[2].l1"; empty for a figure of the whole run */
    const char *type;      /* if no result tells it, the owner without indices */
    const char *statistic; /* "miss_latency" */
    const char *part;      /* "p99"; empty unless it is a histogram's */
};

/* `headings` has a member for each heading of the table. */
struct heading split_heading(struct report *report, const json_t *headings, const char *text);

#endif
