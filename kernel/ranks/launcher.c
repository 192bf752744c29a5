/* Tells whether a launcher has started this process, and only then opens the MPI module. */
#include "base/error.h"
#include "ranks/module.h"

#include <dlfcn.h>
#include <limits.h>
#include <rung/internal/host.h>
#include <rung/topology.h>
#include <stdlib.h>
#include <string.h>

#define MODULE "rung-mpi.so"

/* Open MPI's mpirun, that of MPICH and its kin, and srun. The first that is set counts. */
static const char *const size_variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                             "SLURM_STEP_NUM_TASKS"};

static unsigned long launched_processes(void)
{
    const char *alone = getenv("RUNG_ALONE");
    if (alone && *alone)
        return 1;
    for (size_t i = 0; i < sizeof size_variables / sizeof *size_variables; i++) {
        const char *size = getenv(size_variables[i]);
        if (size)
            return strtoul(size, NULL, 10);
    }
    return 1;
}

/* Returns NULL, or why not. The module stays, as MPI leaves threads and exit handlers behind. */
static const char *start_module(struct rung_ranks *ranks)
{
    char path[PATH_MAX];
    if (!rung_shipped_module("kernel/ranks", MODULE, path, sizeof path))
        return "this Rung was built without it, or has lost its " MODULE;
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    void *symbol = module ? dlsym(module, RUNG_MPI_ENTRY) : NULL;
    if (!symbol) {
        const char *cause = dlerror();
        return cause ? cause : MODULE " has no entry";
    }
    rung_mpi_entry *join = NULL;
    memcpy((void *)&join, (void *)&symbol, sizeof join);
    return join(RUNG_VERSION, ranks);
}

static bool connect_ranks(struct rung_ranks *ranks, unsigned long launched,
                          struct rung_error *error)
{
    const char *obstacle = start_module(ranks);
    if (obstacle)
        return rung_error_set(error, RUNG_ERROR_FAILED, "cannot use MPI: %s", obstacle);
    /* Otherwise each process would run the whole job, and write the same files. */
    if (ranks->count == launched)
        return true;
    ranks->leave(ranks);
    return rung_error_set(
        error, RUNG_ERROR_FAILED,
        "the launcher started %lu processes, but MPI joined %u; use the mpirun of "
        "the MPI that Rung was built with, or srun --mpi=pmix",
        launched, ranks->count);
}

bool rung_ranks_join(struct rung_ranks **ranks, struct rung_error *error)
{
    *ranks = NULL;
    unsigned long launched = launched_processes();
    if (launched < 2)
        return true;
    struct rung_ranks *joined = calloc(1, sizeof *joined);
    if (!joined)
        return rung_error_no_memory(error);
    if (connect_ranks(joined, launched, error))
        *ranks = joined;
    else
        free(joined);
    return *ranks != NULL;
}

void rung_ranks_leave(struct rung_ranks *ranks)
{
    if (!ranks)
        return;
    /* MPI would spin until the last rank is through. */
    rung_ranks_any(ranks, false);
    ranks->leave(ranks);
    free(ranks);
}
