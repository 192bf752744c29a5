/* Finds the topologies that ship with Rung by their names, such as `mesh` or `modules/noc.yaml`. */
#ifndef RUNG_TOPOLOGY_SHIPPED_H
#define RUNG_TOPOLOGY_SHIPPED_H

#include "topology/load.h"

/* `path`, where a name as `written` leads; but if no file is there, any shipped one so named. */
const char *rung_shipped_unless(struct rung_load *load, const char *written, const char *path);

/* For a name that leads to no file at `path`: "; did you mean ...?", or "". */
const char *rung_shipped_hint(struct rung_load *load, const char *written, const char *path);

#endif
