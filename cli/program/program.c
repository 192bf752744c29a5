#include "program.h"

#include "common/destination.h"
#include "common/number.h"
#include "programs.h"

#include <errno.h>
#include <inttypes.h>
#include <rung/internal/words.h>
#include <rung/setup.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* The name that shipped topologies give their schedulers. */
#define USUAL_NAME "program"

/* The parameter that each number among the options sets. */
static const char *const parameters[PROGRAM_OPTION_COUNT] = {
    [PROGRAM_REGION] = "roi",
    [PROGRAM_FAST_FORWARD] = "fast_forward",
    [PROGRAM_INSTRUCTIONS] = "max_instructions",
};

/* The options, on their way to becoming overrides. */
struct request {
    const struct arguments *arguments;
    const struct option_value *values;
    size_t workload_count;
    char *command; /* or NULL */
    char **overrides;
    size_t count;
    struct rung_error *error;
};

/* A name without a slash is looked up on the PATH. */
static bool spares_program(const struct arguments *arguments, const char *program, bool is_live,
                           const char *output, struct rung_error *error)
{
    if (!output || (is_live && !strchr(program, '/')) || !is_same_destination(program, output))
        return true;
    return usage_error(arguments, error, "%s is the program, and would be overwritten", output);
}

static bool spares_standard_output(const struct arguments *arguments, const char *output,
                                   struct rung_error *error)
{
    if (!output || !is_same_destination(output, "-"))
        return true;
    return usage_error(arguments, error,
                       "a live program keeps standard output; name a file in place of '%s'",
                       output);
}

bool program_check(const struct arguments *arguments, const struct option_value *values,
                   const char *output, struct rung_error *error)
{
    const struct option_value *workloads = &values[PROGRAM_WORKLOAD];
    if (arguments->program && !*arguments->program)
        return usage_error(arguments, error, "missing PROGRAM after '--'");
    if (arguments->program && workloads->given)
        return usage_error(arguments, error, "give '-- PROGRAM' or --workload, not both");
    if (arguments->program)
        return spares_standard_output(arguments, output, error) &&
               spares_program(arguments, *arguments->program, true, output, error);
    if (workloads->number > 1 && arguments->command == &record_command)
        return usage_error(arguments, error, "a recording holds one program; give one --workload");
    for (size_t i = 0; i < workloads->number; i++) {
        if (!spares_program(arguments, workloads->list[i], false, output, error))
            return false;
    }
    return true;
}

static bool check_command_line(const struct arguments *arguments, const char *command,
                               const char *output, struct rung_error *error)
{
    /* The scheduler refuses a command that does not split, and knows its place. */
    struct rung_error ignored;
    char **words = rung_command_split(command, &ignored);
    bool done = spares_standard_output(arguments, output, error) &&
                (!words || !*words || spares_program(arguments, *words, true, output, error));
    free(words);
    return done;
}

bool program_any_is_live(const struct rung_topology *topology)
{
    uint32_t unit = topology ? next_scheduler(topology, 0) : RUNG_NONE;
    while (unit != RUNG_NONE && !*rung_topology_text(topology, unit, "command"))
        unit = next_scheduler(topology, unit + 1);
    return unit != RUNG_NONE;
}

bool program_check_live(const struct rung_topology *topology, const struct arguments *arguments,
                        const char *output, bool saves, struct rung_error *error)
{
    if (saves && program_any_is_live(topology))
        return usage_error(arguments, error,
                           "a live program cannot be saved; record it with 'rung record' first");
    for (uint32_t unit = next_scheduler(topology, 0); unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        const char *command = rung_topology_text(topology, unit, "command");
        if (*command && !check_command_line(arguments, command, output, error))
            return false;
    }
    return true;
}

static RUNG_PRINTF(2, 3) bool add_override(struct request *request, const char *format, ...)
{
    char **overrides = reallocarray(request->overrides, request->count + 1, sizeof *overrides);
    if (!overrides)
        return host_error(request->error, "read the arguments", ENOMEM);
    request->overrides = overrides;
    va_list values;
    va_start(values, format);
    bool done = vasprintf(&overrides[request->count], format, values) >= 0;
    va_end(values);
    request->count += done;
    return done || host_error(request->error, "read the arguments", ENOMEM);
}

static void drop_overrides(struct request *request)
{
    while (request->count)
        free(request->overrides[--request->count]);
}

/* `position` counts the schedulers that got one before. The tag keeps a text as it is. */
static bool give_program(struct request *request, const char *path, size_t position)
{
    if (request->command)
        return add_override(request, "%s.command=!!str %s", path, request->command);
    if (!request->workload_count)
        return true;
    const char *file = request->values[PROGRAM_WORKLOAD].list[position % request->workload_count];
    return add_override(request, "%s.workload=!!str %s%s", path, strchr("'\"", *file) ? "./" : "",
                        file);
}

static bool give_number(struct request *request, const char *path, size_t option)
{
    const struct option_value *value = &request->values[option];
    return !value->given || add_override(request, "%s.%s=%" PRIu64, path, parameters[option],
                                         option == PROGRAM_REGION ? 1 : value->number);
}

static bool give_all(struct request *request, const char *path)
{
    bool done = give_program(request, path, 0);
    for (size_t option = PROGRAM_REGION; done && option < PROGRAM_OPTION_COUNT; option++)
        done = give_number(request, path, option);
    return done;
}

static bool has_program(const struct rung_topology *topology, uint32_t unit)
{
    return *rung_topology_text(topology, unit, "workload") ||
           *rung_topology_text(topology, unit, "command");
}

static bool give_what_is_unset(struct request *request, const struct rung_topology *topology)
{
    size_t position = 0;
    bool done = true;
    for (uint32_t unit = next_scheduler(topology, 0); done && unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        const char *path = rung_topology_unit_path(topology, unit);
        done = has_program(topology, unit) || give_program(request, path, position++);
        for (size_t option = PROGRAM_REGION; done && option < PROGRAM_OPTION_COUNT; option++) {
            double own = 0;
            rung_topology_number(topology, unit, parameters[option], &own);
            done = own != 0 || give_number(request, path, option);
        }
    }
    return done;
}

static bool check_room(const struct request *request, const struct rung_topology *topology)
{
    const char *name = request->arguments->operands[0];
    uint32_t count = count_schedulers(topology), taken = 0;
    if (count == 0)
        return usage_error(request->arguments, request->error,
                           "%s runs no programs: it has no cpu.scheduler", name);
    for (uint32_t unit = next_scheduler(topology, 0); count > 1 && unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1))
        taken += has_program(topology, unit);
    if (taken == count && (request->command || request->workload_count))
        return usage_error(request->arguments, request->error,
                           "each of the %u programs of %s is set already; change one with "
                           "--set '%s.%s=...'",
                           count, name,
                           rung_topology_unit_path(topology, next_scheduler(topology, 0)),
                           request->command ? "command" : "workload");
    if (request->workload_count > 1 && request->workload_count != count - taken)
        return usage_error(request->arguments, request->error,
                           "%s has room for %s, not %zu; give it a cpu.scheduler for each, as "
                           "--set programs=%zu does on a shipped chip",
                           name, format_counted(count - taken, "workload").text,
                           request->workload_count, request->workload_count + taken);
    return true;
}

static bool open_with_overrides(struct model *model, const struct request *request)
{
    return model_open_with(model, request->arguments, (const char *const *)request->overrides,
                           request->count, request->error);
}

/* Only the loaded topology tells which schedulers there are, so this loads it once more. */
static bool open_by_scheduler(struct model *model, struct request *request)
{
    struct model plain;
    bool done = model_open_with(&plain, request->arguments, NULL, 0, request->error) &&
                check_room(request, plain.topology);
    if (done && count_schedulers(plain.topology) == 1)
        done = give_all(request,
                        rung_topology_unit_path(plain.topology, next_scheduler(plain.topology, 0)));
    else if (done)
        done = give_what_is_unset(request, plain.topology);
    model_finish(&plain);
    return done && open_with_overrides(model, request);
}

/* The usual topology is read just once, as one from a pipe must be. */
static bool open_model(struct model *model, struct request *request)
{
    if (request->workload_count > 1)
        return open_by_scheduler(model, request);
    if (!give_all(request, USUAL_NAME))
        return false;
    bool done = open_with_overrides(model, request);
    if (request->count == 0 || (done && count_schedulers(model->topology) == 1))
        return done;
    model_finish(model);
    *model = (struct model){0};
    drop_overrides(request);
    return open_by_scheduler(model, request);
}

bool program_open_model(struct model *model, const struct arguments *arguments,
                        const struct option_value *values, struct rung_error *error)
{
    struct request request = {
        .arguments = arguments,
        .values = values,
        .workload_count = values[PROGRAM_WORKLOAD].number,
        .command = arguments->program ? rung_command_join(arguments->program) : NULL,
        .error = error,
    };
    *model = (struct model){0};
    bool done = arguments->program && !request.command
                    ? host_error(error, "read the arguments", ENOMEM)
                    : open_model(model, &request);
    drop_overrides(&request);
    free(request.overrides);
    free(request.command);
    return done;
}

#define KILLED "%s was killed by signal %u (%s)"

static bool tell_fate(const char *who, struct rung_fate fate)
{
    if (fate.refusals)
        (void)fprintf(stderr, "rung: %s tried to run a program that QEMU cannot; its exec failed\n",
                      who);
    if (fate.exit_status)
        (void)fprintf(stderr, "rung: %s exited with status %u\n", who, fate.exit_status);
    if (fate.signal)
        (void)fprintf(stderr, "rung: " KILLED "\n", who, fate.signal, strsignal((int)fate.signal));
    return !fate.signal;
}

bool program_tell_fate(struct rung_fate fate)
{
    return tell_fate("the program", fate);
}

bool program_tell_result(const struct rung_result *result)
{
    const struct rung_topology *topology = rung_result_topology(result);
    bool is_alone = count_schedulers(topology) == 1, is_well = true, replays_host = false;
    for (uint32_t unit = next_scheduler(topology, 0); unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        struct program_figures program = program_figures(result, unit);
        is_well &=
            tell_fate(is_alone ? "the program" : program.name, program.fate) || !*program.command;
        replays_host |= program.fate.saw_host && !*program.command;
    }
    /* QEMU's plug-in has warned of a live one. */
    if (replays_host)
        (void)fputs("rung: warning: a recorded program saw its host's time and CPUs, and what it "
                    "started with exec is not in the recording\n",
                    stderr);
    return is_well;
}

bool program_check_survival(const struct rung_result *result, struct rung_error *error)
{
    const struct rung_topology *topology = rung_result_topology(result);
    for (uint32_t unit = next_scheduler(topology, 0); unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        struct program_figures program = program_figures(result, unit);
        if (!*program.command || !program.fate.signal)
            continue;
        error->kind = RUNG_ERROR_FAILED;
        (void)snprintf(error->text, sizeof error->text, KILLED, program.name, program.fate.signal,
                       strsignal((int)program.fate.signal));
        return false;
    }
    return true;
}
