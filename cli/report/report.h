/*
 * cli/report is `rung report`: one page of HTML and SVG, without scripts, from files that Rung
 * wrote. input*.c read them; plot.c, bars.c and heat.c draw; and each show_*.c is one section of
 * the page, with a row in the table of command.c. A section knows statistics by their kinds and
 * names, and no unit type, so a user's own types appear like the shipped ones.
 */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include "input.h"
#include "page.h"
#include "values.h"

#include <rung/registry.h>

struct inputs {
    struct input *items;
    size_t count;
};

/* The totals over a type, or over one of its arrays where it has a few. */
struct tally {
    const char *name, *type;
    bool is_array;
};

struct report {
    struct scratch *scratch;
    struct page *page;
    struct inputs inputs[INPUT_KINDS];
    const struct rung_registry *shipped;

    const char *const *patterns; /* of --filter, ended by NULL; or NULL */
    bool *has_matched;           /* by pattern */

    json_t *legend;        /* as a result's `statistics`, of all results and of the shipped types */
    struct tally *tallies; /* those of any result */
    size_t tally_count;
};

/* The sections. Each returns false if the inputs hold nothing for it. */
bool show_summary(struct report *report);
bool show_distributions(struct report *report);
bool show_timelines(struct report *report);
bool show_maps(struct report *report);
bool show_stacks(struct report *report);
bool show_sweeps(struct report *report);
bool show_barriers(struct report *report);
bool show_scaling(struct report *report);
bool show_workers(struct report *report);
bool show_totals(struct report *report);

#endif
