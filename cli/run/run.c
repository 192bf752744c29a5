/* `rung run`: load, simulate, report. */
#include "chunks.h"
#include "job.h"
#include "program/program.h"

#include <rung/profile.h>

enum {
    SET,
    PLUGIN,
    MODE,
    INTERVAL,
    THREADS,
    CYCLES,
    WARMUP,
    SEED,
    SYNC,
    SCHEDULER,
    PARTITION,
    LOCKSTEP,
    PROFILE,
    WEIGHTS,
    PROGRAM,
    CHUNKS = PROGRAM + PROGRAM_OPTION_COUNT,
    JOB = CHUNKS + CHUNK_OPTION_COUNT
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [MODE] = MODE_OPTION,
    [INTERVAL] = INTERVAL_OPTION,
    [THREADS] = THREADS_OPTION,
    [CYCLES] = CYCLES_OPTION,
    [WARMUP] = WARMUP_OPTION,
    [SEED] = SEED_OPTION,
    [SYNC] = {"--sync", OPTION_CHOICE, "METHOD", "How workers wait for each other",
              .choice = rung_sync_name},
    [SCHEDULER] = {"--scheduler", OPTION_CHOICE, "FORM",
                   "Whether the scheduler has a thread of its own", .choice = rung_scheduler_name},
    [PARTITION] = {"--partition", OPTION_CHOICE, "METHOD", "How units are shared among workers",
                   .choice = rung_partition_name},
    [LOCKSTEP] = {"--lockstep", OPTION_FLAG, .doc = "Meet in every cycle and run every unit"},
    [PROFILE] = {"--profile", OPTION_FLAG, .doc = "Report where the host's time went"},
    [WEIGHTS] = {"--weights", OPTION_FILE, "RESULT",
                 .doc = "Share units out by the times in an earlier --profile --json"},
    [PROGRAM] = PROGRAM_OPTIONS,
    [CHUNKS] = CHUNK_OPTIONS,
    [JOB] = JOB_OPTIONS,
};

static bool read_settings(struct job *job, struct rung_error *error)
{
    const struct option_value *values = job->arguments->values;
    job->settings = (struct rung_options){
        .seed = values[SEED].number,
        .cycles = values[CYCLES].number,
        .warmup = values[WARMUP].number,
        .threads = (uint32_t)values[THREADS].number,
        .sync = (enum rung_sync)values[SYNC].number,
        .scheduler = (enum rung_scheduler)values[SCHEDULER].number,
        .partition = (enum rung_partition)values[PARTITION].number,
        .lockstep = values[LOCKSTEP].given,
        .profile = values[PROFILE].given,
    };
    return check_warmup(job->arguments, &job->settings, error) &&
           program_check(job->arguments, &values[PROGRAM], job->json_path, error);
}

static bool load(struct job *job, struct rung_error *error)
{
    return checkpointing_check(&job->checkpointing, job->arguments, job->settings.cycles, error) &&
           checkpointing_spares(&job->checkpointing, job->arguments->operands[0], "the topology",
                                job->arguments, error) &&
           program_open_model(&job->model, job->arguments, &job->arguments->values[PROGRAM],
                              error) &&
           program_check_live(job->model.topology, job->arguments, job->json_path,
                              job->checkpointing.path != NULL, error);
}

static bool build(struct job *job, struct rung_error *error)
{
    const char *weights = job->arguments->values[WEIGHTS].text;
    if (weights)
        job->settings.weights = job->weights =
            rung_profile_read_weights(job->model.topology, weights, error);
    if (!rung_ranks_agree(job->arguments->ranks, !weights || job->weights, error))
        return false;
    job->simulation = rung_simulation_create(job->model.topology, &job->settings, error);
    return job->simulation != NULL;
}

static enum status run(const struct arguments *arguments)
{
    if (arguments->values[CHUNKS].given || arguments->values[CHUNKS + CHUNK_WARMUP].given)
        return run_in_chunks(arguments, &arguments->values[PROGRAM]);
    struct job job = job_from(arguments, &arguments->values[JOB]);
    job.load = load;
    job.build = build;
    struct rung_error error = {0};
    if (!rung_ranks_agree(arguments->ranks, read_settings(&job, &error), &error))
        return report_error_once(arguments->ranks, &error);
    return job_run(&job);
}

const struct command run_command = {
    .name = "run",
    .doc = "Simulate a topology and report its statistics",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .takes_program = true,
    .spans_ranks = true,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
