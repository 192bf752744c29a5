/* Refuses outputs and options that do not go with a program. */
#include "program.h"

#include "common/destination.h"
#include "programs.h"

#include <rung/internal/words.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>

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
