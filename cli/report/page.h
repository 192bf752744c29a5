/* Writes HTML. Markup comes only from format strings, so no name from a file can become any. */
#ifndef CLI_REPORT_PAGE_H
#define CLI_REPORT_PAGE_H

#include "scratch.h"

#include <stdio.h>

struct page {
    FILE *stream;
    struct scratch *scratch;
};

/* Takes %s, which it escapes, and %d, %zu, %06x, %.Nf and %%. */
void page_write(struct page *page, const char *format, ...) RUNG_PRINTF(2, 3);

/* The page's size so far, and a return to an earlier size. */
size_t page_size(const struct page *page);
void page_take_back(struct page *page, size_t size);

/* All up to the start of the body. */
void page_write_head(struct page *page, const char *title);

/* Starts a figure, which `</figure>` ends. `subject` is a name from a file, or NULL. */
void page_open_figure(struct page *page, const char *title, const char *subject, bool is_wide);

/* A paragraph of small print, unless the text is NULL or empty. */
void page_note(struct page *page, const char *text);

/* The style sheet has this many colours for series (class c0 on), and for parts of bars (p0 on). */
enum {
    SERIES_COLOURS = 8,
    PART_COLOURS = 10
};

#endif
