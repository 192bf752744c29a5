/* Keeps a run from writing over a file that it reads, or from writing one file twice. */
#ifndef CLI_CLASHES_H
#define CLI_CLASHES_H

#include "command.h"

#include <rung/topology.h>

/* A file that the command line names for writing. */
struct named_output {
    const char *option;
    const char *path; /* or NULL */
};

/*
 * Compares the files of the topology, its units and plug-ins with each other, with the first
 * operand and with `outputs`, which the caller has compared with the operand and with each other.
 */
bool check_clashes(const struct rung_topology *topology, const struct named_output *outputs,
                   size_t count, const struct arguments *arguments, struct rung_error *error);

#endif
