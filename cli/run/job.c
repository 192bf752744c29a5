#include "job.h"

#include "common/clashes.h"
#include "program/program.h"
#include "program/programs.h"
#include "summary.h"

#include <rung/internal/host.h>
#include <rung/verify.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(1 + OBSERVING_FILES <= WATCHER_OUTPUTS_MAX, "the watcher guards every output");

struct job job_from(const struct arguments *arguments, const struct option_value *values)
{
    enum {
        JSON,
        PER_UNIT,
        CHECKPOINT,
        CHECKPOINT_AT,
        CHECKPOINT_EVERY,
        OBSERVING
    };
    return (struct job){
        .arguments = arguments,
        .json_path = values[JSON].text,
        .per_unit = values[PER_UNIT].given,
        .checkpointing = checkpointing_from(&values[CHECKPOINT]),
        .observing.values = &values[OBSERVING],
    };
}

static bool is_first_rank(const struct job *job)
{
    return rung_ranks_self(job->arguments->ranks) == 0;
}

static bool open_observed(struct job *job, struct rung_error *error)
{
    struct observing *observing = &job->observing;
    bool done =
        observing_check(observing, job->arguments, job->json_path, job->settings.cycles, error);
    for (size_t file = 0; done && file < OBSERVING_FILES; file++)
        done = checkpointing_spares(&job->checkpointing, observing_path(observing, file),
                                    "also another output", job->arguments, error);
    done = done && observing_open(observing, job->arguments, job->checkpointing.resumed_at, error);
    for (size_t file = 0; file < OBSERVING_FILES; file++)
        watcher_guard(&job->watcher, observing->files[file].file);
    return done;
}

static bool start_observing(struct job *job, struct rung_error *error)
{
    job->settings.observer =
        observing_start(&job->observing, job->model.topology, job->checkpointing.resumed_at, error);
    return job->settings.observer != NULL;
}

static bool check_files(const struct job *job, struct rung_error *error)
{
    const struct named_output outputs[] = {
        {"--json", job->json_path},
        {"--checkpoint", job->checkpointing.path},
        {"--trace", observing_path(&job->observing, TRACE_FILE)},
        {"--log", observing_path(&job->observing, LOG_FILE)},
        {"--sample", observing_path(&job->observing, SAMPLE_FILE)},
    };
    return check_clashes(job->model.topology, outputs, COUNT_OF(outputs), job->arguments, error);
}

/* What each rank does on its own, before they build together. Only the first writes files. */
static bool open_files(struct job *job, struct rung_error *error)
{
    double start = seconds_now();
    if (!checkpointing_spares(&job->checkpointing, job->json_path, "also the result",
                              job->arguments, error) ||
        !job->load(job, error))
        return false;
    job->load_seconds = seconds_now() - start;

    if (job->json_path && is_first_rank(job) &&
        !destination_open(&job->json, job->json_path, job->arguments, error))
        return false;
    watcher_guard(&job->watcher, job->json.file);
    return open_observed(job, error) && check_files(job, error);
}

static bool prepare(struct job *job, struct rung_error *error)
{
    struct rung_ranks *ranks = job->arguments->ranks;
    job->settings.ranks = job->checkpointing.ranks = job->observing.ranks = ranks;
    if (!rung_ranks_agree(ranks, open_files(job, error), error) ||
        !rung_verify_ranks(ranks, job->model.topology, error))
        return false;
    if (ranks)
        rung_topology_page_out(job->model.topology);
    return start_observing(job, error) && job->build(job, error) &&
           checkpointing_start(&job->checkpointing, job->simulation, error);
}

static bool is_running(const struct job *job)
{
    return rung_simulation_ending(job->simulation) == RUNG_RUNNING;
}

/* A signal, even an earlier one, ends the run as `interrupted`. */
static bool run_to_end(struct job *job, struct rung_error *error)
{
    struct rung_simulation *simulation = job->simulation;
    bool done = true;
    watcher_follow(&job->watcher, simulation, job->settings.cycles);
    while (done && is_running(job) &&
           !rung_ranks_any(job->arguments->ranks, watcher_is_signalled(&job->watcher))) {
        rung_cycle due = checkpointing_next(&job->checkpointing);
        done = rung_simulation_run(simulation, due, error);
        if (done && is_running(job) && rung_simulation_now(simulation) == due)
            checkpointing_save(&job->checkpointing, simulation);
    }
    watcher_follow(&job->watcher, NULL, 0);
    if (!done)
        return false;
    checkpointing_finish(&job->checkpointing, simulation);
    return rung_simulation_interrupt(simulation, error);
}

static bool simulate(struct job *job, struct rung_error *error)
{
    bool has_run = run_to_end(job, error);
    struct rung_error second_error;
    if (!observing_complete(&job->observing, job->simulation, has_run ? error : &second_error) ||
        !has_run)
        return false;
    job->result = rung_simulation_result(job->simulation, error);
    /* Each program's figures come from its own cores. */
    bool needs_units = job->per_unit || next_scheduler(job->model.topology, 0) != RUNG_NONE;
    return job->result && (!needs_units || rung_result_gather_units(job->result, error));
}

static bool write_json(struct job *job, struct rung_error *error)
{
    struct rung_json_options json = {
        .per_unit = job->per_unit,
        .load_seconds = job->load_seconds,
    };
    bool written = write_json_with_programs(job->result, json, job->json.stream, error);
    return destination_complete(&job->json, written, error);
}

/* The file comes first, as a closed pipe ends the process; the summary comes even if it fails. */
static bool report(struct job *job, struct rung_error *error)
{
    const struct arguments *arguments = job->arguments;
    bool has_json = job->json.stream != NULL;
    bool done = !has_json || write_json(job, error);
    if (job->json.stream != stdout) {
        print_summary(job->result, arguments->operands[0], job->load_seconds,
                      job->per_unit && !has_json);
        print_profile(job->result);
        done = done && flush_standard_output(error);
    }
    const char *deadlock = rung_simulation_deadlock(job->simulation);
    if (deadlock && *deadlock)
        (void)fprintf(stderr, "%s%s", deadlock, deadlock[strlen(deadlock) - 1] == '\n' ? "" : "\n");
    return done;
}

static enum status status_of(enum rung_ending ending)
{
    if (ending == RUNG_ENDED_DEADLOCK)
        return STATUS_DEADLOCK;
    return ending == RUNG_ENDED_INTERRUPTED ? STATUS_INTERRUPTED : STATUS_DONE;
}

enum status job_run(struct job *job)
{
    struct rung_error error = {0};
    struct rung_ranks *ranks = job->arguments->ranks;
    if (!watcher_start(&job->watcher, &error)) {
        if (ranks)
            rung_ranks_abort(ranks, error.text);
        return report_error(&error);
    }

    bool done = prepare(job, &error) && simulate(job, &error) &&
                (!is_first_rank(job) || report(job, &error));
    enum status status = done ? status_of(rung_simulation_ending(job->simulation))
                              : report_error_once(ranks, &error);
    bool was_killed =
        status == STATUS_DONE && is_first_rank(job) && !program_tell_result(job->result);

    rung_result_destroy(job->result);
    rung_simulation_destroy(job->simulation);
    watcher_stop(&job->watcher);
    if (was_killed || (!done && program_any_is_live(job->model.topology)))
        status = program_status(&job->watcher, was_killed ? STATUS_FAILED : status);
    observing_finish(&job->observing);
    destination_finish(&job->json);
    free(job->weights);
    model_finish(&job->model);
    return job->checkpointing.has_failed ? STATUS_FAILED : status;
}
