/* Holds the ranks of a job to the same code and the same files, as a checkpoint is held to them. */
#include "checkpoint/identity.h"
#include "checkpoint/inputs.h"
#include "engine/likeness.h"

#include <rung/ranks.h>
#include <rung/verify.h>
#include <stdlib.h>

static bool compare(struct rung_ranks *ranks, struct rung_buffer *buffer, bool is_written,
                    const char *what, struct rung_error *error)
{
    is_written = is_written && (!buffer->has_failed || rung_error_no_memory(error));
    bool done = rung_ranks_agree(ranks, is_written, error) &&
                rung_ranks_compare(ranks, buffer->bytes, buffer->size, what, error);
    free(buffer->bytes);
    return done;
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
    bool is_written = rung_inputs_write(&files, topology, error);
    return compare(ranks, &files, is_written, "input files", error);
}
