#include "summary_programs.h"

#include "common/number.h"
#include "program/programs.h"

#include <string.h>

#define HEADING "Programs"
#define INDENT "  "

static struct figure format_ending(const struct program_figures *program)
{
    struct figure figure = {"unfinished"};
    if (program->fate.signal)
        (void)snprintf(figure.text, sizeof figure.text, "signal %u", program->fate.signal);
    else if (program->has_finished)
        (void)snprintf(figure.text, sizeof figure.text, "status %u", program->fate.exit_status);
    return figure;
}

static const char *source_of(const struct program_figures *program)
{
    const char *slash = strrchr(program->workload, '/');
    if (*program->workload)
        return slash ? slash + 1 : program->workload;
    return *program->command ? program->command : "(the sample)";
}

static int name_width(const struct rung_topology *topology)
{
    size_t width = strlen(HEADING) - strlen(INDENT);
    for (uint32_t unit = next_scheduler(topology, 0); unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1))
        width = rung_later(width, strlen(rung_topology_unit_path(topology, unit)));
    return (int)width;
}

void print_programs(const struct rung_result *result)
{
    const struct rung_topology *topology = rung_result_topology(result);
    if (count_schedulers(topology) < 2)
        return;
    int width = name_width(topology);
    printf("\n%-*s  cores  threads     instructions     IPC           cycles      time  end\n",
           width + (int)strlen(INDENT), HEADING);
    for (uint32_t unit = next_scheduler(topology, 0); unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        struct program_figures program = program_figures(result, unit);
        double seconds = (double)program.run_cycles / rung_result_outcome(result)->clock_hz;
        printf(INDENT "%-*s  %5s  %7s  %15s  %6.3f  %15s  %8s  %-10s  %s\n", width, program.name,
               format_count(program.cores).text, format_count(program.threads).text,
               format_count(program.instructions).text, program.ipc,
               format_count(program.run_cycles).text, format_scaled(seconds, "s").text,
               format_ending(&program).text, source_of(&program));
    }
}
