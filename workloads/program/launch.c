#include "launch.h"

#include "input/input.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <rung/block.h>
#include <rung/topology.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define PLUGIN "rung-qemu.so"

enum {
    OWN_WORDS_MAX = 10
};

struct architecture {
    uint16_t machine;
    const char *qemu;
    const char *cpu;
    uint8_t stack_pointer;
};

/*
 * QEMU runs `rep movsb` a byte at a time, so the C library must not be told that it is fast. The
 * Cortex-A72 has no instruction that Capstone 4 lacks.
 */
static const struct architecture architectures[] = {
    {EM_X86_64, "qemu-x86_64", "max,-erms", RUNG_REGISTER_INTEGER + 4},
    {EM_AARCH64, "qemu-aarch64", "cortex-a72", RUNG_REGISTER_INTEGER + 31},
};

/* 0, or the errno that says why not. */
static int check_runnable(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, X_OK) != 0)
        return errno;
    if (S_ISDIR(status.st_mode))
        return EISDIR;
    return S_ISREG(status.st_mode) ? 0 : EACCES;
}

/* As a shell finds it. Returns 0 or an errno. */
static int find_program(const char *name, char path[PATH_MAX])
{
    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX ? check_runnable(path)
                                                               : ENAMETOOLONG;
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/usr/bin:/bin";; folder++) {
        int length = (int)strcspn(folder, ":");
        if (snprintf(path, PATH_MAX, "%.*s/%s", length ? length : 1, length ? folder : ".", name) <
                PATH_MAX &&
            check_runnable(path) == 0)
            return 0;
        folder += length;
        if (!*folder)
            return ENOENT;
    }
}

static const struct architecture *identify(const char *path, struct rung_error *error)
{
    Elf64_Ehdr header = {0};
    FILE *file = fopen(path, "rbe");
    if (!file) {
        rung_input_fail(error, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    bool is_elf = fread(&header, 1, sizeof header, file) == sizeof header &&
                  memcmp(header.e_ident, ELFMAG, SELFMAG) == 0;
    (void)fclose(file);
    for (size_t i = 0; is_elf && i < sizeof architectures / sizeof *architectures; i++) {
        if (header.e_machine == architectures[i].machine && header.e_ident[EI_CLASS] == ELFCLASS64)
            return &architectures[i];
    }
    if (is_elf)
        rung_input_fail(error,
                        "%s is for another architecture (ELF machine %u); Rung runs x86-64 and "
                        "AArch64 programs",
                        path, header.e_machine);
    else if (memcmp(header.e_ident, "#!", 2) == 0)
        rung_input_fail(error, "%s is a script; name its interpreter before it", path);
    else
        rung_input_fail(error, "%s is not a Linux program", path);
    return NULL;
}

static bool add_word(struct rung_launch *launch, const char *word)
{
    launch->words[launch->count] = strdup(word);
    return launch->words[launch->count++] != NULL;
}

static bool add_plugin(struct rung_launch *launch, const char *plugin, int channel)
{
    char option[2 * PATH_MAX + 32], *end = stpcpy(option, "file=");
    for (const char *letter = plugin; *letter; letter++) {
        if (*letter == ',')
            *end++ = ',';
        *end++ = *letter;
    }
    (void)snprintf(end, sizeof option - (size_t)(end - option), ",channel=%d", channel);
    return add_word(launch, "-plugin") && add_word(launch, option);
}

bool rung_launch_prepare(struct rung_launch *launch, const char *const *command, int channel,
                         struct rung_error *error)
{
    char program[PATH_MAX], qemu[PATH_MAX], plugin[PATH_MAX];
    *launch = (struct rung_launch){0};
    int cause = find_program(command[0], program);
    if (cause)
        return rung_input_fail(error, "cannot run %s: %s", command[0], strerror(cause));
    const struct architecture *architecture = identify(program, error);
    if (!architecture)
        return false;
    if (find_program(architecture->qemu, qemu))
        return rung_input_fail(error, "cannot run %s: %s is not on the PATH; install qemu-user",
                               command[0], architecture->qemu);
    if (!rung_shipped_module("workloads/qemu", PLUGIN, plugin, sizeof plugin))
        return rung_input_fail(
            error, "cannot run %s: " PLUGIN " is missing; build Rung with -Dqemu=enabled",
            command[0]);
    size_t count = 0;
    while (command[count])
        count++;
    launch->stack_pointer = architecture->stack_pointer;
    launch->words = calloc(count + OWN_WORDS_MAX, sizeof *launch->words);
    bool done =
        launch->words && add_word(launch, qemu) && add_plugin(launch, plugin, channel) &&
        (getenv("QEMU_CPU") || (add_word(launch, "-cpu") && add_word(launch, architecture->cpu))) &&
        add_word(launch, "-0") && add_word(launch, command[0]) && add_word(launch, "--") &&
        add_word(launch, program);
    launch->program = done ? launch->words[launch->count - 1] : NULL;
    for (size_t i = 1; done && i < count; i++)
        done = add_word(launch, command[i]);
    return done || rung_input_no_memory(error);
}

void rung_launch_finish(struct rung_launch *launch)
{
    for (size_t i = 0; i < launch->count; i++)
        free(launch->words[i]);
    free(launch->words);
}

/* The first line of `--version`, or nothing. */
static void read_version(char *qemu, char *line, size_t size)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return;
    char option[] = "--version", *words[] = {qemu, option, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    pid_t child = 0;
    bool is_started = posix_spawn(&child, qemu, &actions, NULL, words, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (read(ends[0], line, size - 1) > 0)
        line[strcspn(line, "\n")] = '\0';
    close(ends[0]);
    if (is_started)
        waitpid(child, NULL, 0);
}

bool rung_launch_blame_qemu(const struct rung_launch *launch, struct rung_error *error)
{
    char version[256] = "";
    read_version(launch->words[0], version, sizeof version);
    return rung_input_fail(error,
                           "%s (%s) did not load Rung's plug-in, which needs a QEMU with version 1 "
                           "of the plug-in API, such as 7.2",
                           launch->words[0], *version ? version : "of unknown version");
}
