/* An axis finds round ends and ticks for the values that it has seen. */
#ifndef CLI_REPORT_AXIS_H
#define CLI_REPORT_AXIS_H

#include "common/number.h"

enum scale {
    SCALE_LINEAR,
    SCALE_DECADES,
    SCALE_DOUBLINGS,
};

enum {
    TICKS_MAX = 16
};

struct axis {
    const char *title;
    enum scale scale;
    bool from_zero;
    bool is_tight;            /* ends at the values, and not at the next ticks */
    bool is_time;             /* in seconds, shown as 10 ns or 1 ms */
    bool is_whole;            /* has no ticks between whole numbers */
    double limit;             /* unless 0, larger values lie off the chart */
    const char *suffix;       /* of each tick's number, or NULL */
    const char *const *names; /* of the values 0, 1 and so on, in place of numbers; or NULL */

    bool has_values;
    double low, high;
    double ticks[TICKS_MAX];
    size_t tick_count;
};

/* Whether the value has a place on such an axis: NaN has none, and nor has 0 on a logarithmic one.
 */
bool axis_takes(const struct axis *axis, double value);
void axis_include(struct axis *axis, double value);

/* Call once, after the last value. */
void axis_settle(struct axis *axis);

/* From 0 at the low end to 1 at the high one. */
double axis_share(const struct axis *axis, double value);

struct figure axis_label(const struct axis *axis, size_t tick);

/* A measured value in about four digits, or a dash for NaN. */
struct figure format_value(double value);

/* Such as +4.2% or ×12; empty if there is no change, or none that can be told. */
struct figure format_change(double from, double to);

#endif
