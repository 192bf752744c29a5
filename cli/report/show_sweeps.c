/* A sweep's figures against one of its varied paths, with a curve for each value of the others. */
#include "catalog.h"
#include "gallery.h"
#include "plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CURVES_MAX = 2 * SERIES_COLOURS,
    LATENCY_SHOWN = 6 /* times the lightest load's; saturated queues grow without end */
};

/* The points that differ only in x. */
struct curve {
    const char *name;
    json_t **points;
    size_t count;
};

struct sweep {
    const struct input *input;
    json_t *headings; /* the figures of any point */
    const char *path; /* along x */
    bool is_load;
    struct axis x;
    json_t *places; /* along x by value, if the values are words */
    struct curve *curves;
    size_t curve_count;
};

/* What an exhibit draws. */
struct column {
    const struct sweep *sweep;
    const char *name, *part;
};

static json_t *varied(const json_t *point, const char *path)
{
    return json_object_get(json_object_get(point, "values"), path);
}

/* The load, or else the path with the most values. Numbers go before words. */
static void choose_path(struct scratch *scratch, struct sweep *sweep, const json_t *points)
{
    double best = -1;
    for_each_member (path, json_object_get(json_array_get(points, 0), "values")) {
        json_t *places = scratch_keep(scratch, json_object());
        bool is_numeric = true;
        for (size_t i = 0; i < json_array_size(points); i++) {
            json_t *value = varied(json_array_get(points, i), path.key);
            is_numeric &= json_is_number(value);
            (void)scratch_number(scratch, places, value_in_words(scratch, value));
        }
        const char *dot = strrchr(path.key, '.');
        bool is_load = is_numeric && strcmp(dot ? dot + 1 : path.key, "load") == 0;
        double score = (double)json_object_size(places) + (is_numeric ? 0.5 : 0);
        if (strcmp(path.key, "seed") == 0)
            score = 1.75; /* only if nothing else varies */
        if (is_load && json_object_size(places) > 1)
            score = INFINITY;
        if (score >= best)
            *sweep = (struct sweep){sweep->input, sweep->headings, path.key, is_load,
                                    .places = is_numeric ? NULL : places};
        best = fmax(best, score);
    }
}

static double x_of(struct scratch *scratch, const struct sweep *sweep, const json_t *point)
{
    json_t *value = varied(point, sweep->path);
    return sweep->places ? number_at(sweep->places, value_in_words(scratch, value))
                         : result_number(value);
}

/* What a shipped type whose latency the table has says about its parameter `load`. */
static const char *describe_load(struct report *report, const json_t *headings)
{
    const struct rung_type *type;
    for (size_t i = 0; (type = rung_registry_type_at(report->shipped, i)); i++) {
        if (!json_object_get(headings,
                             scratch_text(report->scratch, "%s.latency.mean", type->name)))
            continue;
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (row->kind == RUNG_ROW_PARAM && strcmp(row->name, "load") == 0 && row->doc)
                return row->doc;
        }
    }
    return "offered load";
}

static void choose_axis(struct report *report, struct sweep *sweep, const json_t *points)
{
    struct scratch *scratch = report->scratch;
    const char *load = describe_load(report, sweep->headings);
    sweep->x = (struct axis){sweep->is_load ? load : sweep->path, .from_zero = sweep->is_load,
                             .is_whole = true};
    bool has_only_doublings = !sweep->is_load;
    double largest = 0;
    for (size_t i = 0; i < json_array_size(points); i++) {
        double x = x_of(scratch, sweep, json_array_get(points, i));
        has_only_doublings &= x > 0 && log2(x) == floor(log2(x));
        sweep->x.is_whole &= x == floor(x);
        largest = fmax(largest, x);
    }
    if (has_only_doublings && largest > 2)
        sweep->x.scale = SCALE_DOUBLINGS;
    if (sweep->places) {
        const char **names =
            scratch_allocate(scratch, json_object_size(sweep->places), sizeof *names);
        for_each_member (place, sweep->places)
            names[json_integer_value(place.value)] = place.key;
        sweep->x.names = names;
    }
}

static void sort_into_curves(struct scratch *scratch, struct sweep *sweep, const json_t *points)
{
    json_t *numbers = scratch_keep(scratch, json_object());
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *point = json_array_get(points, i);
        const char *name = "";
        for_each_member (value, json_object_get(point, "values")) {
            if (strcmp(value.key, sweep->path) != 0)
                name = scratch_text(scratch, "%.200s%s%s=%s", name, *name ? " " : "", value.key,
                                    value_in_words(scratch, value.value));
        }
        size_t number = scratch_number(scratch, numbers, name);
        if (number >= sweep->curve_count)
            *SCRATCH_APPEND(scratch, sweep->curves, sweep->curve_count) =
                (struct curve){*name ? name : NULL, NULL, 0};
        struct curve *curve = &sweep->curves[number];
        curve->points = scratch_grow(scratch, curve->points, curve->count, sizeof(json_t *));
        curve->points[curve->count++] = point;
    }
}

static int compare_dots(const void *one, const void *other)
{
    double left = ((const struct dot *)one)->x, right = ((const struct dot *)other)->x;
    return (left > right) - (left < right);
}

/* Returns false if the column has the same value throughout. */
static bool add_curves(struct report *report, struct plot *plot, const struct sweep *sweep,
                       const char *column)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < sweep->curve_count && i < CURVES_MAX; i++) {
        const struct curve *curve = &sweep->curves[i];
        struct series *series = plot_add(report->page, plot, curve->name, i, STROKE_MARKED);
        for (size_t point = 0; point < curve->count; point++) {
            const json_t *figures = curve->points[point];
            struct dot dot = {x_of(report->scratch, sweep, figures), number_at(figures, column),
                              .is_hollow = json_is_true(json_object_get(figures, "saturated"))};
            series_add(report->page, series, dot);
            least = fmin(least, dot.y);
            most = fmax(most, dot.y);
        }
        qsort(series->dots, series->count, sizeof *series->dots, compare_dots);
    }
    return most > least;
}

/* Keeps the knees of load-latency curves in view. */
static void limit_latency(struct plot *plot)
{
    bool is_saturated = false;
    for (const struct series *series = plot->series; series < plot->series + plot->count;
         series++) {
        for (size_t i = 0; i < series->count; i++) {
            is_saturated |= series->dots[i].is_hollow;
            if (!series->dots[i].is_hollow)
                plot->y.limit = fmax(plot->y.limit, series->dots[i].y * 1.2);
        }
        if (!series->dots[0].is_hollow)
            plot->y.limit = fmax(plot->y.limit, LATENCY_SHOWN * series->dots[0].y);
    }
    plot->y.limit = is_saturated ? plot->y.limit : 0;
}

static void show_figure(struct report *report, const struct sweep *sweep, const char *column,
                        const char *title, const char *axis_title, bool is_shown_if_flat)
{
    struct plot plot = {title, sweep->input->label, sweep->x, .y = {axis_title, .from_zero = true}};

    if (!add_curves(report, &plot, sweep, column) &&
        !(is_shown_if_flat && json_object_get(sweep->headings, column)))
        return;
    if (strstr(column, "latency") || strstr(column, "completion"))
        limit_latency(&plot);
    plot_draw(report->page, &plot);
    if (json_object_get(sweep->headings, "saturated"))
        page_note(report->page, "Hollow marks are saturated.");
    page_write(report->page, "</figure>\n");
}

static void paint(struct report *report, const struct exhibit *exhibit)
{
    const struct column *columns = exhibit->parts;
    const char *units = text_at(meaning_of(report, exhibit->type, exhibit->statistic), "units");
    for (size_t i = 0; i < exhibit->part_count; i++) {
        const char *what = scratch_text(report->scratch, "%s%s%s", columns[i].part,
                                        *columns[i].part ? " " : "", exhibit->statistic);
        show_figure(report, columns[i].sweep, columns[i].name, columns[i].name,
                    title_with_units(report, what, units), false);
    }
}

/* Of a histogram, the mean and the 99th percentile; a network's mean has a figure already. */
static void add_exhibits(struct report *report, struct gallery *gallery, const struct sweep *sweep)
{
    json_t *headings = sweep->headings;
    for_each_member (member, headings) {
        struct heading heading = split_heading(report, headings, member.key);
        bool is_mean = strcmp(heading.part, "mean") == 0;
        if (!*heading.owner || (*heading.part && !is_mean && strcmp(heading.part, "p99") != 0) ||
            (is_mean && strcmp(heading.statistic, "latency") == 0 &&
             json_equal(member.value, json_object_get(headings, "latency"))))
            continue;
        struct exhibit *exhibit =
            gallery_find(report, gallery, heading.type, heading.owner, heading.statistic);
        struct column *columns = exhibit->parts;
        *SCRATCH_APPEND(report->scratch, columns, exhibit->part_count) =
            (struct column){sweep, member.key, heading.part};
        exhibit->parts = columns;
    }
}

static void write_notices(struct report *report, const struct sweep *sweep, const json_t *points)
{
    size_t broken = 0;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const char *ended = text_at(json_array_get(points, i), "ended");
        broken += strcmp(ended, "failed") == 0 || strcmp(ended, "deadlock") == 0;
    }
    const char *mode = text_at(sweep->input->root, "mode");
    if (*mode && strcmp(mode, "exact") != 0)
        page_write(
            report->page,
            "<div class=\"notice\">The timing is that of the mode %s, and not exact.</div>\n",
            mode);
    if (broken > 0)
        page_write(report->page,
                   "<div class=\"notice\">%zu of %zu points failed or deadlocked.</div>\n", broken,
                   json_array_size(points));
    if (sweep->curve_count > CURVES_MAX)
        page_write(report->page,
                   "<div class=\"notice\">The charts show the first %d of %zu curves.</div>\n",
                   CURVES_MAX, sweep->curve_count);
}

static void show_sweep(struct report *report, const struct input *input)
{
    struct scratch *scratch = report->scratch;
    const json_t *points = json_object_get(input->root, "points");
    json_t *headings = scratch_keep(scratch, json_object());
    for (size_t i = 0; i < json_array_size(points); i++)
        (void)json_object_update_missing(headings, json_array_get(points, i));
    struct sweep sweep = {input, headings, .path = ""};
    choose_path(scratch, &sweep, points);
    if (!*sweep.path) {
        page_write(report->page, "<div class=\"notice\">%s has no points.</div>\n", input->path);
        return;
    }
    choose_axis(report, &sweep, points);
    sort_into_curves(scratch, &sweep, points);

    if (report->inputs[INPUT_SWEEP].count > 1)
        page_write(report->page, "<h3>%s</h3>\n", input->label);
    write_notices(report, &sweep, points);
    gallery_open(report);
    show_figure(report, &sweep, "latency", sweep.is_load ? "Load and latency" : "Latency",
                "mean latency (cycles)", true);
    show_figure(report, &sweep, "throughput", "Throughput", "packets per node and cycle", true);
    show_figure(report, &sweep, "cycles", "Length of the run", "cycles",
                !json_object_get(headings, "latency"));
    struct gallery gallery = {0};
    add_exhibits(report, &gallery, &sweep);
    (void)gallery_show(report, &gallery, paint);
}

bool show_sweeps(struct report *report)
{
    const struct inputs *inputs = &report->inputs[INPUT_SWEEP];
    for (size_t i = 0; i < inputs->count; i++)
        show_sweep(report, &inputs->items[i]);
    return inputs->count > 0;
}
