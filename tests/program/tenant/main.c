#include "tenant.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

void require_at(bool holds, const char *file, int line, const char *text)
{
    if (holds)
        return;
    (void)fprintf(stderr, "%s:%d: %s\n", file, line, text);
    exit(EXIT_FAILURE);
}

void work(void)
{
    int rounds = WORK / 2;
    __asm__ volatile("1: dec %0\n jnz 1b" : "+r"(rounds));
}

int status_of(pid_t child)
{
    int status = 0;
    require(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status);
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        scene *run;
    } scenes[] = {
        {"tree", run_tree},           {"leaf", run_leaf},       {"daemon", run_daemon},
        {"relay", run_relay},         {"sleeps", run_sleeps},   {"early", run_early_wakes},
        {"stopwatch", run_stopwatch}, {"timers", run_timers},   {"census", run_census},
        {"pins", run_pins},           {"signals", run_signals}, {"descriptors", run_descriptors},
    };
    for (size_t i = 0; count > 1 && i < sizeof scenes / sizeof *scenes; i++) {
        if (strcmp(words[1], scenes[i].name) == 0) {
            scenes[i].run(words + 2);
            return EXIT_SUCCESS;
        }
    }
    return EXIT_FAILURE;
}
