/* From `--vary load=0.05:0.5:0.05` to a grid of points. */
#include "sweep.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A range counts in units of its last decimal, so that no step is lost to rounding. */
struct range {
    int64_t from, to, step;
    int decimals;
    bool multiplies;
};

enum {
    DECIMALS_MAX = 12
};

static const double RANGE_MAX = 1e15;

static bool is_whole(double number)
{
    return fabs(number - round(number)) <= 1e-15 * fabs(number);
}

/* Reads FROM:TO, FROM:TO:STEP or FROM:TO:xFACTOR. */
static bool read_range(const char *text, struct range *range)
{
    double numbers[] = {0, 0, 1};
    *range = (struct range){0};
    for (size_t i = 0;; i++) {
        range->multiplies = i == 2 && *text == 'x';
        text += range->multiplies;
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text || (*end && (*end != ':' || i == 2)))
            return false;
        if (!*end)
            break;
        text = end + 1;
    }
    for (int64_t scale = 1; range->decimals <= DECIMALS_MAX; range->decimals++, scale *= 10) {
        double from = numbers[0] * (double)scale;
        double to = numbers[1] * (double)scale;
        double step = range->multiplies ? numbers[2] : numbers[2] * (double)scale;
        if (!(fabs(from) < RANGE_MAX && fabs(to) < RANGE_MAX && fabs(step) < RANGE_MAX))
            return false;
        range->from = llround(from);
        range->to = llround(to);
        range->step = llround(step);
        if (is_whole(from) && is_whole(to) && is_whole(step))
            return true;
    }
    return false;
}

/* 0 if the range does not rise to its end. */
static size_t count_values(struct range range)
{
    bool rises = range.multiplies ? range.from > 0 && range.step > 1 : range.step > 0;
    if (!rises || range.to < range.from)
        return 0;
    if (!range.multiplies)
        return (size_t)((range.to - range.from) / range.step) + 1;
    size_t count = 1;
    for (int64_t value = range.from; value <= range.to / range.step; value *= range.step)
        count++;
    return count;
}

static bool add_values(json_t *values, struct range range)
{
    double scale = 1;
    for (int i = 0; i < range.decimals; i++)
        scale *= 10;
    int64_t value = range.from;
    for (size_t i = 0, count = count_values(range); i < count; i++) {
        if (i > 0)
            value = range.multiplies ? value * range.step : value + range.step;
        if (json_array_append_new(values, json_sprintf("%.15g", (double)value / scale)) != 0)
            return false;
    }
    return true;
}

static bool is_range(const char *item)
{
    return strchr(item, ':') && strchr("0123456789.-:", *item) && !strchr(item, '?');
}

/* Replaces each range among the axis's items with its values. False if memory runs out. */
static bool expand_ranges(struct axis *axis)
{
    json_t *items = axis->values;
    axis->values = json_array();
    bool done = true;
    for (size_t i = 0; done && i < json_array_size(items); i++) {
        json_t *item = json_array_get(items, i);
        struct range range;
        done = is_range(json_string_value(item)) && read_range(json_string_value(item), &range)
                   ? add_values(axis->values, range)
                   : json_array_append(axis->values, item) == 0;
    }
    json_decref(items);
    return done;
}

static bool refuse_size(const struct sweep *sweep, struct rung_error *error)
{
    return usage_error(sweep->arguments, error, "a sweep may have %d points at most",
                       SWEEP_POINTS_MAX);
}

/* The first `wanted` outside brackets, which hold commas and `<=`; or the text's end. */
static char *find_outside_brackets(char *text, char wanted)
{
    for (int depth = 0; *text && (*text != wanted || depth > 0); text++)
        depth += (*text == '[' || *text == '(') - (*text == ']' || *text == ')');
    return text;
}

/* Only counts a range, so that one of any length costs nothing to refuse. */
static bool add_item(const struct sweep *sweep, struct axis *axis, const char *item,
                     struct rung_error *error)
{
    if (!*item)
        return usage_error(sweep->arguments, error, "--vary %s has an empty value", axis->path);
    struct range range = {.step = 1};
    if (is_range(item) && !read_range(item, &range))
        return usage_error(sweep->arguments, error,
                           "'%s' is no range; write FROM:TO:STEP or FROM:TO:xFACTOR in plain "
                           "numbers, with a whole factor",
                           item);
    if (count_values(range) == 0)
        return usage_error(sweep->arguments, error, "the range '%s' does not rise to its end",
                           item);
    axis->count += count_values(range);
    if (axis->count > SWEEP_POINTS_MAX)
        return refuse_size(sweep, error);
    if (json_array_append_new(axis->values, json_string(item)) != 0)
        return usage_error(sweep->arguments, error, "--vary %s has a value that is not UTF-8",
                           axis->path);
    return true;
}

static bool read_axis(const struct sweep *sweep, struct axis *axis, const char *text,
                      struct rung_error *error)
{
    axis->path = strdup(text);
    axis->values = json_array();
    if (!axis->path || !axis->values)
        return host_error(error, "plan the sweep", ENOMEM);
    char *end = find_outside_brackets(axis->path, '=');
    if (!*end || end == axis->path)
        return usage_error(sweep->arguments, error,
                           "--vary takes PATH=FROM:TO:STEP or PATH=A,B,C, not '%s'", text);
    *end = '\0';
    for (bool has_more = true; has_more;) {
        char *item = end + 1 + strspn(end + 1, " ");
        end = find_outside_brackets(item, ',');
        has_more = *end != '\0';
        *end = '\0';
        if (!add_item(sweep, axis, item, error))
            return false;
    }

    for (const struct axis *other = sweep->axes; other < axis; other++) {
        if (strcmp(other->path, axis->path) == 0)
            return usage_error(sweep->arguments, error, "%s is varied twice", axis->path);
    }
    return true;
}

/* Returns the number of points. */
static size_t set_strides(struct sweep *sweep)
{
    size_t points = 1;
    for (size_t i = sweep->axis_count; i-- > 0;) {
        sweep->axes[i].stride = points;
        points *= json_array_size(sweep->axes[i].values);
    }
    return points;
}

/* Makes this the load axis if its name and values fit, and gives a network a light load. */
static void consider_as_load(struct sweep *sweep, size_t number)
{
    const struct axis *axis = &sweep->axes[number];
    const char *dot = strrchr(axis->path, '.');
    if (sweep->load_axis != SWEEP_NO_AXIS || strcmp(dot ? dot + 1 : axis->path, "load") != 0)
        return;
    bool has_light_load = false;
    for (size_t i = 0; i < axis->count; i++) {
        char *end;
        double load = strtod(json_string_value(json_array_get(axis->values, i)), &end);
        if (*end || !(load >= 0 && load <= 1))
            return;
        has_light_load |= load > 0 && load <= strtod(SWEEP_LIGHT_LOAD, NULL);
    }
    sweep->load_axis = number;
    if (!has_light_load && sweep_has_network(sweep))
        json_array_append_new(axis->values, json_string(SWEEP_LIGHT_LOAD));
}

bool sweep_plan(struct sweep *sweep, const char *const *texts, struct rung_error *error)
{
    size_t count = 0;
    while (texts && texts[count])
        count++;
    if (count == 0)
        return usage_error(sweep->arguments, error,
                           "say what to vary, as in --vary load=0.05:0.5:0.05");
    sweep->load_axis = SWEEP_NO_AXIS;
    sweep->axes = calloc(count, sizeof *sweep->axes);
    if (!sweep->axes)
        return host_error(error, "plan the sweep", ENOMEM);
    for (size_t i = 0, asked_for = 1; i < count; i++) {
        if (!read_axis(sweep, &sweep->axes[sweep->axis_count++], texts[i], error))
            return false;
        asked_for *= sweep->axes[i].count;
        if (asked_for > SWEEP_POINTS_MAX)
            return refuse_size(sweep, error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!expand_ranges(&sweep->axes[i]))
            return host_error(error, "plan the sweep", ENOMEM);
    }
    set_strides(sweep);
    for (size_t i = 0; i < count; i++)
        consider_as_load(sweep, i);
    size_t points = set_strides(sweep); /* a light load may have been added */
    sweep->batch.tasks = calloc(points, sizeof *sweep->batch.tasks);
    sweep->is_saturated = calloc(points, sizeof *sweep->is_saturated);
    sweep->batch.count = points;
    return (sweep->batch.tasks && sweep->is_saturated) ||
           host_error(error, "plan the sweep", ENOMEM);
}

size_t sweep_position(const struct sweep *sweep, size_t point, size_t axis)
{
    return point / sweep->axes[axis].stride % json_array_size(sweep->axes[axis].values);
}

const char *sweep_value(const struct sweep *sweep, size_t point, size_t axis)
{
    return json_string_value(
        json_array_get(sweep->axes[axis].values, sweep_position(sweep, point, axis)));
}

bool sweep_is_listed(const struct sweep *sweep, size_t point)
{
    size_t axis = sweep->load_axis;
    return axis == SWEEP_NO_AXIS || sweep_position(sweep, point, axis) < sweep->axes[axis].count;
}

void sweep_print_label(const struct sweep *sweep, size_t point, size_t left_out, FILE *file)
{
    const char *gap = "";
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        if (axis == left_out)
            continue;
        fprintf(file, "%s%s=%s", gap, sweep->axes[axis].path, sweep_value(sweep, point, axis));
        gap = " ";
    }
}
