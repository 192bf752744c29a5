/* The options of `rung run` and `rung resume` that see inside a run, and their files. */
#ifndef CLI_OBSERVING_H
#define CLI_OBSERVING_H

#include "common/destination.h"

#include <rung/observer.h>

const char *trace_format_name(unsigned format);

/* The last rows of a command's table. */
/* clang-format off */
#define OBSERVING_OPTIONS \
    {"--trace", OPTION_FILE, "FILE", .doc = "Write sends, takes and logs to a .vcd or .json file"}, \
    {"--trace-format", OPTION_CHOICE, "FORMAT", "For a trace with another name", \
     .choice = trace_format_name, .preset = NO_PRESET}, \
    {"--log", OPTION_FILE, "FILE", .doc = "Write what units log; - for standard output"}, \
    {"--trace-units", OPTION_LIST, "PATTERN", .doc = "Trace and log only these units"}, \
    {"--trace-from", OPTION_NUMBER, "N", "Trace and log from cycle N on", .max = RUNG_CYCLE_MAX}, \
    {"--trace-to", OPTION_NUMBER, "N", "Trace and log up to cycle N - 1", .min = 1, \
     .max = RUNG_CYCLE_MAX}, \
    {"--sample", OPTION_NUMBER, "N", "Write statistics every N cycles as CSV", .min = 1, \
     .max = RUNG_CYCLE_MAX}, \
    {"--sample-file", OPTION_FILE, "FILE", .doc = "Write them there (default: samples.csv)"}, \
    {"--sample-units", OPTION_LIST, "PATTERN", .doc = "Sample these units, not totals"}, \
    {"--watchdog", OPTION_NUMBER, "N", "Warn of a message that waits N cycles; 0 for never", \
     .max = RUNG_CYCLE_MAX}, \
    {"--watchdog-fails", OPTION_FLAG, .doc = "Fail the run instead of warning"}
/* clang-format on */

enum {
    TRACE_FILE,
    LOG_FILE,
    SAMPLE_FILE,
    OBSERVING_FILES
};

struct observing {
    const struct option_value *values; /* of OBSERVING_OPTIONS */
    struct rung_ranks *ranks;
    struct destination files[OBSERVING_FILES];
    struct rung_observer *observer;
};

/* NULL if that file is not wanted. */
const char *observing_path(const struct observing *observing, size_t file);

/* Refuses options that would do nothing, and two outputs in one file. `json_path` may be NULL. */
bool observing_check(const struct observing *observing, const struct arguments *arguments,
                     const char *json_path, rung_cycle cycle_limit, struct rung_error *error);

/* Opens the files, on rank 0. Nothing before `first_cycle` is traced. */
bool observing_open(struct observing *observing, const struct arguments *arguments,
                    rung_cycle first_cycle, struct rung_error *error);

/* Collective. Sets and returns `observer`. */
struct rung_observer *observing_start(struct observing *observing,
                                      const struct rung_topology *topology, rung_cycle first_cycle,
                                      struct rung_error *error);

/* Collective. Commits the files. A run that failed keeps them too, since they may show why. */
bool observing_complete(struct observing *observing, struct rung_simulation *simulation,
                        struct rung_error *error);

/* After the simulation's destruction. */
void observing_finish(struct observing *observing);

#endif
