/* `rung resume`: go on from a checkpoint. */
#include "common/number.h"
#include "job.h"

#include <rung/checkpoint.h>

enum {
    PLUGIN,
    THREADS,
    JOB
};

static const struct option_row options[] = {
    [PLUGIN] = {"--plugin", OPTION_LIST, "LIB.so",
                .doc = "Load this in place of the saved run's plug-in of the same name"},
    [THREADS] = THREADS_OPTION,
    [JOB] = JOB_OPTIONS,
};

static bool load(struct job *job, struct rung_error *error)
{
    struct rung_checkpoint *checkpoint = rung_checkpoint_open(job->arguments->operands[0], error);
    job->context = checkpoint;
    if (!checkpoint)
        return false;
    job->settings.cycles = rung_checkpoint_options(checkpoint).cycles;
    job->checkpointing.resumed_at = rung_checkpoint_cycle(checkpoint);
    if (!checkpointing_check(&job->checkpointing, job->arguments, job->settings.cycles, error))
        return false;
    job->model.registry = load_types(job->arguments, error);
    if (job->model.registry)
        job->model.topology = rung_checkpoint_topology(checkpoint, job->model.registry, error);
    return job->model.topology != NULL;
}

static bool build(struct job *job, struct rung_error *error)
{
    struct rung_checkpoint *checkpoint = job->context;
    job->simulation =
        rung_checkpoint_restore(checkpoint, job->model.topology, &job->settings, error);
    const char *reason = rung_checkpoint_replay_reason(checkpoint);
    if (job->simulation && reason && rung_ranks_self(job->arguments->ranks) == 0)
        (void)fprintf(stderr, "%s: %s; simulating up to cycle %s again\n",
                      job->arguments->operands[0], reason,
                      format_count(rung_checkpoint_cycle(checkpoint)).text);
    /* It is as large as the model, and the run may be long. */
    rung_checkpoint_destroy(checkpoint);
    job->context = NULL;
    return job->simulation != NULL;
}

static enum status resume(const struct arguments *arguments)
{
    struct job job = job_from(arguments, &arguments->values[JOB]);
    job.settings.threads = (uint32_t)arguments->values[THREADS].number;
    job.load = load;
    job.build = build;
    enum status status = job_run(&job);
    rung_checkpoint_destroy(job.context);
    return status;
}

const struct command resume_command = {
    .name = "resume",
    .doc = "Go on with a run from its checkpoint",
    .operands = "CHECKPOINT",
    .operands_min = 1,
    .operands_max = 1,
    .spans_ranks = true,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = resume,
};
