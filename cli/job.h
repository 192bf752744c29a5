/* What `rung run` and `rung resume` share: all but where the simulation comes from. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "checkpointing.h"
#include "destination.h"
#include "model.h"
#include "observing.h"
#include "watcher.h"

#include <rung/result.h>

/* clang-format off */
#define THREADS_OPTION \
    {"--threads", OPTION_NUMBER, "N", "Use N workers (default: whatever is fastest)", .min = 1, \
     .max = RUNG_THREADS_MAX}
#define JSON_OPTION \
    {"--json", OPTION_FILE, "FILE", .doc = "Write the result as JSON; - for standard output"}
#define PER_UNIT_OPTION {"--per-unit", OPTION_FLAG, .doc = "Also report each unit's own statistics"}
/* clang-format on */

struct job {
    /* The command sets these. */
    const struct arguments *arguments;
    struct rung_options settings;
    const char *json_path; /* or NULL */
    bool per_unit;
    struct checkpointing checkpointing;
    struct observing observing;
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

/* Loads, builds, simulates, reports and cleans up. */
enum status job_run(struct job *job);

#endif
