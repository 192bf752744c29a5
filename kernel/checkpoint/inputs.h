/* The files that units read. A run can go on only with the same contents. */
#ifndef RUNG_CHECKPOINT_INPUTS_H
#define RUNG_CHECKPOINT_INPUTS_H

#include "checkpoint/bytes.h"
#include "topology/netlist.h"

/* Writes the path, size and hash of each regular file that a RUNG_FILE names for reading. */
bool rung_inputs_write(struct rung_buffer *buffer, const struct rung_topology *topology,
                       struct rung_error *error);

/* Fails if one has changed. `name` is the checkpoint's. */
bool rung_inputs_check(struct rung_slice saved, const char *name, struct rung_error *error);

#endif
