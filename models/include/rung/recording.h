/* Records a program's instruction streams, or converts them. docs/programs.md has the formats. */
#ifndef RUNG_RECORDING_H
#define RUNG_RECORDING_H

#include <rung/base.h>
#include <stdio.h>

enum {
    RUNG_PROGRAM_CORES_MAX = 4096 /* that a program can see */
};

/* How a program ended. All zero if it was cut short, or if its trace does not say. */
struct rung_fate {
    uint32_t exit_status;
    uint32_t signal;   /* that killed it, or 0 */
    uint32_t refusals; /* its calls of exec that failed because QEMU cannot run the program */
    uint32_t saw_host; /* 1 if its time and CPUs were the host's, and an exec left the simulation */
};

enum rung_recording_format {
    RUNG_FORMAT_RUNG,
    RUNG_FORMAT_CHAMPSIM,
};

struct rung_recording_options {
    const char *const *command; /* a program and its arguments, ended by NULL; or else */
    const char *workload;       /* the path of a recording or a ChampSim trace */
    const char *name;           /* of the output, required; its ending packs a ChampSim trace */
    enum rung_recording_format format;
    uint32_t cores;                        /* that a live program sees; 0 for 1 */
    bool roi;                              /* only the region of interest */
    uint64_t fast_forward;                 /* instructions to leave out first */
    uint64_t instructions;                 /* to record; 0 for all */
    bool (*is_interrupted)(void *context); /* asked now and then; may be NULL */
    void *context;
    RUNG_RESERVED_(4);
};

struct rung_recording_summary {
    uint64_t instructions, skipped;
    uint64_t generic; /* instructions that the decoder had no rule for */
    uint32_t threads;
    uint32_t forks, execs;
    bool was_interrupted; /* what was written is a whole trace of the part before */
    struct rung_fate fate;
    RUNG_RESERVED_(4);
};

/* The caller flushes the file, and checks that for errors. */
RUNG_API bool rung_record_program(const struct rung_recording_options *options, FILE *file,
                                  struct rung_recording_summary *summary, struct rung_error *error);

/* The text for a cpu.scheduler's `command` that stands for these words. Free it; NULL on failure.
 */
RUNG_API char *rung_command_join(const char *const *words);

#endif
