#include "plot.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = 420,
    HEIGHT = 260,
    TOP = 8,
    RIGHT = WIDTH - 16,
    BOTTOM = HEIGHT - 40,
    DIGIT_WIDTH = 7,
    MARKS_MAX = 48, /* on one line; more would hide it */
};

/* Around the origin. Shapes tell the series apart where colours cannot. */
static const char *const marks[SERIES_COLOURS] = {
    "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "m-2.7-2.7h5.4v5.4h-5.4z",
    "m0-3.6l3.4 6h-6.8z",
    "m0-3.7l3.7 3.7l-3.7 3.7l-3.7-3.7z",
    "m0 3.6l3.4-6h-6.8z",
    "m3.6 0l-6 3.4v-6.8z",
    "m-3.6 0l6 3.4v-6.8z",
    "m-3-3h6l-6 6h6z",
};

struct canvas {
    struct page *page;
    const struct plot *plot;
    double left;
};

struct series *plot_add(struct page *page, struct plot *plot, const char *name, size_t colour,
                        enum stroke stroke)
{
    struct series *series = SCRATCH_APPEND(page->scratch, plot->series, plot->count);
    *series = (struct series){name, colour, stroke, NULL, 0};
    return series;
}

void series_add(struct page *page, struct series *series, struct dot dot)
{
    *SCRATCH_APPEND(page->scratch, series->dots, series->count) = dot;
}

static bool has_place(const struct plot *plot, const struct dot *dot)
{
    return axis_takes(&plot->x, dot->x) && axis_takes(&plot->y, dot->y);
}

static bool has_whisker(const struct plot *plot, const struct dot *dot)
{
    return dot->high > dot->low && axis_takes(&plot->y, dot->low) &&
           axis_takes(&plot->y, dot->high);
}

static void settle_axes(struct plot *plot)
{
    for (const struct series *series = plot->series; series < plot->series + plot->count;
         series++) {
        for (size_t i = 0; series->stroke != STROKE_GUIDE && i < series->count; i++) {
            const struct dot *dot = &series->dots[i];
            if (!has_place(plot, dot))
                continue;
            axis_include(&plot->x, dot->x);
            axis_include(&plot->y, dot->y);
            if (has_whisker(plot, dot)) {
                axis_include(&plot->y, dot->low);
                axis_include(&plot->y, dot->high);
            }
        }
    }
    axis_settle(&plot->x);
    axis_settle(&plot->y);
}

static double x_of(const struct canvas *canvas, double value)
{
    return canvas->left + (RIGHT - canvas->left) * axis_share(&canvas->plot->x, value);
}

/* Browsers lose lines that end too far outside. */
static double y_of(const struct canvas *canvas, double value)
{
    return BOTTOM - (BOTTOM - TOP) * fmin(axis_share(&canvas->plot->y, value), 1000);
}

static const char *line_class(const struct series *series)
{
    if (series->stroke == STROKE_GUIDE)
        return "line guide";
    if (series->stroke == STROKE_AREA)
        return "line area";
    bool repeats_a_colour = series->colour / SERIES_COLOURS % 2;
    return series->stroke == STROKE_DASHED || repeats_a_colour ? "line dashed" : "line";
}

static bool has_marks(const struct series *series)
{
    if (series->stroke == STROKE_MARKED || series->stroke == STROKE_DASHED)
        return series->count <= MARKS_MAX;
    return series->count == 1;
}

static void draw_legend(struct page *page, const struct plot *plot)
{
    page_write(page, "<div class=\"legend\">");
    for (size_t i = 0; i < plot->count; i++) {
        const struct series *series = &plot->series[i];
        if (!series->name)
            continue;
        page_write(page,
                   "<span class=\"c%zu\"><svg width=\"24\" height=\"10\">"
                   "<path class=\"%s\" d=\"M0 5h24\"/>",
                   series->colour % SERIES_COLOURS, line_class(series));
        if (has_marks(series))
            page_write(page, "<path class=\"mark%s\" d=\"M12 5%s\"/>",
                       series->stroke == STROKE_DASHED ? " hollow" : "",
                       marks[series->colour % SERIES_COLOURS]);
        page_write(page, "</svg>%s</span>", series->name);
    }
    page_write(page, "</div>\n");
}

static void draw_band(const struct canvas *canvas)
{
    const struct plot *plot = canvas->plot;
    double from = fmax(plot->band.from, plot->x.low), to = fmin(plot->band.to, plot->x.high);
    if (!plot->band.name || !(to > from))
        return;
    double left = x_of(canvas, from), width = x_of(canvas, to) - left;
    page_write(canvas->page, "<path class=\"band\" d=\"M%.1f %dh%.1fV%dH%.1fz\"/>", left, TOP,
               width, BOTTOM, left);
    if (width > (double)strlen(plot->band.name) * 6)
        page_write(canvas->page, "<text x=\"%.1f\" y=\"%d\">%s</text>", left + 4, BOTTOM - 5,
                   plot->band.name);
}

static void draw_axes(const struct canvas *canvas)
{
    struct page *page = canvas->page;
    const struct axis *x = &canvas->plot->x, *y = &canvas->plot->y;
    for (size_t i = 0; i < y->tick_count; i++) {
        double at = y_of(canvas, y->ticks[i]);
        page_write(page,
                   "<path class=\"grid\" d=\"M%.0f %.1fH%d\"/>"
                   "<text class=\"end\" x=\"%.0f\" y=\"%.1f\">%s</text>",
                   canvas->left, at, RIGHT, canvas->left - 6, at + 4, axis_label(y, i).text);
    }
    for (size_t i = 0; i < x->tick_count; i++) {
        double at = x_of(canvas, x->ticks[i]);
        page_write(page,
                   "<path class=\"frame\" d=\"M%.1f %dv4\"/>"
                   "<text class=\"middle\" x=\"%.1f\" y=\"%d\">%s</text>",
                   at, BOTTOM, at, BOTTOM + 17,
                   x->names ? x->names[(size_t)x->ticks[i]] : axis_label(x, i).text);
    }
    page_write(
        page,
        "\n<path class=\"frame\" d=\"M%.0f %dV%dH%d\"/>"
        "<text class=\"title middle\" x=\"%.0f\" y=\"%d\">%s</text>"
        "<text class=\"title middle\" transform=\"rotate(-90)\" x=\"%d\" y=\"11\">%s</text>\n",
        canvas->left, TOP, BOTTOM, RIGHT, (canvas->left + RIGHT) / 2, HEIGHT - 4, x->title,
        -(TOP + BOTTOM) / 2, y->title);
}

static void draw_line(const struct canvas *canvas, const struct series *series)
{
    page_write(canvas->page, "<path class=\"%s c%zu\" d=\"", line_class(series),
               series->colour % SERIES_COLOURS);
    bool is_drawing = false;
    double last_x = 0, last_y = 0;
    for (size_t i = 0; i < series->count; i++) {
        const struct dot *dot = &series->dots[i];
        if (!has_place(canvas->plot, dot)) {
            is_drawing = false;
            continue;
        }
        double x = x_of(canvas, dot->x), y = y_of(canvas, dot->y);
        if (is_drawing && fabs(x - last_x) + fabs(y - last_y) < 0.5)
            continue;
        page_write(canvas->page, "%s%.1f %.1f", is_drawing ? " " : "M", x, y);
        /* A dot between two gaps has no line to show it. */
        if (!is_drawing && (i + 1 == series->count || !has_place(canvas->plot, dot + 1)))
            page_write(canvas->page, "m-1 0h2");
        is_drawing = true;
        last_x = x;
        last_y = y;
    }
    page_write(canvas->page, "\"/>\n");
}

static void draw_marks(const struct canvas *canvas, const struct series *series)
{
    const struct plot *plot = canvas->plot;
    page_write(canvas->page, "<g class=\"c%zu\">", series->colour % SERIES_COLOURS);
    for (size_t i = 0; i < series->count; i++) {
        const struct dot *dot = &series->dots[i];
        if (!has_place(plot, dot) || axis_share(&plot->y, dot->y) > 1.001)
            continue;
        double x = x_of(canvas, dot->x);
        if (has_whisker(plot, dot))
            page_write(canvas->page,
                       "<path class=\"whisker\" d=\"M%.1f %.1fh6m-3 0V%.1fm-3 0h6\"/>", x - 3,
                       y_of(canvas, dot->low), y_of(canvas, dot->high));
        page_write(canvas->page,
                   "<path class=\"mark%s\" d=\"M%.1f %.1f%s\"><title>%s: %s</title></path>",
                   dot->is_hollow ? " hollow" : "", x, y_of(canvas, dot->y),
                   marks[series->colour % SERIES_COLOURS],
                   plot->x.names ? plot->x.names[(size_t)dot->x] : format_value(dot->x).text,
                   (plot->y.is_time ? format_scaled(dot->y, "s") : format_value(dot->y)).text);
    }
    page_write(canvas->page, "</g>\n");
}

static double left_margin(const struct axis *y)
{
    size_t longest = 0;
    for (size_t i = 0; i < y->tick_count; i++) {
        size_t length = strlen(axis_label(y, i).text);
        longest = length > longest ? length : longest;
    }
    return 26 + DIGIT_WIDTH * (double)longest;
}

void plot_draw(struct page *page, struct plot *plot)
{
    settle_axes(plot);
    struct canvas canvas = {page, plot, left_margin(&plot->y)};
    page_open_figure(page, plot->title, plot->subject, false);
    draw_legend(page, plot);
    page_write(page, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s: %s against %s\">",
               WIDTH, HEIGHT, plot->title, plot->y.title, plot->x.title);
    draw_band(&canvas);
    draw_axes(&canvas);
    /* An inner picture clips the lines to the frame. */
    page_write(page, "<svg y=\"%d\" width=\"%d\" height=\"%d\" viewBox=\"0 %d %d %d\">", TOP - 1,
               RIGHT + 1, BOTTOM - TOP + 2, TOP - 1, RIGHT + 1, BOTTOM - TOP + 2);
    for (size_t i = 0; i < plot->count; i++)
        draw_line(&canvas, &plot->series[i]);
    page_write(page, "</svg>");
    for (size_t i = 0; i < plot->count; i++) {
        if (has_marks(&plot->series[i]))
            draw_marks(&canvas, &plot->series[i]);
    }
    page_write(page, "</svg>\n");
}
