/* What the command says of a program that did not end well. */
#include "program.h"
#include "programs.h"

#include <string.h>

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
