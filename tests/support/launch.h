/* Runs the built `rung` under Open MPI's mpirun, on shared memory and loopback alone. */
#ifndef TESTS_SUPPORT_LAUNCH_H
#define TESTS_SUPPORT_LAUNCH_H

#include "support/command.h"

/* Whether the build has the MPI module. Without it, add no test that launches. */
bool can_launch(void);

/*
 * Like start_rung(), on `ranks` ranks. The word ":" starts the arguments of one more rank. The
 * launcher adds nothing to the output. A launch takes a third of a second, so make few.
 */
struct process start_ranks(uint32_t ranks, const char *const *words);

/* The process that the launcher has started for a rank. */
pid_t process_of_rank(struct process launch, uint32_t rank);

#define RUNG_ON_RANKS(ranks, ...) process_complete(start_ranks(ranks, WORDS(__VA_ARGS__)))

#endif
