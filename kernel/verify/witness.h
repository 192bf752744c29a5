/* The child's side of a run. */
#ifndef RUNG_VERIFY_WITNESS_H
#define RUNG_VERIFY_WITNESS_H

#include "verify/fact.h"

/*
 * Simulates from the start, or from a checkpoint if `size` is not 0, up to the end or the next
 * checkpoint. It keeps `*reached` at the cycle that it has got to, which outlives a crash.
 */
void rung_witness_run(const struct rung_brief *brief, const void *checkpoint, size_t size,
                      FILE *facts, rung_cycle *reached);

#endif
