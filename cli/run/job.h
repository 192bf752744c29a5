/* What `rung run` and `rung resume` share: all but where the simulation comes from. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "checkpointing.h"
#include "common/destination.h"
#include "common/watcher.h"
#include "model/model.h"
#include "observing.h"

#include <rung/result.h>

/* clang-format off */
#define THREADS_OPTION \
    {"--threads", OPTION_NUMBER, "N", "Use N workers (default: whatever is fastest)", .min = 1, \
     .max = RUNG_THREADS_MAX}
/* The last rows of a command's table. */
#define JOB_OPTIONS \
    JSON_OPTION("the result"), \
    {"--per-unit", OPTION_FLAG, .doc = "Also report each unit's own statistics"}, \
    CHECKPOINT_OPTION, CHECKPOINT_AT_OPTION, CHECKPOINT_EVERY_OPTION, OBSERVING_OPTIONS
/* clang-format on */

struct job {
    /* job_from() sets these. */
    const struct arguments *arguments;
    const char *json_path; /* or NULL */
    bool per_unit;
    struct checkpointing checkpointing;
    struct observing observing;

    /* The command sets these. */
    struct rung_options settings;
    bool (*load)(struct job *job, struct rung_error *error);  /* sets `model` */
    bool (*build)(struct job *job, struct rung_error *error); /* sets `simulation` */
    void *context;

    struct watcher watcher;
    struct model model;
    double load_seconds;
    double *weights;
    struct destination json;
    struct rung_simulation *simulation;
    struct rung_result *result;
};

/* `values` are those of JOB_OPTIONS. */
struct job job_from(const struct arguments *arguments, const struct option_value *values);

/* Loads, builds, simulates, reports and cleans up. */
enum status job_run(struct job *job);

#endif
