/*
 * `rung sweep` simulates a topology at every combination of some values. It plans the points
 * (plan.c), runs them as a batch (points.c), finds saturation and writes a table.
 */
#ifndef CLI_SWEEP_H
#define CLI_SWEEP_H

#include "batch/batch.h"

enum {
    SWEEP_POINTS_MAX = 1000000
};

#define SWEEP_NO_AXIS SIZE_MAX

/* The load at which latency counts as that of an empty network. */
#define SWEEP_LIGHT_LOAD "0.01"

struct axis {
    char *path;
    json_t *values; /* strings */
    size_t count;   /* of those that the user asked for; a light load may follow them */
    size_t stride;  /* points from one value to the next */
};

struct sweep {
    const struct arguments *arguments;
    const char *const *overrides; /* common to all points; may be NULL */
    struct rung_options settings;
    struct rung_registry *registry;

    struct axis *axes;
    size_t axis_count, load_axis;
    /* A task for each point, whose outcome is its figures by column. The first axis is slowest. */
    struct batch batch;
    bool *is_saturated; /* by point */
};

/* plan.c. `texts` are the values of --vary. */
bool sweep_plan(struct sweep *sweep, const char *const *texts, struct rung_error *error);
size_t sweep_position(const struct sweep *sweep, size_t point, size_t axis);
const char *sweep_value(const struct sweep *sweep, size_t point, size_t axis);
/* False for a point that only measures the latency at light load. */
bool sweep_is_listed(const struct sweep *sweep, size_t point);
/* Prints `load=0.1 k=8`, leaving out one axis or SWEEP_NO_AXIS. */
void sweep_print_label(const struct sweep *sweep, size_t point, size_t left_out, FILE *file);

/* points.c */
extern const struct batch_kind sweep_batch_kind;
/* Whether the first point has a network's endpoints. False if it does not load. */
bool sweep_has_network(const struct sweep *sweep);
/* Loads every point, so that a bad one stops the sweep before it starts, and sets its key. */
bool sweep_identify(struct sweep *sweep, struct rung_error *error);

/* figures.c. Of a simulation that has ended; NULL after an error. */
json_t *sweep_read_figures(struct rung_simulation *simulation, struct rung_error *error);
/* Whether the type has a `load` and a histogram `latency`. */
bool sweep_is_endpoint(const struct rung_type *type);

/* saturation.c. Marks the points, says where each curve saturates, and returns that too. */
json_t *sweep_find_saturation(struct sweep *sweep, double factor);

/* table.c */
enum table_format {
    TABLE_CSV,
    TABLE_JSON
};

struct table {
    enum table_format format;
    const char *const *patterns; /* of the statistics to show, or NULL for all */
    json_t *saturation;
};

bool sweep_write_table(const struct sweep *sweep, struct table table, FILE *file,
                       struct rung_error *error);
/* A point's values by path, as numbers where they are; without one axis or SWEEP_NO_AXIS. */
json_t *sweep_values_as_json(const struct sweep *sweep, size_t point, size_t left_out);

#endif
