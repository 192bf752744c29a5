/* What the commands that read a topology have in common. */
#ifndef CLI_MODEL_H
#define CLI_MODEL_H

#include "common/command.h"

#include <jansson.h>
#include <rung/mode.h>
#include <rung/simulation.h>

#define DEFAULT_SEED 1

/* clang-format off */
#define SET_OPTION {"--set", OPTION_LIST, "PATH=VALUE", .doc = "Override a parameter"}
#define PLUGIN_OPTION {"--plugin", OPTION_LIST, "LIB.so", .doc = "Load a library of unit types"}
#define MODE_OPTION \
    {"--mode", OPTION_TEXT, "MODE", .doc = "exact (default), or the faster bound-weave or bound"}
#define INTERVAL_OPTION \
    {"--interval", OPTION_NUMBER, "N", "Cycles that cores run ahead in a faster mode", .min = 1, \
     .max = RUNG_INTERVAL_MAX, .preset = RUNG_INTERVAL_DEFAULT}
#define CYCLES_OPTION \
    {"--cycles", OPTION_NUMBER, "N", "Run cycles 0 to N - 1 at most", .min = 1, \
     .max = RUNG_CYCLE_MAX}
#define WARMUP_OPTION \
    {"--warmup", OPTION_NUMBER, "N", "Clear statistics at the start of cycle N", \
     .max = RUNG_CYCLE_MAX}
#define SEED_OPTION \
    {"--seed", OPTION_NUMBER, "N", "Seed the units' random streams", .max = UINT64_MAX, \
     .preset = DEFAULT_SEED}
/* clang-format on */

struct model {
    struct rung_registry *registry;
    struct rung_topology *topology;
};

/* The shipped types and those of the command's PLUGIN_OPTION, or NULL. */
struct rung_registry *load_types(const struct arguments *arguments, struct rung_error *error);

/* rung_topology_load() of the first operand. The error names a file of another kind as such. */
struct rung_topology *load_topology(const struct rung_registry *registry,
                                    const struct arguments *arguments, const char *const *overrides,
                                    struct rung_error *error);

/* check_clashes(), for a command that writes nothing but its --output or --json. */
bool check_command_files(const struct rung_topology *topology, const struct arguments *arguments,
                         struct rung_error *error);

/*
 * Loads the first operand, with any SET_OPTION and PLUGIN_OPTION, and calls check_command_files().
 * Call model_finish() in any case.
 */
bool model_open(struct model *model, const struct arguments *arguments, struct rung_error *error);
void model_finish(struct model *model);

/* Applies the command's MODE_OPTION, if it has one. It takes `exact` over, which may be NULL. */
struct rung_topology *apply_mode(struct rung_topology *exact, const struct arguments *arguments,
                                 struct rung_error *error);

/* model_open() with `count` overrides after the command's own. The caller checks the files. */
bool model_open_with(struct model *model, const struct arguments *arguments,
                     const char *const *further, size_t count, struct rung_error *error);

/* What repeats the command's runs, as a result names it; NULL if memory ran out. */
json_t *model_inputs_json(const struct arguments *arguments);

/* Refuses a warm-up that would take the whole run. */
bool check_warmup(const struct arguments *arguments, const struct rung_options *settings,
                  struct rung_error *error);

#endif
