/* Walks a source into a file. */
#include "champsim.h"
#include "live.h"
#include "trace.h"
#include "walk.h"

#include <errno.h>
#include <string.h>

struct recorder {
    const struct rung_recording_options *options;
    FILE *file;
    struct rung_source *source;
    struct rung_walk *walk;
    struct rung_trace_writer *trace; /* or */
    struct rung_champsim_writer *champsim;
    uint32_t only_thread; /* of a ChampSim trace, once it is known */
};

static bool is_interrupted(void *context)
{
    const struct rung_recording_options *options = ((struct recorder *)context)->options;
    return options->is_interrupted && options->is_interrupted(options->context);
}

static bool add_to_champsim(struct recorder *recorder, uint32_t thread, const uint64_t *words,
                            size_t count, struct rung_error *error)
{
    if (count && recorder->only_thread == RUNG_NONE)
        recorder->only_thread = thread;
    if (count && thread != recorder->only_thread)
        return rung_input_fail(error,
                               "a ChampSim trace holds one thread, and the program has more");
    return rung_champsim_writer_add(recorder->champsim, words, count, error);
}

static bool visit(void *context, uint32_t thread, const uint64_t *words, size_t count,
                  struct rung_error *error)
{
    struct recorder *recorder = context;
    if (recorder->champsim)
        return add_to_champsim(recorder, thread, words, count, error);
    if (!(count ? rung_trace_writer_add(recorder->trace, thread, words, count, error)
                : rung_trace_writer_flush(recorder->trace, thread, error)))
        return false;
    if (!ferror(recorder->file))
        return true;
    rung_input_fail(error, "cannot write %s: %s", recorder->options->name, strerror(errno));
    error->kind = RUNG_ERROR_FAILED;
    return false;
}

static bool add_event(struct recorder *recorder, uint32_t thread, enum rung_event_kind kind,
                      uint64_t value, struct rung_error *error)
{
    uint64_t event[RUNG_EVENT_WORDS] = {rung_event_word(kind, thread), value};
    return rung_trace_writer_add(recorder->trace, thread, event, RUNG_EVENT_WORDS, error);
}

/* A thread's stream opens with what it brings from the part that was left out. */
static bool start_thread(struct recorder *recorder, uint32_t number, struct rung_error *error)
{
    const struct rung_walked_thread *thread = &recorder->walk->threads[number];
    bool done = rung_trace_writer_start(
        recorder->trace, number, (struct rung_thread_start){thread->signals, thread->state}, error);
    if (thread->state != RUNG_THREAD_READY)
        return done;
    union rung_core_range range = {.value = 0};
    while (done && thread->affinity && (range = rung_affinity_range(thread->affinity, range)).count)
        done = add_event(recorder, number, RUNG_EVENT_PIN, range.value, error);
    return done && (!thread->has_alarm || add_event(recorder, number, RUNG_EVENT_ALARM,
                                                    rung_walk_left(recorder->walk, number), error));
}

static bool open_writer(struct recorder *recorder, struct rung_error *error)
{
    if (recorder->options->format == RUNG_FORMAT_CHAMPSIM) {
        recorder->champsim = rung_champsim_writer_create(recorder->file, recorder->options->name,
                                                         recorder->source, error);
        return recorder->champsim != NULL;
    }
    recorder->trace = rung_trace_writer_create(recorder->file, recorder->source->code, error);
    bool done = recorder->trace != NULL;
    for (uint32_t i = 0; done && i < recorder->walk->thread_count; i++)
        done = start_thread(recorder, i, error);
    return done;
}

static bool close_writer(struct recorder *recorder, const struct rung_recording_summary *summary,
                         struct rung_error *error)
{
    if (recorder->champsim)
        return rung_champsim_writer_finish(recorder->champsim, error);
    struct rung_trace_trailer trailer = {
        .code_words = *recorder->source->code_words,
        .thread_count = summary->threads,
        .stack_pointer = recorder->source->stack_pointer,
        .is_region = recorder->walk->is_in_region,
        .fate = summary->fate,
    };
    return rung_trace_writer_finish(recorder->trace, trailer, error);
}

static bool record(struct recorder *recorder, struct rung_recording_summary *summary,
                   struct rung_error *error)
{
    const struct rung_recording_options *options = recorder->options;
    struct rung_walk *walk = recorder->walk;
    struct rung_visitor visitor = {visit, is_interrupted, recorder};
    if (!rung_walk_skip(walk, options->roi, options->fast_forward, &visitor, error) ||
        !open_writer(recorder, error))
        return false;
    uint64_t skipped = walk->instructions;
    walk->generic = walk->forks = walk->execs = 0;
    enum rung_walk_end end =
        rung_walk_on(walk, options->instructions ? options->instructions : UINT64_MAX,
                     options->roi ? RUNG_EVENT_END : RUNG_EVENT_EXIT, &visitor, error);
    *summary = (struct rung_recording_summary){
        .instructions = walk->instructions - skipped,
        .skipped = skipped,
        .generic = walk->generic,
        .threads = walk->thread_count,
        .forks = walk->forks,
        .execs = walk->execs,
    };
    if (end == RUNG_WALK_MARKED && recorder->source->is_live)
        end = rung_walk_finish(walk, &visitor, error);
    if (end == RUNG_WALK_FAILED)
        return false;
    rung_source_stop(recorder->source, end == RUNG_WALK_FINISHED);
    summary->was_interrupted = end == RUNG_WALK_INTERRUPTED || is_interrupted(recorder);
    summary->fate = recorder->source->fate;
    return close_writer(recorder, summary, error);
}

/* NULL if they are sound. */
static const char *fault_of(const struct rung_recording_options *options)
{
    static const struct rung_recording_options zero;
    if (memcmp(options->reserved_, zero.reserved_, sizeof zero.reserved_) != 0 ||
        options->format > RUNG_FORMAT_CHAMPSIM)
        return "come from a later release";
    if (!options->command == !options->workload || (options->command && !*options->command))
        return "need either a 'command' with a program or a 'workload'";
    if (options->cores > RUNG_PROGRAM_CORES_MAX)
        return "ask for more 'cores' than RUNG_PROGRAM_CORES_MAX";
    return options->name ? NULL : "need a 'name' for the output";
}

bool rung_record_program(const struct rung_recording_options *options, FILE *file,
                         struct rung_recording_summary *summary, struct rung_error *error)
{
    const char *fault = fault_of(options);
    if (fault)
        return rung_input_fail(error, "the options for a recording %s", fault);
    struct recorder recorder = {.options = options, .file = file, .only_thread = RUNG_NONE};
    recorder.source = options->command ? rung_live_open(options->command, error)
                                       : rung_source_open(options->workload, error);
    if (recorder.source &&
        rung_source_start(recorder.source, (struct rung_setting){.cores = options->cores}, error))
        recorder.walk = rung_walk_create(recorder.source, error);
    bool done = recorder.walk && record(&recorder, summary, error);
    rung_champsim_writer_destroy(recorder.champsim);
    rung_trace_writer_destroy(recorder.trace);
    rung_walk_destroy(recorder.walk);
    rung_source_destroy(recorder.source);
    return done;
}
