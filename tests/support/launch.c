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
