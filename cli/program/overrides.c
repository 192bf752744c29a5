/* Turns the options that choose a program into overrides of the topology's schedulers. */
#include "common/number.h"
#include "program.h"
#include "programs.h"

#include <errno.h>
#include <inttypes.h>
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
                           "%s runs no programs: it has no cpu.scheduler%s", name,
                           request->workload_count ? "; a network takes --set replay=FILE" : "");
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
