#include "gallery.h"

#include "common/command.h"
#include "common/filter.h"
#include "common/number.h"

#include <string.h>

enum {
    OPEN_MAX = 4,           /* exhibits of shipped types */
    OPEN_OF_OWN_TYPE = 2,   /* exhibits of each other type */
    SECTION_BYTES = 150000, /* past this, no exhibit begins */
};

const char *headline_at(size_t rank)
{
    static const char *const names[] = {
        "ipc",          "utilisation",    "latency",         "completion",
        "miss_rate",    "mispredictions", "flits_forwarded", "packets_forwarded",
        "read_latency", "miss_latency",   "bandwidth",       "packets_received",
    };
    return rank < COUNT_OF(names) ? names[rank] : NULL;
}

struct exhibit *gallery_find(struct report *report, struct gallery *gallery, const char *type,
                             const char *owner, const char *statistic)
{
    struct scratch *scratch = report->scratch;
    if (!gallery->numbers)
        gallery->numbers = scratch_keep(scratch, json_object());
    size_t number =
        scratch_number(scratch, gallery->numbers, make_key("%s %s", owner, statistic).text);
    if (number == gallery->count)
        *SCRATCH_APPEND(scratch, gallery->exhibits, gallery->count) =
            (struct exhibit){.type = type, .statistic = statistic, .owner = owner};
    return &gallery->exhibits[number];
}

static bool is_asked_for(struct report *report, const struct exhibit *exhibit)
{
    const char *names[] = {
        scratch_text(report->scratch, "%s.%s", exhibit->type, exhibit->statistic),
        scratch_text(report->scratch, "%s.%s", exhibit->owner, exhibit->statistic),
    };
    bool matches = false;
    for (size_t i = 0; report->patterns[i]; i++) {
        for (size_t name = 0; name < COUNT_OF(names); name++) {
            if (filter_matches(names[name], report->patterns[i]))
                matches = report->has_matched[i] = true;
        }
    }
    return matches;
}

struct tour {
    struct report *report;
    const struct gallery *gallery;
    exhibit_painter *paint;
    bool *is_done; /* by exhibit */
    size_t limit;  /* on the page's size */
};

/* Returns 1 if it drew something, else 0. */
static size_t visit(const struct tour *tour, size_t number)
{
    size_t size = page_size(tour->report->page);
    if (tour->is_done[number] || size > tour->limit)
        return 0;
    tour->is_done[number] = true;
    tour->paint(tour->report, &tour->gallery->exhibits[number]);
    return page_size(tour->report->page) > size;
}

/* A user's own types come first: they are what the user is working on. */
static size_t show_foremost(const struct tour *tour)
{
    struct scratch *scratch = tour->report->scratch;
    const struct gallery *gallery = tour->gallery;
    json_t *types = scratch_keep(scratch, json_object());
    size_t *shown_of_type = scratch_allocate(scratch, gallery->count, sizeof(size_t));
    size_t own = 0, shipped = 0;
    for (size_t i = 0; i < gallery->count; i++) {
        const char *type = gallery->exhibits[i].type;
        size_t *shown = &shown_of_type[scratch_number(scratch, types, type)];
        if (!rung_registry_find(tour->report->shipped, type) && *shown < OPEN_OF_OWN_TYPE &&
            !gallery->exhibits[i].is_dull && visit(tour, i)) {
            ++*shown;
            own++;
        }
    }
    for (size_t rank = 0; headline_at(rank); rank++) {
        for (size_t i = 0; i < gallery->count && shipped < OPEN_MAX; i++) {
            if (!gallery->exhibits[i].is_dull &&
                strcmp(gallery->exhibits[i].statistic, headline_at(rank)) == 0)
                shipped += visit(tour, i);
        }
    }
    for (size_t i = 0; i < gallery->count && own + shipped == 0; i++)
        shipped += visit(tour, i);
    return own + shipped;
}

static void show_the_rest(const struct tour *tour)
{
    struct page *page = tour->report->page;
    size_t start = page_size(page), shown = 0, left_out = 0;
    page_write(page, "<details><summary>More statistics</summary><div class=\"figures\">\n");
    for (size_t i = 0; i < tour->gallery->count; i++) {
        shown += visit(tour, i);
        left_out += !tour->is_done[i];
    }
    page_write(page, "</div></details>\n");
    if (shown == 0)
        page_take_back(page, start);
    if (left_out > 0)
        page_write(page,
                   "<p class=\"note\">Left out to keep the page small: %s. Choose with "
                   "<code>rung report --filter PATTERN</code>.</p>\n",
                   format_counted(left_out, "statistic").text);
}

void gallery_open(struct report *report)
{
    page_write(report->page, "<div class=\"figures\">\n");
}

bool gallery_show(struct report *report, const struct gallery *gallery, exhibit_painter *paint)
{
    struct tour tour = {report, gallery, paint,
                        scratch_allocate(report->scratch, gallery->count, sizeof(bool)),
                        report->patterns ? SIZE_MAX : page_size(report->page) + SECTION_BYTES};
    size_t shown = report->patterns ? 0 : show_foremost(&tour);
    for (size_t i = 0; report->patterns && i < gallery->count; i++)
        shown += is_asked_for(report, &gallery->exhibits[i]) ? visit(&tour, i) : 0;
    page_write(report->page, "</div>\n");
    if (!report->patterns)
        show_the_rest(&tour);
    return shown > 0;
}
