/* `rung record`: runs a program under QEMU, and writes its instruction streams to a file. */
#include "common/number.h"
#include "common/watcher.h"
#include "program.h"

enum {
    OUTPUT,
    FORMAT,
    CORES,
    PROGRAM
};

static const char *format_name(unsigned format)
{
    static const char *const names[] = {
        [RUNG_FORMAT_RUNG] = "rung", [RUNG_FORMAT_CHAMPSIM] = "champsim"};
    return format < COUNT_OF(names) ? names[format] : NULL;
}

static const struct option_row options[] = {
    [OUTPUT] = {"--output", OPTION_FILE, "FILE", "Write to FILE", .letter = "-o"},
    [FORMAT] = {"--format", OPTION_CHOICE, "FORMAT", "The kind of file", .choice = format_name},
    [CORES] = {"--cores", OPTION_NUMBER, "N", "Tell the program that it has N cores, not 1",
               .min = 1, .max = RUNG_PROGRAM_CORES_MAX},
    [PROGRAM] = PROGRAM_OPTIONS,
};

static bool check(const struct arguments *arguments, struct rung_error *error)
{
    const struct option_value *values = arguments->values;
    if (!values[OUTPUT].given)
        return usage_error(arguments, error, "missing -o FILE; see 'rung record --help'");
    if (!arguments->program && !values[PROGRAM + PROGRAM_WORKLOAD].given)
        return usage_error(arguments, error, "missing -- PROGRAM; see 'rung record --help'");
    if (!arguments->program && values[CORES].given)
        return usage_error(arguments, error,
                           "--cores is for a live program; a trace has had its own");
    if (values[PROGRAM + PROGRAM_WORKLOAD].number > 1)
        return usage_error(arguments, error, "a recording holds one program; give one --workload");
    return program_check(arguments, &values[PROGRAM], values[OUTPUT].text, error);
}

static bool is_interrupted(void *watcher)
{
    return watcher_is_signalled(watcher);
}

static bool record_into(struct rung_output *output, const struct arguments *arguments,
                        struct watcher *watcher, struct rung_recording_summary *summary,
                        struct rung_error *error)
{
    const struct option_value *program = &arguments->values[PROGRAM];
    struct rung_recording_options settings = {
        .command = arguments->program,
        .workload = program[PROGRAM_WORKLOAD].text,
        .name = arguments->values[OUTPUT].text,
        .format = (enum rung_recording_format)arguments->values[FORMAT].number,
        .cores = (uint32_t)arguments->values[CORES].number,
        .roi = program[PROGRAM_REGION].given,
        .fast_forward = program[PROGRAM_FAST_FORWARD].number,
        .instructions = program[PROGRAM_INSTRUCTIONS].number,
        .is_interrupted = is_interrupted,
        .context = watcher,
    };
    watcher_guard(watcher, output);
    return rung_record_program(&settings, output ? rung_output_stream(output) : stdout, summary,
                               error) &&
           (!output || rung_output_commit(output, error));
}

/* Standard output is the program's. */
static enum status tell(const struct rung_recording_summary *summary)
{
    (void)fprintf(stderr, "rung: recorded %s of %s",
                  format_counted(summary->instructions, "instruction").text,
                  format_counted(summary->threads, "thread").text);
    if (summary->forks || summary->execs)
        (void)fprintf(stderr, ", with %s and %s", format_counted(summary->forks, "fork").text,
                      format_counted(summary->execs, "exec").text);
    if (summary->skipped)
        (void)fprintf(stderr, ", after passing over %s", format_count(summary->skipped).text);
    (void)fprintf(stderr, "; %s had no decoding rule\n", format_count(summary->generic).text);
    if (summary->was_interrupted)
        return STATUS_INTERRUPTED;
    return program_tell_fate(summary->fate) ? STATUS_DONE : STATUS_FAILED;
}

static enum status record(const struct arguments *arguments)
{
    struct rung_error error = {0};
    struct watcher watcher;
    if (!check(arguments, &error) || !watcher_start(&watcher, &error))
        return report_error(&error);
    const char *path = arguments->values[OUTPUT].text;
    bool is_standard = path[0] == '-' && !path[1];
    struct rung_output *output = is_standard ? NULL : rung_output_open(path, &error);
    struct rung_recording_summary summary;
    bool done =
        (output || is_standard) && record_into(output, arguments, &watcher, &summary, &error);
    watcher_stop(&watcher);
    rung_output_destroy(output);
    enum status status = done ? tell(&summary) : report_error(&error);
    return status == STATUS_DONE ? status : program_status(&watcher, status);
}

const struct command record_command = {
    .name = "record",
    .doc = "Record a program's instructions, to simulate them later",
    .takes_program = true,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = record,
};
