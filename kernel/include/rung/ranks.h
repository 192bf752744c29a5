/*
 * The processes of one job under mpirun or srun. Rung links to no MPI: under a launcher it opens a
 * module that does.
 *
 * - NULL stands for a process on its own, rank 0 of 1.
 * - One thread at a time may use a `struct rung_ranks`. A call that waits gives its CPU away.
 * - A *collective* call must be made by every rank, in the same order.
 * - A rank cannot go on without the others, so a fault of the transport, or a lack of memory for a
 *   message, ends the whole job.
 *
 * A simulation spans ranks only if its options name them. Otherwise the rank runs it alone.
 */
#ifndef RUNG_RANKS_H
#define RUNG_RANKS_H

#include <rung/base.h>

struct rung_ranks;

/*
 * Collective, and once in a process. Sets `*ranks` to NULL, and loads nothing, unless a launcher
 * has started several processes and RUNG_ALONE is not set.
 */
RUNG_API bool rung_ranks_join(struct rung_ranks **ranks, struct rung_error *error);

/* Collective. A process that ends without it takes the job down. */
RUNG_API void rung_ranks_leave(struct rung_ranks *ranks);

/* Ends every rank, with status 1 and the reason on standard error. */
RUNG_API __attribute__((noreturn)) void rung_ranks_abort(struct rung_ranks *ranks,
                                                         const char *reason);

/* For tests: `count` threads of this process each play a rank. Returns once all have. */
RUNG_API bool rung_ranks_play(uint32_t count, void (*play)(struct rung_ranks *ranks, void *context),
                              void *context, struct rung_error *error);

RUNG_API uint32_t rung_ranks_self(const struct rung_ranks *ranks);
RUNG_API uint32_t rung_ranks_count(const struct rung_ranks *ranks);

/*
 * Collective: whether every rank is `done`. If not, all get the error of the first that is not,
 * which also names that rank unless all have failed. So one rank can print it for all.
 */
RUNG_API bool rung_ranks_agree(struct rung_ranks *ranks, bool done, struct rung_error *error);

#endif
