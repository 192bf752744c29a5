#include "launch.h"

#include "input/input.h"

#include <errno.h>
#include <fcntl.h>
#include <rung/internal/host.h>
#include <rung/topology.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define PLUGIN "rung-qemu.so"

/* As a shell finds it. */
static bool find_program(const char *name, char path[PATH_MAX])
{
    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX;
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/usr/bin:/bin";; folder++) {
        int length = (int)strcspn(folder, ":");
        if (snprintf(path, PATH_MAX, "%.*s/%s", length ? length : 1, length ? folder : ".", name) <
                PATH_MAX &&
            rung_image_check(path) == 0)
            return true;
        folder += length;
        if (!*folder)
            return false;
    }
}

static bool identify(struct rung_launch *launch, const char *name, struct rung_error *error)
{
    struct rung_image *image = &launch->image;
    int cause = find_program(name, launch->path) ? rung_image_read(image, launch->path) : ENOENT;
    if (cause == ENOEXEC && image->machine)
        return rung_input_fail(error,
                               "%s is for another architecture (ELF machine %u); Rung runs x86-64 "
                               "and AArch64 programs",
                               image->program, image->machine);
    if (cause == ENOEXEC)
        return rung_input_fail(error, "%s is not a Linux program", image->program);
    if (cause && image->depth)
        return rung_input_fail(error, "cannot run %s, the interpreter of %s: %s", image->program,
                               name, strerror(cause));
    return !cause || rung_input_fail(error, "cannot run %s: %s", name, strerror(cause));
}

static void find_emulators(struct rung_emulator *emulator)
{
    for (unsigned i = 0; i < RUNG_ARCHITECTURES; i++) {
        char name[32], path[PATH_MAX];
        (void)snprintf(name, sizeof name, "qemu-%s", rung_architectures[i].name);
        if (!find_program(name, path) || !realpath(path, emulator->qemu[i]))
            emulator->qemu[i][0] = '\0';
    }
    const char *cpu = getenv("QEMU_CPU"), *prefix = getenv("QEMU_LD_PREFIX");
    (void)snprintf(emulator->cpu, sizeof emulator->cpu, "%s", cpu ? cpu : "");
    if (!prefix || !realpath(prefix, emulator->prefix))
        emulator->prefix[0] = '\0';
}

/* Programs close the descriptors that they inherit, so each process opens ours by its name. */
static bool find_plugin(struct rung_emulator *emulator, int channel)
{
    char found[PATH_MAX], path[PATH_MAX];
    if (!rung_shipped_module("workloads/qemu", PLUGIN, found, sizeof found) ||
        !realpath(found, path))
        return false;
    char *end = stpcpy(emulator->plugin, "file=");
    for (const char *letter = path; *letter; letter++) {
        if (*letter == ',')
            *end++ = ',';
        *end++ = *letter;
    }
    *end = '\0';
    (void)snprintf(emulator->channel, sizeof emulator->channel, "/proc/%d/fd/%d", getpid(),
                   channel);
    return true;
}

static bool copy_command(struct rung_launch *launch, const char *const *command)
{
    size_t count = 0;
    while (command[count])
        count++;
    launch->command = calloc(count + 1, sizeof *launch->command);
    bool done = launch->command != NULL;
    for (size_t i = 0; done && i < count; i++)
        done = (launch->command[i] = strdup(command[i])) != NULL;
    return done;
}

bool rung_launch_prepare(struct rung_launch *launch, struct rung_emulator *emulator,
                         const char *const *command, int channel, struct rung_error *error)
{
    *launch = (struct rung_launch){0};
    if (!identify(launch, command[0], error))
        return false;
    find_emulators(emulator);
    if (!*emulator->qemu[launch->image.architecture])
        return rung_input_fail(error,
                               "cannot run %s: qemu-%s is not on the PATH; install qemu-user",
                               command[0], rung_architectures[launch->image.architecture].name);
    if (!find_plugin(emulator, channel))
        return rung_input_fail(
            error, "cannot run %s: " PLUGIN " is missing; build Rung with -Dqemu=enabled",
            command[0]);
    if (copy_command(launch, command))
        launch->words =
            rung_image_words(&launch->image, emulator, 0, (const char *const *)launch->command,
                             (const char *const[]){NULL});
    return launch->words || rung_input_no_memory(error);
}

void rung_launch_finish(struct rung_launch *launch)
{
    for (char **word = launch->command; word && *word; word++)
        free(*word);
    free(launch->command);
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
                           "%s (%s) did not load Rung's plug-in, which needs version 1 of the "
                           "plug-in API, as Debian's QEMU 7.2 has it",
                           launch->words[0], *version ? version : "of unknown version");
}
