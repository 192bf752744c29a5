/*
 * Chooses among a section's charts, of which there may be thousands: a few stand in the open, more
 * are folded away, and the rest are left out once the section is large. --filter overrides that.
 */
#ifndef CLI_REPORT_GALLERY_H
#define CLI_REPORT_GALLERY_H

#include "report.h"

/* A statistic that may get charts. */
struct exhibit {
    const char *type, *statistic;
    const char *owner; /* the array that it is drawn for, or else its type */
    void *parts;       /* for the section: what it is drawn from */
    size_t part_count;
    bool is_dull; /* it stands in the open only if nothing else does */
};

struct gallery {
    struct exhibit *exhibits;
    size_t count;
    json_t *numbers;
};

/* Adds the exhibit if it is new. It stays in place until the next is added. */
struct exhibit *gallery_find(struct report *report, struct gallery *gallery, const char *type,
                             const char *owner, const char *statistic);

/* Draws nothing if the statistic is of no interest, as when it is 0 throughout. */
typedef void exhibit_painter(struct report *report, const struct exhibit *exhibit);

/* Opens a grid, in which a section may put figures of its own before the gallery's. */
void gallery_open(struct report *report);

/* Closes the grid. False if nothing was drawn. */
bool gallery_show(struct report *report, const struct gallery *gallery, exhibit_painter *paint);

/* The names of the statistics that an architect looks for first, from 0. NULL past the last. */
const char *headline_at(size_t rank);

#endif
