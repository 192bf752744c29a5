#include "support/launch.h"

#include <check.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    WORDS_MAX = 128
};

/* clang-format off */
static const char *const launcher[] = {
    "mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet",
    "--mca", "pml", "ob1",
    "--mca", "btl", "self,vader",
    "--mca", "oob_tcp_if_include", "lo",
    "--mca", "odls_base_sigkill_timeout", "0",
    "-x", "LSAN_OPTIONS=detect_leaks=0", /* Open MPI's own are many */
};
/* clang-format on */

struct line {
    const char *words[WORDS_MAX + 1];
    size_t count;
};

static void append(struct line *line, const char *const *words, size_t count)
{
    ck_assert_uint_le(line->count + count, WORDS_MAX);
    memcpy((void *)&line->words[line->count], (const void *)words, count * sizeof *words);
    line->count += count;
}

bool can_launch(void)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/kernel/ranks/rung-mpi.so", getenv("RUNG_BUILD"));
    return access(path, R_OK) == 0;
}

struct process start_ranks(uint32_t ranks, const char *const *words)
{
    char program[PATH_MAX];
    char count[16];
    (void)snprintf(program, sizeof program, "%s/rung", getenv("RUNG_BUILD"));
    (void)snprintf(count, sizeof count, "%u", ranks);
    struct line line = {0};
    append(&line, launcher, sizeof launcher / sizeof *launcher);
    append(&line, WORDS("-n", count, program), 3);
    for (; *words; words++) {
        append(&line, words, 1);
        if (strcmp(*words, ":") == 0)
            append(&line, WORDS("-x", "LSAN_OPTIONS=detect_leaks=0", "-n", "1", program), 5);
    }
    return start_program((struct redirection){0}, line.words);
}

static bool has_variable(pid_t process, const char *wanted)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/environ", process);
    FILE *file = fopen(path, "re");
    char *variable = NULL;
    size_t size = 0;
    bool is_found = false;
    while (file && !is_found && getdelim(&variable, &size, '\0', file) > 0)
        is_found = strcmp(variable, wanted) == 0;
    free(variable);
    if (file)
        (void)fclose(file);
    return is_found;
}

pid_t process_of_rank(struct process launch, uint32_t rank)
{
    char path[64];
    char wanted[64];
    (void)snprintf(path, sizeof path, "/proc/%d/task/%d/children", launch.id, launch.id);
    (void)snprintf(wanted, sizeof wanted, "OMPI_COMM_WORLD_RANK=%u", rank);
    char *children = read_file(path);
    char *rest = children;
    pid_t child = 0;
    do
        child = (pid_t)strtol(rest, &rest, 10);
    while (child && !has_variable(child, wanted));
    free(children);
    ck_assert_msg(child, "rank %u has not started", rank);
    return child;
}
