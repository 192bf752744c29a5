#include "programs.h"

#include "common/command.h"
#include "common/json_file.h"

#include <errno.h>
#include <jansson.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>

#define SCHEDULER "cpu.scheduler"

uint32_t next_scheduler(const struct rung_topology *topology, uint32_t unit)
{
    for (; unit < rung_topology_unit_count(topology); unit++) {
        if (strcmp(rung_topology_unit_type(topology, unit)->name, SCHEDULER) == 0)
            return unit;
    }
    return RUNG_NONE;
}

uint32_t count_schedulers(const struct rung_topology *topology)
{
    uint32_t first = next_scheduler(topology, 0);
    return first == RUNG_NONE ? 0 : rung_topology_units_of_type(topology, first);
}

static uint64_t value_of(struct rung_tally tally, const char *name)
{
    struct rung_statistic statistic = {0};
    return rung_tally_read(tally, name, &statistic) ? statistic.value : 0;
}

/* False unless the tally is a core's. */
static bool add_core(struct program_figures *program, struct rung_tally tally)
{
    struct rung_statistic instructions = {0}, cycles = {0};
    if (!rung_tally_read(tally, "instructions", &instructions))
        return false;
    if (strcmp(tally.type->name, SCHEDULER) == 0)
        return false;
    program->instructions += instructions.value;
    program->core_cycles += rung_tally_read(tally, "cycles", &cycles) ? cycles.value : 0;
    return true;
}

/* In a core of several units, the one that counts tells the one that fetches what has retired. */
static void add_core_at(struct program_figures *program, const struct rung_result *result,
                        uint32_t unit)
{
    const struct rung_topology *topology = rung_result_topology(result);
    const struct rung_type *type = rung_topology_unit_type(topology, unit);
    bool is_found = add_core(program, rung_result_unit_at(result, unit));
    for (uint32_t i = 0; !is_found && i < type->row_count; i++) {
        if (!type->rows[i].message)
            continue;
        uint32_t sender = rung_topology_sender(topology, unit, type->rows[i].name, 0).unit;
        is_found = add_core(program, rung_result_unit_at(result, sender));
    }
}

/* The scheduler's own count lacks the turns that a limit on cycles cut short. */
static void add_cores(struct program_figures *program, const struct rung_result *result,
                      uint32_t scheduler, bool is_alone)
{
    const struct rung_topology *topology = rung_result_topology(result);
    for (size_t i = 0; is_alone && rung_result_type_at(result, i).type; i++)
        add_core(program, rung_result_type_at(result, i));
    for (uint32_t i = 0; !is_alone && i < program->cores; i++)
        add_core_at(program, result, rung_topology_receiver(topology, scheduler, "cores", i).unit);
    if (program->core_cycles)
        program->ipc = (double)program->instructions / (double)program->core_cycles;
}

struct program_figures program_figures(const struct rung_result *result, uint32_t scheduler)
{
    const struct rung_topology *topology = rung_result_topology(result);
    bool is_alone = rung_topology_units_of_type(topology, scheduler) == 1;
    struct rung_tally own =
        is_alone ? rung_result_type(result, SCHEDULER) : rung_result_unit_at(result, scheduler);
    struct program_figures program = {
        .name = rung_topology_unit_path(topology, scheduler),
        .workload = rung_topology_text(topology, scheduler, "workload"),
        .command = rung_topology_text(topology, scheduler, "command"),
        .cores = rung_topology_port_count(topology, scheduler, "cores"),
        .threads = value_of(own, "threads"),
        .run_cycles = value_of(own, "run_cycles"),
        .has_finished = value_of(own, "finished") != 0,
        .fate = {.exit_status = (uint32_t)value_of(own, "exit_status"),
                 .signal = (uint32_t)value_of(own, "signal"),
                 .refusals = (uint32_t)value_of(own, "refusals"),
                 .saw_host = (uint32_t)value_of(own, "saw_host")},
    };
    add_cores(&program, result, scheduler, is_alone);
    return program;
}

static json_t *program_json(const struct program_figures *program, double clock_hz)
{
    /* clang-format off */
    return json_pack("{so so si sI sI sf sI sf sb si si}",
                     "workload", text_json(program->workload),
                     "command", text_json(program->command),
                     "cores", (int)program->cores,
                     "threads", (json_int_t)program->threads,
                     "instructions", (json_int_t)program->instructions,
                     "ipc", program->ipc,
                     "run_cycles", (json_int_t)program->run_cycles,
                     "simulated_seconds", (double)program->run_cycles / clock_hz,
                     "finished", program->has_finished,
                     "exit_status", (int)program->fate.exit_status,
                     "signal", (int)program->fate.signal);
    /* clang-format on */
}

static char *programs_text(const struct rung_result *result)
{
    const struct rung_topology *topology = rung_result_topology(result);
    json_t *root = json_pack("{s{}}", "programs");
    bool done = root != NULL;
    for (uint32_t unit = next_scheduler(topology, 0); done && unit != RUNG_NONE;
         unit = next_scheduler(topology, unit + 1)) {
        struct program_figures program = program_figures(result, unit);
        done = !json_object_set_new(json_object_get(root, "programs"), program.name,
                                    program_json(&program, rung_result_outcome(result)->clock_hz));
    }
    char *text = done ? json_dumps(root, 0) : NULL;
    json_decref(root);
    return text;
}

bool write_json_with_programs(const struct rung_result *result, struct rung_json_options options,
                              FILE *file, struct rung_error *error)
{
    if (count_schedulers(rung_result_topology(result)) == 0)
        return rung_result_write_json(result, options, file, error);
    char *text = programs_text(result);
    options.further = text;
    bool done = text ? rung_result_write_json(result, options, file, error)
                     : host_error(error, "write the result", ENOMEM);
    free(text);
    return done;
}
