/* Tells whether the code that saved a state is the code that is loaded now. */
#ifndef RUNG_CHECKPOINT_IDENTITY_H
#define RUNG_CHECKPOINT_IDENTITY_H

#include "checkpoint/bytes.h"
#include "topology/netlist.h"

/* Writes hashes of the kernel's code, of each type's table and code, and of each extension's code.
 */
void rung_identity_write(struct rung_buffer *buffer, const struct rung_topology *topology);

/* Whether they are still the same. If not, `change` says what is different. */
bool rung_identity_matches(struct rung_slice saved, const struct rung_topology *topology,
                           struct rung_error *change);

#endif
