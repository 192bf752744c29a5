/* Tells whether the code that saved a state is the code that is loaded now. */
#ifndef RUNG_CHECKPOINT_IDENTITY_H
#define RUNG_CHECKPOINT_IDENTITY_H

#include "checkpoint/bytes.h"
#include "topology/netlist.h"

/* Writes hashes of the kernel's code, and of each type's table and code. */
void rung_identity_write(struct rung_buffer *buffer, const struct rung_topology *topology);

/* Whether they are still the same. If not, `change` says what is different. */
bool rung_identity_matches(struct rung_span saved, const struct rung_topology *topology,
                           struct rung_error *change);

/* Writes the path of each shared object, other than the kernel's, that holds one of the types. */
void rung_identity_write_plugins(struct rung_buffer *buffer, const struct rung_topology *topology);

#endif
