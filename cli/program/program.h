/* The options that choose a program and a part of it, for `rung run` and `rung record`. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include "common/watcher.h"
#include "model/model.h"

#include <rung/recording.h>
#include <rung/result.h>

enum {
    PROGRAM_WORKLOAD,
    PROGRAM_REGION,
    PROGRAM_FAST_FORWARD,
    PROGRAM_INSTRUCTIONS,
    PROGRAM_OPTION_COUNT
};

/* clang-format off */
#define PROGRAM_OPTIONS \
    {"--workload", OPTION_LIST, "FILE", .doc = "Take a program from a recording or ChampSim trace"}, \
    {"--roi", OPTION_FLAG, .doc = "Take only the program's region of interest"}, \
    {"--fast-forward", OPTION_NUMBER, "N", "Pass over the program's first N instructions", \
     .max = RUNG_CYCLE_MAX}, \
    {"--instructions", OPTION_NUMBER, "N", "Take N instructions, rounded up to a block", .min = 1, \
     .max = RUNG_CYCLE_MAX}
/* clang-format on */

/* `values` are those of PROGRAM_OPTIONS. `output` is a path that will be written, or NULL. */
bool program_check(const struct arguments *arguments, const struct option_value *values,
                   const char *output, struct rung_error *error);

/* Accepts NULL. */
bool program_any_is_live(const struct rung_topology *topology);

/* program_check() for each live program of a loaded topology. `saves` if a checkpoint is wanted. */
bool program_check_live(const struct rung_topology *topology, const struct arguments *arguments,
                        const char *output, bool saves, struct rung_error *error);

/*
 * model_open(), with the program and its options given to the topology's cpu.scheduler. Of several,
 * each takes what it does not set itself.
 */
bool program_open_model(struct model *model, const struct arguments *arguments,
                        const struct option_value *values, struct rung_error *error);

/* Says on standard error what was unusual about a program's end. False if a signal killed it. */
bool program_tell_fate(struct rung_fate fate);

/* The same for each program of a run. False only if that one was live. */
bool program_tell_result(const struct rung_result *result);

/* Fails where that would, but prints nothing. */
bool program_check_survival(const struct rung_result *result, struct rung_error *error);

/*
 * The status after a failure with a live program, once the watcher has stopped. Ctrl-C reaches the
 * program too, which may die of it before Rung hears.
 */
static inline enum status program_status(struct watcher *watcher, enum status failure)
{
    return watcher_is_signalled(watcher) ? STATUS_INTERRUPTED : failure;
}

#endif
