/*
 * A figure for each statistic of a type, with a map for each of its arrays in each run. They share
 * one scale, so that the tiers of a tree or two runs can be compared.
 */
#include "catalog.h"
#include "gallery.h"
#include "heat.h"

#include <math.h>
#include <string.h>

enum {
    PANELS_MAX = 12,
    MAP_PIXELS = 320, /* for two maps in a row, three, and four */
    SMALL_MAP_PIXELS = 224,
    TINY_MAP_PIXELS = 152,
    LINKED_SIDE_MAX = 32 /* on a larger mesh the arrows would be specks */
};

/* The statistics of a mesh's routers that make up one map of its links, and that map's name. */
static const char *const directions[DIRECTIONS] = {"east_utilisation", "west_utilisation",
                                                   "north_utilisation", "south_utilisation"};
static const char LINKS[] = "utilisation";

struct panel {
    const struct input *result;
    const struct grid *grid;
    size_t columns[DIRECTIONS];
    size_t column_count; /* 1 unless it shows links */
};

struct spread {
    double least, most, sum, count;
    const char *hottest;
};

static struct spread measure(const struct panel *panel)
{
    struct spread spread = {INFINITY, -INFINITY, 0, 0, ""};
    for (size_t unit = 0; unit < panel->grid->count; unit++) {
        for (size_t i = 0; i < panel->column_count; i++) {
            double value = grid_value(panel->grid, unit, panel->columns[i]);
            if (isnan(value))
                continue;
            spread.hottest = value > spread.most ? panel->grid->units[unit].path : spread.hottest;
            spread.least = fmin(spread.least, value);
            spread.most = fmax(spread.most, value);
            spread.sum += value;
            spread.count++;
        }
    }
    return spread;
}

static void draw_panel(struct report *report, const struct panel *panel, const struct axis *axis,
                       double pixels)
{
    struct page *page = report->page;
    struct spread spread = measure(panel);
    if (spread.count == 0)
        return;
    page_write(page, "<div><p><b>%s</b></p>",
               series_name(report, panel->result, panel->grid->name));
    double sharers = 1;
    if (panel->column_count == 1)
        sharers = heat_draw_units(page, panel->grid, panel->columns[0], axis, pixels);
    else
        heat_draw_links(page, panel->grid, panel->columns, axis, pixels);
    page_write(page, "<p class=\"note\">");
    if (panel->column_count == 1)
        page_write(page, "Least %s, mean %s<br/>", format_value(spread.least).text,
                   format_value(spread.sum / spread.count).text);
    page_write(page, "Most %s, at <code>%s</code>", format_value(spread.most).text, spread.hottest);
    if (spread.count < (double)panel->grid->count)
        page_write(page, "<br/>No value for %s of %s units",
                   format_value((double)panel->grid->count - spread.count).text,
                   format_count(panel->grid->count).text);
    if (sharers > 1)
        page_write(page, "<br/>A cell is the largest of %s units", format_value(sharers).text);
    page_write(page, "</p></div>\n");
}

static void paint(struct report *report, const struct exhibit *exhibit)
{
    const struct panel *panels = exhibit->parts;
    size_t count = exhibit->part_count < PANELS_MAX ? exhibit->part_count : PANELS_MAX;
    bool shows_links = panels[0].column_count > 1;
    const json_t *meaning =
        meaning_of(report, exhibit->type, shows_links ? directions[0] : exhibit->statistic);
    bool is_histogram = strcmp(text_at(meaning, "kind"), "histogram") == 0;
    const char *name = scratch_text(report->scratch, "%s%s", is_histogram ? "mean " : "",
                                    shows_links ? "link utilisation" : exhibit->statistic);
    struct axis axis = {title_with_units(report, name, text_at(meaning, "units")),
                        .is_whole =
                            strcmp(text_at(meaning, "kind"), "ratio") != 0 && !is_histogram};
    for (size_t i = 0; i < count; i++) {
        struct spread spread = measure(&panels[i]);
        axis_include(&axis, spread.least);
        axis_include(&axis, spread.most);
    }
    if (axis.high == 0 && axis.low == 0)
        return;
    /* A scale that is stretched over a slight difference would make it look large. */
    axis.from_zero = axis.low > 0.9 * axis.high;
    axis_settle(&axis);
    page_open_figure(report->page, name, exhibit->type, count > 1);
    double pixels = count <= 2 ? MAP_PIXELS : SMALL_MAP_PIXELS;
    pixels = count % 4 == 0 ? TINY_MAP_PIXELS : pixels;
    page_write(report->page, "<div class=\"panels\" style=\"--panel:%.0fpx\">", pixels + 60);
    for (size_t i = 0; i < count; i++)
        draw_panel(report, &panels[i], &axis, pixels);
    page_write(report->page, "</div>");
    heat_draw_ramp(report->page, &axis);
    page_note(report->page,
              shows_links ? "Traffic keeps to the right. The busier a link, the thicker its arrow."
                          : text_at(meaning, "doc"));
    if (count < exhibit->part_count)
        page_write(report->page, "<p class=\"note\">These are the first %zu of %zu arrays.</p>",
                   count, exhibit->part_count);
    page_write(report->page, "</figure>\n");
}

static void add_panel(struct report *report, struct gallery *gallery, const char *statistic,
                      struct panel panel)
{
    const char *type = panel.grid->type;
    struct exhibit *exhibit = gallery_find(report, gallery, type, type, statistic);
    struct panel *panels = exhibit->parts;
    *SCRATCH_APPEND(report->scratch, panels, exhibit->part_count) = panel;
    exhibit->parts = panels;
    /* A map of one colour shows no more than the total does. */
    struct spread spread = measure(&panel);
    exhibit->is_dull =
        (exhibit->part_count == 1 || exhibit->is_dull) && spread.least >= spread.most;
}

static void add_panels(struct report *report, struct gallery *gallery, const struct input *result,
                       const struct grid *grid)
{
    struct panel links = {result, grid, .column_count = DIRECTIONS};
    bool is_mesh = grid->rank == 2 && grid->extents[0] <= LINKED_SIDE_MAX &&
                   grid->extents[1] <= LINKED_SIDE_MAX;
    for (size_t i = 0; i < DIRECTIONS; i++) {
        links.columns[i] = grid_column(grid, directions[i]);
        is_mesh &= links.columns[i] != SIZE_MAX;
    }
    if (is_mesh)
        add_panel(report, gallery, LINKS, links);
    for_each_member (statistic, grid->statistics)
        add_panel(report, gallery, statistic.key,
                  (struct panel){result, grid, {grid_column(grid, statistic.key)}, 1});
}

bool show_maps(struct report *report)
{
    struct gallery gallery = {0};
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    for (size_t i = 0; i < results->count; i++) {
        const struct grids *grids = &results->items[i].grids;
        for (size_t grid = 0; grid < grids->count; grid++) {
            if (grids->grids[grid].count > 1)
                add_panels(report, &gallery, &results->items[i], &grids->grids[grid]);
        }
    }
    gallery_open(report);
    return gallery_show(report, &gallery, paint);
}
