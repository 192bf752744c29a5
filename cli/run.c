/* `rung run`: load, simulate, report. */
#include "destination.h"
#include "model.h"
#include "summary.h"
#include "watcher.h"

#include <inttypes.h>
#include <string.h>

enum {
    SET,
    PLUGIN,
    THREADS,
    CYCLES,
    WARMUP,
    SEED,
    SYNC,
    SCHEDULER,
    PARTITION,
    LOCKSTEP,
    JSON,
    PER_UNIT
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [THREADS] = {"--threads", OPTION_NUMBER, "N", "Use N workers (default: whatever is fastest)",
                 .min = 1, .max = RUNG_THREADS_MAX},
    [CYCLES] = {"--cycles", OPTION_NUMBER, "N", "Run cycles 0 to N - 1 at most", .min = 1,
                .max = RUNG_CYCLE_MAX},
    [WARMUP] = {"--warmup", OPTION_NUMBER, "N", "Clear statistics at the start of cycle N",
                .max = RUNG_CYCLE_MAX},
    [SEED] = {"--seed", OPTION_NUMBER, "N", "Seed the units' random streams", .max = UINT64_MAX,
              .preset = DEFAULT_SEED},
    [SYNC] = {"--sync", OPTION_CHOICE, "METHOD", "How workers wait for each other",
              .choice = rung_sync_name},
    [SCHEDULER] = {"--scheduler", OPTION_CHOICE, "FORM",
                   "Whether the scheduler has a thread of its own", .choice = rung_scheduler_name},
    [PARTITION] = {"--partition", OPTION_CHOICE, "METHOD", "How units are shared among workers",
                   .choice = rung_partition_name},
    [LOCKSTEP] = {"--lockstep", OPTION_FLAG, .doc = "Meet in every cycle and run every unit"},
    [JSON] = {"--json", OPTION_FILE, "FILE",
              .doc = "Write the result as JSON; - for standard output"},
    [PER_UNIT] = {"--per-unit", OPTION_FLAG, .doc = "Also report each unit's own statistics"},
};

struct job {
    const struct arguments *arguments;
    struct rung_options settings;
    struct watcher watcher;
    struct model model;
    double load_seconds;
    struct destination json;
    struct rung_simulation *simulation;
    struct rung_result *result;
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
    };
    if (values[CYCLES].given && values[WARMUP].number >= values[CYCLES].number)
        return usage_error(job->arguments, error,
                           "--warmup %" PRIu64 " must be below --cycles %" PRIu64
                           ", which includes the warm-up",
                           values[WARMUP].number, values[CYCLES].number);
    return true;
}

static bool prepare(struct job *job, struct rung_error *error)
{
    const struct arguments *arguments = job->arguments;
    double start = seconds_now();
    if (!model_open(&job->model, arguments, error))
        return false;
    job->load_seconds = seconds_now() - start;

    const char *path = arguments->values[JSON].text;
    if (path && !destination_open(&job->json, path, arguments, error))
        return false;
    watcher_guard(&job->watcher, job->json.file);
    job->simulation = rung_simulation_create(job->model.topology, &job->settings, error);
    return job->simulation != NULL;
}

static bool simulate(struct job *job, struct rung_error *error)
{
    if (!watcher_run(&job->watcher, job->simulation, job->settings.cycles, error))
        return false;
    job->result = rung_simulation_result(job->simulation, error);
    return job->result != NULL;
}

static bool write_json(struct job *job, struct rung_error *error)
{
    struct rung_json_options json = {
        .per_unit = job->arguments->values[PER_UNIT].given,
        .load_seconds = job->load_seconds,
    };
    bool written = rung_result_write_json(job->result, json, job->json.stream, error);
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
                      arguments->values[PER_UNIT].given && !has_json);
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

static enum status run(const struct arguments *arguments)
{
    struct job job = {.arguments = arguments};
    struct rung_error error = {0};
    if (!read_settings(&job, &error) || !watcher_start(&job.watcher, &error))
        return report_error(&error);

    bool done = prepare(&job, &error) && simulate(&job, &error) && report(&job, &error);
    enum status status =
        done ? status_of(rung_simulation_ending(job.simulation)) : report_error(&error);

    rung_result_destroy(job.result);
    rung_simulation_destroy(job.simulation);
    watcher_stop(&job.watcher);
    destination_finish(&job.json);
    model_finish(&job.model);
    return status;
}

const struct command run_command = {
    .name = "run",
    .doc = "Simulate a topology and report its statistics",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
