/* A chip of plain cores, for the tests of programs. They drive it through the command. */
#ifndef TESTS_PROGRAM_FIXTURE_H
#define TESTS_PROGRAM_FIXTURE_H

#include "cli/samples.h"
#include "workloads/fixture.h"

enum {
    LATENCY = 10,
    MODULUS = 1000003
};

/* Each test starts in a folder with chip.yaml, which takes `cores` and `capacity`. */
void use_chip(TCase *tests);

/* A path in the build folder. */
struct path built(const char *name);

/* Runs chip.yaml with `--json result.json --per-unit` and these words. */
#define RUN_CHIP(...) RUNG("run", "chip.yaml", "--json", "result.json", "--per-unit", __VA_ARGS__)

/* Asserts the status, and finishes the process. */
void assert_status(struct process process, int status);

/* From result.json: a number by its path, a total of test.core, or one of cpu.scheduler. */
int64_t figure(const char *path);
#define OF_CORES(name) figure("totals/test.core/" name)
#define OF_SCHEDULER(name) figure("totals/cpu.scheduler/" name)

/* The digest in result.json. */
struct path digest(void);

/* The caller frees the bytes. */
char *read_bytes(const char *path, size_t *size);

void write_executable(const char *path, const void *bytes, size_t size);

/* Waits for a guest of that process to leave its number in the file `pid`. */
pid_t await_guest(pid_t rung);

#endif
