/* A run's programs, one for each cpu.scheduler, and what became of each. */
#ifndef CLI_PROGRAMS_H
#define CLI_PROGRAMS_H

#include <rung/recording.h>
#include <rung/result.h>

/* The first at or after this unit, or RUNG_NONE. */
uint32_t next_scheduler(const struct rung_topology *topology, uint32_t unit);
uint32_t count_schedulers(const struct rung_topology *topology);

struct program_figures {
    const char *name;               /* its scheduler's path */
    const char *workload, *command; /* both are "" for the sample */
    uint32_t cores;
    uint64_t threads, instructions;
    uint64_t core_cycles; /* ticks in which its cores had work */
    uint64_t run_cycles;
    double ipc;
    bool has_finished;
    struct rung_fate fate;
};

/* With several schedulers this reads single units, and with one only totals. */
struct program_figures program_figures(const struct rung_result *result, uint32_t scheduler);

/* rung_result_write_json(), with the member `programs` if there are any. */
bool write_json_with_programs(const struct rung_result *result, struct rung_json_options options,
                              FILE *file, struct rung_error *error);

#endif
