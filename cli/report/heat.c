/* All cells of one colour are one path, which keeps a cell to about ten bytes. */
#include "heat.h"

#include <math.h>
#include <string.h>

enum {
    LEVELS = 32,
    SIDE_MAX = 64, /* cells */

    CELL_PIXELS = 40, /* at most */
    RAMP_PIXELS = 320,
    LEFT = 54,
    FOOT = 36,
    TICK_PIXELS = 26, /* at least, between two labels */
};

/* Viridis, which grows lighter evenly, also in grey and for colour-blind readers. */
static unsigned colour_of(int level)
{
    static const unsigned stops[] = {0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c,
                                     0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725};
    double position = (level + 0.5) / LEVELS * 10;
    size_t below = (size_t)position;
    unsigned colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        double from = stops[below] >> shift & 0xff, to = stops[below + 1] >> shift & 0xff;
        colour |= (unsigned)lround(from + (to - from) * (position - (double)below)) << shift;
    }
    return colour;
}

static int level_of(const struct axis *axis, double value)
{
    if (!axis_takes(axis, value))
        return -1;
    return (int)fmax(0, fmin(axis_share(axis, value) * LEVELS, LEVELS - 1));
}

void heat_draw_ramp(struct page *page, const struct axis *axis)
{
    page_write(page, "<svg class=\"ramp\" width=\"%d\" height=\"54\" viewBox=\"0 0 %d 54\">",
               LEFT + RAMP_PIXELS + 24, LEFT + RAMP_PIXELS + 24);
    page_write(page, "<g shape-rendering=\"crispEdges\" stroke-width=\"10\">");
    for (int level = 0; level < LEVELS; level++)
        page_write(page, "<path stroke=\"#%06x\" d=\"M%d 11h%d\"/>", colour_of(level),
                   LEFT + level * RAMP_PIXELS / LEVELS, RAMP_PIXELS / LEVELS);
    page_write(page, "</g>");
    for (size_t i = 0; i < axis->tick_count; i++) {
        double at = LEFT + RAMP_PIXELS * axis_share(axis, axis->ticks[i]);
        page_write(page,
                   "<path class=\"frame\" d=\"M%.1f 16v4\"/>"
                   "<text class=\"middle\" x=\"%.1f\" y=\"32\">%s</text>",
                   at, at, axis_label(axis, i).text);
    }
    page_write(page, "<text class=\"title middle\" x=\"%d\" y=\"49\">%s</text></svg>\n",
               LEFT + RAMP_PIXELS / 2, axis->title);
}

/* One direction of a map. */
struct side {
    const char *title;
    double places;    /* along it */
    double per_cell;  /* places */
    double per_label; /* places for each 1 that a label counts */
    int cells;
};

static struct side make_side(const char *title, double places, double per_label)
{
    double per_cell = fmax(per_label, 1) * ceil(places / fmax(per_label, 1) / SIDE_MAX);
    return (struct side){title, places, per_cell, per_label, (int)ceil(places / per_cell)};
}

/* A list is wrapped: into a square if it is one, as the nodes of a mesh are. */
static void lay_out_list(const struct grid *grid, struct side *x, struct side *y)
{
    double count = grid->extents[0], width = ceil(sqrt(count));
    if (width * width != count)
        width = fmin(count, fmax(8, exp2(ceil(log2(width)))));
    *x = make_side(width < count ? "+ index" : "index", width, 1);
    *y = make_side(width < count ? "index" : "", ceil(count / width), 1 / width);
}

/* The first index is the row. The others run along it, and the last ones share a cell if need be.
 */
static void lay_out(const struct grid *grid, struct side *x, struct side *y)
{
    if (grid->rank == 1) {
        lay_out_list(grid, x, y);
        return;
    }
    double inner = 1;
    for (size_t i = 2; i < grid->rank; i++)
        inner *= grid->extents[i];
    double places = inner * grid->extents[1];
    bool is_folded = places > SIDE_MAX || inner == 1;
    *x = make_side(is_folded ? "second index" : "later indices", places, is_folded ? inner : 1);
    *y = make_side("first index", grid->extents[0], 1);
}

static int cell_of(const struct grid *grid, const struct grid_unit *unit, const struct side *x,
                   const struct side *y)
{
    double row = unit->indices[0], place = 0;
    for (size_t i = 1; i < grid->rank; i++)
        place = place * grid->extents[i] + unit->indices[i];
    if (grid->rank == 1) {
        place = fmod(row, x->places);
        row = floor(row / x->places);
    }
    return (int)fmin(row / y->per_cell, y->cells - 1) * x->cells +
           (int)fmin(place / x->per_cell, x->cells - 1);
}

/* Leaves a group open in which a cell is 1 by 1, and the middle of cell (x, y) is at (x, y). */
static double open_map(struct page *page, const char *name, const struct side *x,
                       const struct side *y, double pixels)
{
    double size = fmin(CELL_PIXELS, floor(pixels / fmax(x->cells, y->cells)));
    double width = size * x->cells, bottom = size * y->cells + 6;
    double right = LEFT + fmax(width + 16, 90);
    page_write(page,
               "<svg width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
               "aria-label=\"Map of %s\">",
               right, bottom + FOOT, right, bottom + FOOT, name);
    int stride = (int)exp2(ceil(log2(fmax(TICK_PIXELS / size, 1))));
    for (int cell = 0; cell < x->cells; cell += stride)
        page_write(page, "<text class=\"middle\" x=\"%.0f\" y=\"%.0f\">%.0f</text>",
                   LEFT + (cell + 0.5) * size, bottom + 15, cell * x->per_cell / x->per_label);
    for (int cell = 0; *y->title && cell < y->cells; cell += stride)
        page_write(page, "<text class=\"end\" x=\"%d\" y=\"%.0f\">%.0f</text>", LEFT - 6,
                   bottom - (cell + 0.5) * size + 4, cell * y->per_cell / y->per_label);
    page_write(page,
               "<text class=\"middle\" x=\"%.0f\" y=\"%.0f\">%s</text>"
               "<text class=\"middle\" transform=\"rotate(-90)\" x=\"%.0f\" y=\"%d\">%s</text>\n"
               "<g transform=\"matrix(%.0f 0 0 %.0f %.1f %.1f)\">",
               LEFT + width / 2, bottom + 31, x->title, -bottom / 2,
               y->places / y->per_label > 100 ? 11 : 24, y->title, size, -size, LEFT + size / 2,
               bottom - size / 2);
    return size;
}

/* Each goes on with a path from the origin of its cell. */
typedef void shape_painter(struct page *page, int way, int level);

static void draw_square(struct page *page, int way, int level)
{
    (void)way, (void)level;
    page_write(page, "h1v1h-1");
}

static void draw_tile(struct page *page, int way, int level)
{
    (void)way, (void)level;
    page_write(page, "h.95v.95h-.95");
}

/* East, west, north and south */
static const int steps[DIRECTIONS][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};

/* Half an arrow, on the right of its way, and the thicker the higher its level. */
static void draw_arrow(struct page *page, int way, int level, double length)
{
    double thickness = 0.03 + 0.25 * level / LEVELS;
    const double strokes[][2] = {
        {0.17, 0.02}, {length, 0}, {-thickness, thickness}, {thickness - length, 0}};
    for (size_t i = 0; i < sizeof strokes / sizeof *strokes; i++) {
        double ahead = strokes[i][0], right = strokes[i][1];
        page_write(page, "%s%.2f %.2f", i ? "l" : "m",
                   ahead * steps[way][0] + right * steps[way][1],
                   ahead * steps[way][1] - right * steps[way][0]);
    }
}

static void draw_link(struct page *page, int way, int level)
{
    draw_arrow(page, way, level, 0.68);
}

/* A torus's link that leaves the map ends with its cell, short of the labels. */
static void draw_wrapping_link(struct page *page, int way, int level)
{
    draw_arrow(page, way, level, 0.33);
}

/* `levels` has `count` for each cell. */
static void draw_levels(struct page *page, const int *levels, int columns, int cells, int count,
                        shape_painter *paint)
{
    for (int level = 0; level < LEVELS; level++) {
        bool is_open = false;
        for (int i = 0; i < cells * count; i++) {
            if (levels[i] != level)
                continue;
            if (!is_open)
                page_write(page, "<path fill=\"#%06x\" d=\"", colour_of(level));
            is_open = true;
            page_write(page, "M%d %d", i / count % columns, i / count / columns);
            paint(page, i % count, level);
        }
        if (is_open)
            page_write(page, "\"/>\n");
    }
}

static int *empty_levels(struct page *page, int count)
{
    int *levels = scratch_allocate(page->scratch, (size_t)count, sizeof *levels);
    return memset(levels, -1, (size_t)count * sizeof *levels);
}

double heat_draw_units(struct page *page, const struct grid *grid, size_t column,
                       const struct axis *axis, double pixels)
{
    struct side x, y;
    lay_out(grid, &x, &y);
    int *levels = empty_levels(page, x.cells * y.cells);
    for (size_t unit = 0; unit < grid->count; unit++) {
        int *cell = &levels[cell_of(grid, &grid->units[unit], &x, &y)];
        int level = level_of(axis, grid_value(grid, unit, column));
        *cell = level > *cell ? level : *cell;
    }
    bool has_gaps = open_map(page, grid->name, &x, &y, pixels) >= 12;
    page_write(page, "<g transform=\"translate(-.5 -.5)\" shape-rendering=\"crispEdges\">");
    draw_levels(page, levels, x.cells, x.cells * y.cells, 1, has_gaps ? draw_tile : draw_square);
    page_write(page, "</g></g></svg>\n");
    return x.per_cell * y.per_cell;
}

void heat_draw_links(struct page *page, const struct grid *grid, const size_t columns[DIRECTIONS],
                     const struct axis *axis, double pixels)
{
    struct side x = make_side("x", grid->extents[1], 1), y = make_side("y", grid->extents[0], 1);
    int *levels = empty_levels(page, x.cells * y.cells * DIRECTIONS);
    int *wrapping = empty_levels(page, x.cells * y.cells * DIRECTIONS);
    for (size_t unit = 0; unit < grid->count; unit++) {
        int cell = cell_of(grid, &grid->units[unit], &x, &y);
        for (int way = 0; way < DIRECTIONS; way++) {
            int to_x = cell % x.cells + steps[way][0], to_y = cell / x.cells + steps[way][1];
            bool leaves = to_x < 0 || to_x == x.cells || to_y < 0 || to_y == y.cells;
            double value = grid_value(grid, unit, columns[way]);
            /* Only a torus has links past its edge. */
            if (!leaves || value > 0)
                (leaves ? wrapping : levels)[cell * DIRECTIONS + way] = level_of(axis, value);
        }
    }
    (void)open_map(page, grid->name, &x, &y, pixels);
    draw_levels(page, levels, x.cells, x.cells * y.cells, DIRECTIONS, draw_link);
    draw_levels(page, wrapping, x.cells, x.cells * y.cells, DIRECTIONS, draw_wrapping_link);
    page_write(page, "<path class=\"frame\" stroke-width=\".2\" stroke-dasharray=\".2 .8\" d=\"");
    for (int row = 0; row < y.cells; row++)
        page_write(page, "M-.1 %dh%d.5", row, x.cells - 1);
    page_write(page, "\"/></g></svg>\n");
}
