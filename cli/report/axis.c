#include "axis.h"

#include <math.h>
#include <stdio.h>

/* No measurement lies beyond these, and within them no arithmetic here overflows. */
static const double LARGEST = 1e30, SMALLEST = 1e-30;
static const double SLACK = 1e-9; /* for rounding, in steps of the axis */

enum {
    STEPS_WANTED = 6
};

bool axis_takes(const struct axis *axis, double value)
{
    return fabs(value) < LARGEST && (axis->scale == SCALE_LINEAR || value > SMALLEST);
}

void axis_include(struct axis *axis, double value)
{
    if (!axis_takes(axis, value))
        return;
    if (axis->limit > 0)
        value = fmin(value, axis->limit);
    axis->low = axis->has_values ? fmin(axis->low, value) : value;
    axis->high = axis->has_values ? fmax(axis->high, value) : value;
    axis->has_values = true;
}

static void add_tick(struct axis *axis, double value)
{
    double share = axis_share(axis, value);
    if (share > -SLACK && share < 1 + SLACK && axis->tick_count < TICKS_MAX)
        axis->ticks[axis->tick_count++] = value;
}

/* The least of 1, 2 and 5 times a power of ten that is at least `least`. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least)));
    double factor = least / power - SLACK;
    if (factor <= 2)
        return factor <= 1 ? power : 2 * power;
    return factor <= 5 ? 5 * power : 10 * power;
}

static void settle_linear(struct axis *axis)
{
    if (axis->from_zero)
        axis->low = fmin(axis->low, 0);
    if (axis->high - axis->low <= fmax(fabs(axis->high) * 1e-6, SMALLEST)) {
        double margin = fabs(axis->high) > SMALLEST ? fabs(axis->high) / 10 : 1;
        axis->low -= axis->low == 0 ? 0 : margin;
        axis->high += margin;
    }
    double step = round_step((axis->high - axis->low) / STEPS_WANTED);
    if (axis->is_whole)
        step = fmax(step, 1);
    double first = floor(axis->low / step + SLACK);
    if (!axis->is_tight) {
        axis->low = first * step;
        axis->high = fmax(ceil(axis->high / step - SLACK), first + 1) * step;
    }
    for (int i = 0; i < TICKS_MAX; i++)
        add_tick(axis, (first + i) * step);
}

static void settle_logarithmic(struct axis *axis, double base)
{
    double first = floor(log(axis->low) / log(base) + SLACK);
    double last = fmax(ceil(log(axis->high) / log(base) - SLACK), first + 1);
    if (!axis->is_tight || axis->high < 2 * axis->low) {
        axis->low = pow(base, first);
        axis->high = pow(base, last);
    }
    bool has_steps_between = base > 2 && axis->high / axis->low <= 300;
    double stride = ceil((last - first) / (STEPS_WANTED + 2));
    for (int i = 0; i < TICKS_MAX; i++) {
        double power = pow(base, first + i * stride);
        add_tick(axis, power);
        if (has_steps_between) {
            add_tick(axis, 2 * power);
            add_tick(axis, 5 * power);
        }
    }
}

static void settle_names(struct axis *axis)
{
    size_t count = (size_t)axis->high + 1;
    axis->low = -0.5;
    axis->high += 0.5;
    for (size_t i = 0; i < count; i += (count + STEPS_WANTED - 1) / STEPS_WANTED)
        add_tick(axis, (double)i);
}

void axis_settle(struct axis *axis)
{
    if (!axis->has_values)
        axis->low = axis->high = axis->scale == SCALE_LINEAR ? 0 : 1;
    if (axis->names)
        settle_names(axis);
    else if (axis->scale == SCALE_LINEAR)
        settle_linear(axis);
    else
        settle_logarithmic(axis, axis->scale == SCALE_DECADES ? 10 : 2);
}

double axis_share(const struct axis *axis, double value)
{
    if (axis->scale == SCALE_LINEAR)
        return (value - axis->low) / (axis->high - axis->low);
    return log(value / axis->low) / log(axis->high / axis->low);
}

struct figure axis_label(const struct axis *axis, size_t tick)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T", "P", "E"};
    double value = axis->ticks[tick];
    if (axis->is_time)
        return format_scaled(value, "s");
    double largest = axis->scale == SCALE_LINEAR ? axis->ticks[axis->tick_count - 1] : value;
    bool is_binary = axis->scale == SCALE_DOUBLINGS;
    double thousand = is_binary ? 1024 : 1000;
    size_t prefix = 0;
    if (value != 0 && largest >= (axis->scale == SCALE_DECADES ? 1000 : 10000)) {
        for (; largest >= thousand && prefix + 1 < sizeof prefixes / sizeof *prefixes; prefix++) {
            largest /= thousand;
            value /= thousand;
        }
    }
    struct figure label;
    (void)snprintf(label.text, sizeof label.text, "%.8g%s%s%s", value + 0.0,
                   is_binary && prefix == 1 ? "K" : prefixes[prefix],
                   is_binary && prefix ? "i" : "", axis->suffix ? axis->suffix : "");
    return label;
}

struct figure format_value(double value)
{
    return isnan(value) ? (struct figure){"–"} : format_real(value);
}

struct figure format_change(double from, double to)
{
    struct figure figure = {""};
    double ratio = to / from, percent = fabs(ratio - 1) * 100;
    if (!isfinite(ratio) || from == to)
        return figure;
    /* Rounding must make neither 0% of a small change, nor 100% of a fall to more than 0. */
    if (ratio >= 3 || (ratio > 0 && ratio < 0.01))
        (void)snprintf(figure.text, sizeof figure.text, "×%.40s", format_real(ratio).text);
    else if (percent < 0.1)
        (void)snprintf(figure.text, sizeof figure.text, "%s%.1g%%", ratio < 1 ? "−" : "+", percent);
    else
        (void)snprintf(figure.text, sizeof figure.text, "%s%.*f%%", ratio < 1 ? "−" : "+",
                       percent < 9.95, percent);
    return figure;
}
