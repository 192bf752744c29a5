/*
 * A curve is the points that differ only in load. It is saturated from the lowest load at which
 * the mean latency passes a multiple of that at its lightest load.
 */
#include "sweep.h"

#include <math.h>
#include <stdlib.h>

struct sample {
    size_t point;
    double load, latency; /* the latency is 0 if no packet has arrived */
    bool is_listed;
};

static double figure_of(const struct task *point, const char *name)
{
    return json_number_value(json_object_get(point->outcome, name));
}

static bool is_replay(const struct task *point)
{
    return figure_of(point, "traffic.coordinator.flows_in_file") > 0;
}

/*
 * A flow's later packets are created as the network takes them, so their latency stays bounded
 * under any load; that of whole flows does not. A replay has no load, and so no curve.
 */
static double latency_of(const struct task *point)
{
    if (is_replay(point))
        return 0;
    bool has_flows = json_object_get(point->outcome, "traffic.coordinator.flows") != NULL;
    return figure_of(point, has_flows ? "traffic.coordinator.completion.mean" : "latency");
}

static struct sample sample_of(const struct sweep *sweep, size_t first, size_t position)
{
    size_t point = first + position * sweep->axes[sweep->load_axis].stride;
    return (struct sample){
        .point = point,
        .load = strtod(sweep_value(sweep, point, sweep->load_axis), NULL),
        .latency = latency_of(&sweep->batch.tasks[point]),
        .is_listed = sweep_is_listed(sweep, point),
    };
}

struct curve {
    double light_latency;   /* 0 if it is unknown */
    double last_stable;     /* a load, or -1 */
    double first_saturated; /* a load, or infinity */
};

static struct curve mark_curve(const struct sweep *sweep, size_t first, double factor)
{
    size_t count = json_array_size(sweep->axes[sweep->load_axis].values);
    struct curve curve = {0, -1, INFINITY};
    double lightest = INFINITY;
    for (size_t i = 0; i < count; i++) {
        struct sample sample = sample_of(sweep, first, i);
        if (sample.latency > 0 && sample.load < lightest) {
            lightest = sample.load;
            curve.light_latency = sample.latency;
        }
    }
    for (size_t i = 0; i < count; i++) {
        struct sample sample = sample_of(sweep, first, i);
        if (sample.is_listed && sample.latency > factor * curve.light_latency)
            curve.first_saturated = fmin(curve.first_saturated, sample.load);
    }
    for (size_t i = 0; i < count; i++) {
        struct sample sample = sample_of(sweep, first, i);
        sweep->is_saturated[sample.point] = sample.load >= curve.first_saturated;
        if (sample.is_listed && sample.latency > 0 && !sweep->is_saturated[sample.point])
            curve.last_stable = fmax(curve.last_stable, sample.load);
    }
    return curve;
}

static void print_curve(const struct sweep *sweep, size_t first, struct curve curve)
{
    sweep_print_label(sweep, first, sweep->load_axis, stderr);
    fputs(sweep->axis_count > 1 ? ": " : "", stderr);
    if (isinf(curve.first_saturated))
        fprintf(stderr, "not saturated up to load %g\n", curve.last_stable);
    else if (curve.last_stable < 0)
        fprintf(stderr, "saturated already at load %g\n", curve.first_saturated);
    else
        fprintf(stderr, "saturates between load %g and %g\n", curve.last_stable,
                curve.first_saturated);
}

static json_t *load_or_null(double load)
{
    return load >= 0 && !isinf(load) ? json_real(load) : json_null();
}

json_t *sweep_find_saturation(struct sweep *sweep, double factor)
{
    json_t *curves = json_array();
    bool has_replay = false;
    for (size_t first = 0; sweep->load_axis != SWEEP_NO_AXIS && first < sweep->batch.count;
         first++) {
        if (sweep_position(sweep, first, sweep->load_axis) != 0)
            continue;
        has_replay |= is_replay(&sweep->batch.tasks[first]);
        struct curve curve = mark_curve(sweep, first, factor);
        if (curve.last_stable < 0 && isinf(curve.first_saturated))
            continue;
        print_curve(sweep, first, curve);
        json_array_append_new(
            curves, json_pack("{s:o, s:f, s:o, s:o}", "values",
                              sweep_values_as_json(sweep, first, sweep->load_axis), "light_latency",
                              curve.light_latency, "last_stable", load_or_null(curve.last_stable),
                              "first_saturated", load_or_null(curve.first_saturated)));
    }
    if (has_replay)
        fputs("rung: warning: a replay keeps its file's times, whatever the load\n", stderr);
    return curves;
}
