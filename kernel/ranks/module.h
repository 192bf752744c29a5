/* What the library and the module that holds the MPI calls agree on. */
#ifndef RUNG_RANKS_MODULE_H
#define RUNG_RANKS_MODULE_H

#include <rung/internal/ranks.h>

#define RUNG_MPI_ENTRY "rung_mpi_join"

/* Starts MPI. Returns NULL, or why it cannot. `version` is the caller's RUNG_VERSION. */
typedef const char *rung_mpi_entry(const char *version, struct rung_ranks *ranks);

RUNG_API rung_mpi_entry rung_mpi_join;

#endif
