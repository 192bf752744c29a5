#include "chunks.h"

#include "batch/batch.h"
#include "chunks_summary.h"
#include "common/destination.h"
#include "common/number.h"
#include "common/watcher.h"
#include "program/program.h"
#include "program/programs.h"
#include "summary.h"

#include <errno.h>
#include <inttypes.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>

struct chunked_run {
    const struct arguments *arguments;
    const struct option_value *program; /* of PROGRAM_OPTIONS */
    const char *json_path;              /* or NULL */
    uint64_t seed;
    struct model model;
    struct rung_chunks *chunks;
    struct batch batch;
    struct destination json;
    double load_seconds;
};

static bool suits_chunks(const char *name)
{
    static const char *const names[] = {
        "--chunks", "--chunk-warmup", "--set",      "--plugin", "--threads",      "--seed",
        "--json",   "--per-unit",     "--workload", "--roi",    "--fast-forward", "--instructions",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(names[i], name) == 0)
            return true;
    }
    return false;
}

static const char *substitute_for(const char *name)
{
    if (strcmp(name, "--cycles") == 0)
        return "--instructions shortens the run";
    if (strcmp(name, "--warmup") == 0)
        return "see --fast-forward and --chunk-warmup";
    if (strncmp(name, "--checkpoint", strlen("--checkpoint")) == 0)
        return "finished chunks are kept anyway";
    if (strcmp(name, "--mode") == 0 || strcmp(name, "--interval") == 0)
        return "warming serves only exact mode";
    return "each chunk is a simulation of its own, on one thread";
}

static bool check_options(const struct chunked_run *run, struct rung_error *error)
{
    const struct arguments *arguments = run->arguments;
    if (!option_named(arguments, "--chunks").given)
        return usage_error(arguments, error, "--chunk-warmup needs --chunks");
    for (size_t i = 0; i < arguments->command->option_count; i++) {
        const char *name = arguments->command->options[i].name;
        if (arguments->values[i].given && !suits_chunks(name))
            return usage_error(arguments, error, "%s does not go with --chunks: %s", name,
                               substitute_for(name));
    }
    return program_check(arguments, run->program, run->json_path, error);
}

static bool check_outputs(const struct chunked_run *run, struct rung_error *error)
{
    const struct rung_topology *topology = run->model.topology;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (row->is_output && *rung_topology_text(topology, unit, row->name))
                return rung_topology_refuse(topology, unit, row->name, error,
                                            "every chunk would write its '%s'", row->name);
        }
    }
    return check_command_files(topology, run->arguments, error);
}

static struct rung_simulation *build(const struct chunked_run *run, struct rung_error *error)
{
    struct rung_options settings = {.seed = run->seed, .threads = 1};
    return rung_simulation_create(run->model.topology, &settings, error);
}

/* So that a unit which refuses its parameters does so once, and not in every chunk. */
static bool try_building(const struct chunked_run *run, struct rung_error *error)
{
    struct rung_simulation *simulation = build(run, error);
    bool done = simulation != NULL;
    rung_simulation_destroy(simulation);
    return done;
}

static bool is_interrupted(void *batch)
{
    return ((struct batch *)batch)->is_interrupted;
}

static bool plan(struct chunked_run *run, struct rung_error *error)
{
    struct batch *batch = &run->batch;
    struct rung_chunk_options options = {
        .count = (uint32_t)option_named(run->arguments, "--chunks").number,
        .warmup = option_named(run->arguments, "--chunk-warmup").number,
        .is_interrupted = is_interrupted,
        .context = batch,
    };
    batch->count = options.count;
    batch->tasks = calloc(batch->count, sizeof *batch->tasks);
    if (!batch->tasks)
        return host_error(error, "plan the chunks", ENOMEM);
    char settings[64];
    (void)snprintf(settings, sizeof settings, "%u %" PRIu64 " %" PRIu64, options.count,
                   options.warmup, run->seed);
    if (!batch_set_key(batch, 0, run->model.topology, settings, error))
        return false;
    for (size_t chunk = 1; chunk < batch->count; chunk++)
        batch_derive_key(batch, chunk);
    run->chunks = rung_chunks_plan(run->model.topology, &options, error);
    return run->chunks != NULL;
}

static bool open_files(struct chunked_run *run, struct rung_error *error)
{
    return rung_ranks_self(run->batch.ranks) != 0 ||
           ((!run->json_path ||
             destination_open(&run->json, run->json_path, run->arguments, error)) &&
            batch_open_journal(&run->batch, run->json.file ? run->json_path : NULL, error));
}

static bool prepare(struct chunked_run *run, struct rung_error *error)
{
    const struct arguments *arguments = run->arguments;
    double start = seconds_now();
    bool is_ready = check_options(run, error) &&
                    program_open_model(&run->model, arguments, run->program, error) &&
                    check_outputs(run, error) && plan(run, error) && try_building(run, error);
    run->load_seconds = seconds_now() - start;
    return batch_agree(&run->batch, is_ready, error) &&
           rung_ranks_agree(run->batch.ranks, open_files(run, error), error);
}

static json_t *simulate_chunk(void *context, size_t chunk, struct batch_worker *worker,
                              struct rung_error *error)
{
    const struct chunked_run *run = context;
    double start = seconds_now();
    struct rung_simulation *simulation = build(run, error);
    batch_follow(worker, simulation);
    char *laps =
        simulation ? rung_chunks_run(run->chunks, (uint32_t)chunk, simulation, error) : NULL;
    batch_follow(worker, NULL);
    rung_simulation_destroy(simulation);
    json_t *outcome = NULL;
    if (batch_check_inputs(&run->batch, run->model.topology, error) && laps &&
        !(outcome = json_pack("{s:s, s:f}", "laps", laps, "seconds", seconds_now() - start)))
        host_error(error, "keep a chunk", ENOMEM);
    free(laps);
    return outcome;
}

static void print_chunk(void *context, size_t chunk, FILE *file)
{
    (void)context;
    (void)fprintf(file, "chunk %zu", chunk + 1);
}

static void print_time(void *context, size_t chunk, FILE *file)
{
    const json_t *outcome = ((const struct chunked_run *)context)->batch.tasks[chunk].outcome;
    double seconds = json_number_value(json_object_get(outcome, "seconds"));
    (void)fputs(format_scaled(seconds, "s").text, file);
}

static struct rung_result *merge(const struct chunked_run *run, struct rung_merge_facts facts,
                                 struct rung_error *error)
{
    const char **outcomes = calloc(run->batch.count, sizeof *outcomes);
    if (!outcomes) {
        host_error(error, "merge the chunks", ENOMEM);
        return NULL;
    }
    for (size_t chunk = 0; chunk < run->batch.count; chunk++) {
        const json_t *laps = json_object_get(run->batch.tasks[chunk].outcome, "laps");
        outcomes[chunk] = json_is_string(laps) ? json_string_value(laps) : "";
    }
    struct rung_result *result = rung_chunks_merge(run->chunks, outcomes, facts, error);
    free((void *)outcomes);
    return result;
}

/* As in an unbroken run, the file comes first, and the summary even if that fails. */
static bool report(struct chunked_run *run, const struct rung_result *result,
                   struct rung_error *error)
{
    struct rung_json_options json = {.per_unit = option_named(run->arguments, "--per-unit").given,
                                     .load_seconds = run->load_seconds};
    FILE *stream = run->json.stream;
    bool done = !stream ||
                destination_complete(&run->json,
                                     write_json_with_programs(result, json, stream, error), error);
    if (stream != stdout) {
        print_summary(result, run->arguments->operands[0], run->load_seconds,
                      json.per_unit && !stream);
        print_approximation(result);
    }
    (void)program_tell_result(result);
    return done && flush_standard_output(error);
}

static enum status simulate_and_report(struct chunked_run *run)
{
    struct batch *batch = &run->batch;
    struct option_value threads = option_named(run->arguments, "--threads");
    size_t workers = batch_worker_count(batch, &threads);
    workers = workers < batch->count ? workers : batch->count;
    double start = seconds_now();
    enum status status = batch_run(batch, workers);
    if (status != STATUS_INTERRUPTED && batch_count_finished(batch) == batch->count) {
        struct rung_error error = {0};
        struct rung_merge_facts facts = {.seed = run->seed,
                                         .threads = (uint32_t)workers,
                                         .ranks = rung_ranks_count(batch->ranks),
                                         .run_seconds = seconds_now() - start};
        struct rung_result *result = merge(run, facts, &error);
        if (!result || !report(run, result, &error))
            status = report_error(&error);
        rung_result_destroy(result);
    }
    batch_leave_journal(batch, status != STATUS_DONE);
    return status;
}

enum status run_in_chunks(const struct arguments *arguments, const struct option_value *program)
{
    static const struct batch_kind kind = {"chunks", "chunk", simulate_chunk, print_chunk,
                                           print_time};
    struct chunked_run run = {
        .arguments = arguments,
        .program = program,
        .json_path = option_named(arguments, "--json").text,
        .seed = option_named(arguments, "--seed").number,
        .batch = {.kind = &kind, .context = &run, .ranks = arguments->ranks},
    };
    struct rung_error error = {0};
    enum status status = prepare(&run, &error) ? simulate_and_report(&run)
                                               : report_error_once(arguments->ranks, &error);
    destination_finish(&run.json);
    batch_finish(&run.batch);
    rung_chunks_destroy(run.chunks);
    model_finish(&run.model);
    return status;
}
