/*
 * A guest that uses the system: processes, channels, clocks and cores. Its first argument names a
 * scene. A scene checks what it sees, and says on standard error where that was wrong.
 */
#ifndef TESTS_PROGRAM_TENANT_H
#define TESTS_PROGRAM_TENANT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum {
    WORK = 300000, /* instructions */
    HOUR = 3600,
};

#define require(condition) require_at(condition, __FILE__, __LINE__, #condition)
void require_at(bool holds, const char *file, int line, const char *text);

/* Runs WORK instructions, and a few. */
void work(void);

/* Waits for a child, and returns its exit status. */
int status_of(pid_t child);

/* `words` follow the scene's name. */
typedef void scene(char **words);
scene run_tree, run_leaf, run_descriptors, run_daemon, run_signals, run_relay, run_sleeps,
    run_early_wakes, run_stopwatch, run_timers, run_census, run_pins;

#endif
