/* Holds the ranks of a job to the same code and the same files, as a checkpoint is held to them. */
#include "checkpoint/identity.h"
#include "checkpoint/inputs.h"
#include "engine/likeness.h"

#include <rung/internal/files.h>
#include <rung/internal/ranks.h>
#include <rung/setup.h>
#include <rung/verify.h>
#include <stdlib.h>
#include <sys/stat.h>

static bool compare(struct rung_ranks *ranks, struct rung_buffer *buffer, bool is_written,
                    const char *what, struct rung_error *error)
{
    is_written = is_written && (!buffer->has_failed || rung_error_no_memory(error));
    bool done = rung_ranks_agree(ranks, is_written, error) &&
                rung_ranks_compare(ranks, buffer->bytes, buffer->size, what, error);
    free(buffer->bytes);
    return done;
}

struct refusal {
    const struct rung_topology *topology;
    struct rung_error *error;
};

/* Each rank that opened one would get some of its bytes, or wait for ever for a writer. */
static bool refuse_pipe(void *context, struct rung_named_file input)
{
    const struct refusal *refusal = context;
    struct stat file;
    if (stat(input.path, &file) != 0 || !S_ISFIFO(file.st_mode))
        return true;
    return rung_topology_refuse(
        refusal->topology, input.unit, input.row->name, refusal->error,
        "its '%s' is a pipe, which ranks cannot share; give it a regular file", input.row->name);
}

bool rung_verify_ranks(struct rung_ranks *ranks, const struct rung_topology *topology,
                       struct rung_error *error)
{
    if (!ranks)
        return true;
    if (!rung_check_likeness(topology, &(struct rung_options){.ranks = ranks}, error))
        return false;
    struct rung_buffer code = {0};
    rung_identity_write(&code, topology);
    if (!compare(ranks, &code, true, "builds of Rung or of a plug-in", error))
        return false;
    struct rung_buffer files = {0};
    bool is_written =
        rung_topology_visit_inputs(topology, refuse_pipe, &(struct refusal){topology, error}) &&
        rung_inputs_write(&files, topology, error);
    return compare(ranks, &files, is_written, "input files", error);
}
