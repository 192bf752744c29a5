/* Finds the topologies that ship with Rung by their names, such as `mesh` or `modules/noc.yaml`. */
#ifndef RUNG_TOPOLOGY_SHIPPED_H
#define RUNG_TOPOLOGY_SHIPPED_H

#include "topology/load.h"

/* The shipped file of this name, unless there is none or the user has a file at `path`: then that.
 */
const char *rung_shipped_unless(struct rung_load *load, const char *name, const char *path);

/* "; did you mean the shipped 'x'?", or "". */
const char *rung_shipped_hint(struct rung_load *load, const char *name);

#endif
