/*
 * Samples count from the last clearing of statistics. The charts show what happened between two
 * rows instead: a counter's rate, a histogram's mean, a ratio of the two increases.
 */
#include "catalog.h"
#include "gallery.h"
#include "plot.h"

#include <math.h>
#include <string.h>

enum {
    CYCLE,
    MEASURED_CYCLES,
    INTERVALS_MAX = 160, /* more rows are taken together */
    LINES_MAX = 2 * SERIES_COLOURS,
};

enum form {
    FORM_RATE,
    FORM_MEAN,
    FORM_RATIO,
    FORM_LEVEL, /* as it was sampled */
};

/* One line: the increase of `column`, over that of `divisor`. */
struct course {
    const struct input *input;
    const char *owner;
    enum form form;
    size_t column, divisor;
};

static double value_at(const struct samples *samples, size_t row, size_t column)
{
    return samples->values[row * samples->column_count + column];
}

static bool is_cleared_between(const struct samples *samples, size_t earlier, size_t later)
{
    return value_at(samples, later, CYCLE) - value_at(samples, later, MEASURED_CYCLES) >
           value_at(samples, earlier, CYCLE) - value_at(samples, earlier, MEASURED_CYCLES);
}

/* For want of a legend. A peak passes too, and its rate is as true, if of less use. */
static bool looks_like_counter(const struct samples *samples, size_t column)
{
    for (size_t row = 0; row < samples->row_count; row++) {
        double value = value_at(samples, row, column);
        if (value != floor(value) || (row > 0 && value < value_at(samples, row - 1, column) &&
                                      !is_cleared_between(samples, row - 1, row)))
            return false;
    }
    return true;
}

/* SIZE_MAX if the owner has no such column. */
static size_t find_column(const json_t *columns, const char *owner, const char *name,
                          const char *part)
{
    const json_t *column = json_object_get(columns, make_key("%s.%s%s", owner, name, part).text);
    return column ? (size_t)json_integer_value(column) : SIZE_MAX;
}

static struct course plan_course(struct report *report, const struct input *input,
                                 const json_t *columns, size_t column, struct heading heading)
{
    struct course course = {input, heading.owner, FORM_LEVEL, column, MEASURED_CYCLES};
    const json_t *meaning = meaning_of(report, heading.type, heading.statistic);
    const char *kind = text_at(meaning, "kind"), *denominator = text_at(meaning, "denominator");
    if (*heading.part) {
        course.divisor = find_column(columns, heading.owner, heading.statistic, ".count");
        course.form = FORM_MEAN;
    } else if (*denominator) {
        course.divisor = find_column(columns, heading.owner, denominator, "");
        if (course.divisor == SIZE_MAX && strcmp(denominator, "cycles") == 0)
            course.divisor = MEASURED_CYCLES;
        course.form = FORM_RATIO;
    } else if (*kind ? strcmp(kind, "counter") == 0 : looks_like_counter(&input->samples, column)) {
        course.form = FORM_RATE;
    }
    course.form = course.divisor == SIZE_MAX ? FORM_LEVEL : course.form;
    return course;
}

static void add_courses(struct report *report, struct gallery *gallery, const struct input *input)
{
    const struct samples *samples = &input->samples;
    json_t *columns = scratch_keep(report->scratch, json_object());
    for (size_t i = 0; i < samples->column_count; i++)
        scratch_set(report->scratch, columns, samples->names[i], json_integer((json_int_t)i));
    for (size_t i = MEASURED_CYCLES + 1; i < samples->column_count; i++) {
        struct heading heading = split_heading(report, columns, samples->names[i]);
        if (*heading.part && strcmp(heading.part, "sum") != 0)
            continue;
        struct exhibit *exhibit =
            gallery_find(report, gallery, heading.type, heading.type, heading.statistic);
        struct course *courses = exhibit->parts;
        *SCRATCH_APPEND(report->scratch, courses, exhibit->part_count) =
            plan_course(report, input, columns, i, heading);
        exhibit->parts = courses;
    }
}

static double dividend_at(const struct course *course, size_t row)
{
    const struct samples *samples = &course->input->samples;
    double value = value_at(samples, row, course->column);
    return course->form == FORM_RATIO ? value * value_at(samples, row, course->divisor) : value;
}

/* `earlier` is SIZE_MAX for the first interval. */
static double value_between(const struct course *course, size_t earlier, size_t later)
{
    const struct samples *samples = &course->input->samples;
    if (course->form == FORM_LEVEL)
        return value_at(samples, later, course->column);
    double dividend = dividend_at(course, later);
    double divisor = value_at(samples, later, course->divisor);
    if (earlier != SIZE_MAX && !is_cleared_between(samples, earlier, later)) {
        dividend -= dividend_at(course, earlier);
        divisor -= value_at(samples, earlier, course->divisor);
    }
    return divisor > 0 ? fmax(dividend, 0) / divisor : NAN;
}

/* Samples that are named as a result is, and give one line, have that result's colour. */
static size_t choose_colour(const struct report *report, const struct plot *plot,
                            const struct course *course, const char *name)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    if (name)
        return plot->count;
    for (size_t i = 0; i < results->count; i++) {
        if (strcmp(results->items[i].label, course->input->label) == 0)
            return i;
    }
    bool is_alone = results->count <= 1 && report->inputs[INPUT_SAMPLES].count == 1;
    return is_alone ? plot->count : results->count + plot->count;
}

/* Returns whether the line ever leaves 0. */
static bool add_line(struct report *report, struct plot *plot, const struct course *course,
                     const char *name)
{
    const struct samples *samples = &course->input->samples;
    size_t stride = (samples->row_count + INTERVALS_MAX - 1) / INTERVALS_MAX;
    /* Beside several results, even a single file of samples must say whose it is. */
    bool needs_label = !name && report->inputs[INPUT_RESULT].count > 1;
    struct series *series =
        plot_add(report->page, plot,
                 needs_label ? course->input->label : series_name(report, course->input, name),
                 choose_colour(report, plot, course, name), STROKE_LINE);
    bool moves = false;
    size_t earlier = SIZE_MAX;
    for (size_t row = 0; row < samples->row_count; row++) {
        if ((row + 1) % stride != 0 && row + 1 < samples->row_count)
            continue;
        struct dot dot = {.x = value_at(samples, row, CYCLE),
                          .y = value_between(course, earlier, row)};
        series_add(report->page, series, dot);
        moves |= dot.y > 0;
        earlier = row;
    }
    return moves;
}

static const char *name_axis(struct report *report, const struct exhibit *exhibit, enum form form)
{
    const char *units = text_at(meaning_of(report, exhibit->type, exhibit->statistic), "units");
    if (form == FORM_RATE)
        return scratch_text(report->scratch, "%s per cycle", *units ? units : "increase");
    const char *what = scratch_text(report->scratch, "%s%s%s", form == FORM_MEAN ? "mean " : "",
                                    exhibit->statistic, form == FORM_LEVEL ? " so far" : "");
    return title_with_units(report, what, units);
}

static void paint(struct report *report, const struct exhibit *exhibit)
{
    const struct course *courses = exhibit->parts;
    const struct samples *first = &courses[0].input->samples;
    struct plot plot = {exhibit->statistic, courses[0].owner,
                        .x = {"cycle", .is_tight = true, .is_whole = true},
                        .y = {name_axis(report, exhibit, courses[0].form), .from_zero = true}};
    bool has_one_owner = true, moves = false;
    for (size_t i = 0; i < exhibit->part_count; i++)
        has_one_owner &= strcmp(courses[i].owner, courses[0].owner) == 0;
    for (size_t i = 0; i < exhibit->part_count && plot.count < LINES_MAX; i++) {
        if (courses[i].form == courses[0].form)
            moves |= add_line(report, &plot, &courses[i], has_one_owner ? NULL : courses[i].owner);
    }
    if (!moves)
        return;
    plot.subject = has_one_owner ? plot.subject : exhibit->type;
    if (first->row_count > 0) {
        size_t last = first->row_count - 1;
        plot.x.from_zero = value_at(first, 0, CYCLE) < value_at(first, last, CYCLE) / 4;
        plot.band.name = "warm-up";
        plot.band.to = value_at(first, last, CYCLE) - value_at(first, last, MEASURED_CYCLES);
    }
    plot_draw(report->page, &plot);
    page_note(report->page, text_at(meaning_of(report, exhibit->type, exhibit->statistic), "doc"));
    if (plot.count < exhibit->part_count)
        page_write(report->page,
                   "<p class=\"note\">These are %zu of %zu lines. Choose with "
                   "<code>rung run --sample-units PATTERN</code>.</p>",
                   plot.count, exhibit->part_count);
    page_write(report->page, "</figure>\n");
}

bool show_timelines(struct report *report)
{
    struct gallery gallery = {0};
    const struct inputs *inputs = &report->inputs[INPUT_SAMPLES];
    for (size_t i = 0; i < inputs->count; i++)
        add_courses(report, &gallery, &inputs->items[i]);
    if (report->inputs[INPUT_RESULT].count == 0)
        page_write(report->page, "<p>For units, and for ratios interval by interval, add the "
                                 "run's result from <code>rung run --json FILE</code>.</p>\n");
    gallery_open(report);
    return gallery_show(report, &gallery, paint);
}
