/* Charts of bars that lie flat, each stacked from named parts. */
#ifndef CLI_REPORT_BARS_H
#define CLI_REPORT_BARS_H

#include "page.h"

struct bar {
    const char *name;
    json_t *parts; /* numbers, by name */
};

struct bars {
    const char *title, *subject, *axis_title;
    struct bar *bars;
    size_t count;
    json_t *colours; /* for scratch_number(); charts that share it colour their parts alike */
};

void bars_add(struct page *page, struct bars *bars, const char *name);

/* Adds to a part of the last bar. Parts are stacked in the order of their colours. */
void bars_stack(struct page *page, struct bars *bars, const char *part, double value);

/* Opens a figure and draws the chart. The caller may add to the figure, and must close it. */
void bars_draw(struct page *page, const struct bars *bars);

#endif
