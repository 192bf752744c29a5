/* What the commands that read a topology have in common. */
#ifndef CLI_MODEL_H
#define CLI_MODEL_H

#include "command.h"

#include <rung/topology.h>

#define DEFAULT_SEED 1

/* clang-format off */
#define SET_OPTION {"--set", OPTION_LIST, "PATH=VALUE", .doc = "Override a parameter"}
#define PLUGIN_OPTION {"--plugin", OPTION_LIST, "LIB.so", .doc = "Load a library of unit types"}
/* clang-format on */

struct model {
    struct rung_registry *registry;
    struct rung_topology *topology;
};

/* The shipped types and those of the command's PLUGIN_OPTION, or NULL. */
struct rung_registry *load_types(const struct arguments *arguments, struct rung_error *error);

/* Loads the first operand, with any SET_OPTION and PLUGIN_OPTION. Call model_finish() in any case.
 */
bool model_open(struct model *model, const struct arguments *arguments, struct rung_error *error);
void model_finish(struct model *model);

#endif
