/* QEMU would hand an exec to the host. Here it starts QEMU anew, and the thread's stream goes on.
 */
#include "calls.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define DESCRIPTORS "/proc/self/fd/"

struct exec {
    struct rung_image image;
    char joined[PATH_MAX], resolved[PATH_MAX]; /* room for the path */
    int kept;                                  /* a descriptor that outlasts the exec, or -1 */
    const char **arguments, **environment;
    const char **variables; /* that are kept from QEMU itself */
    char **words;
};

/* Returns 0 or an errno. */
static int read_list(const struct call *call, uint64_t address, const char ***list, size_t *count)
{
    uint64_t item = 0;
    for (*count = 0; address; ++*count) {
        if (!call_read(call, address + *count * sizeof item, &item, sizeof item))
            return EFAULT;
        if (!item)
            break;
    }
    *list = calloc(*count + 1, sizeof **list);
    for (size_t i = 0; *list && i < *count; i++) {
        call_read(call, address + i * sizeof item, &item, sizeof item);
        if (!((*list)[i] = hook_text(&call->guest->hook, item)))
            return EFAULT;
    }
    return *list ? 0 : ENOMEM;
}

/* The loader's variables must not act on QEMU. Its option for them splits at commas, though. */
static int read_environment(const struct call *call, uint64_t address, struct exec *exec)
{
    size_t count = 0;
    int cause = read_list(call, address, &exec->environment, &count);
    if (cause)
        return cause;
    exec->variables = calloc(count + 1, sizeof *exec->variables);
    if (!exec->variables)
        return ENOMEM;
    const char **kept = exec->environment, **moved = exec->variables;
    for (size_t i = 0; i < count; i++) {
        const char *variable = exec->environment[i];
        if (strncmp(variable, "LD_", 3) == 0 && strchr(variable, '=') && !strchr(variable, ','))
            *moved++ = variable;
        else
            *kept++ = variable;
    }
    *kept = NULL;
    return 0;
}

/* Turns the descriptor, path and flags of an execveat into one path. Returns 0 or an errno. */
static int join_path(const struct call *call, struct exec *exec, const char **path)
{
    int descriptor = (int)call->arguments[0], flags = (int)call->arguments[4];
    if (flags & ~(AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW))
        return EINVAL;
    struct stat status;
    if (fstatat(descriptor, *path, &status, flags) != 0)
        return errno;
    if (S_ISLNK(status.st_mode))
        return ELOOP;
    if (**path == '/' || descriptor == AT_FDCWD)
        return 0;
    int length = snprintf(exec->joined, sizeof exec->joined, DESCRIPTORS "%d%s%s", descriptor,
                          **path ? "/" : "", *path);
    *path = exec->joined;
    return length < PATH_MAX ? 0 : ENAMETOOLONG;
}

/* A file that has no name, such as a memfd, needs a descriptor that the exec leaves open. */
static const char *keep_open(struct exec *exec, const char *path)
{
    int opened = open(path, O_PATH | O_CLOEXEC);
    if (opened < 0)
        return path;
    exec->kept = fcntl(opened, F_DUPFD, STDERR_FILENO + 1);
    close(opened);
    (void)snprintf(exec->resolved, sizeof exec->resolved, DESCRIPTORS "%d", exec->kept);
    return exec->resolved;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Some paths mean another file to the new QEMU, or none: its own, and a descriptor's. */
static const char *true_path(const struct guest *guest, struct exec *exec, const char *path)
{
    char own[32];
    (void)snprintf(own, sizeof own, "/proc/%d/exe", getpid());
    if (strcmp(path, "/proc/self/exe") == 0 || strcmp(path, own) == 0)
        return guest->program;
    if (!starts_with(path, DESCRIPTORS) && !starts_with(path, "/dev/fd/"))
        return path;
    return realpath(path, exec->resolved) ? exec->resolved : keep_open(exec, path);
}

/* In both calls the arguments and the environment follow the path. */
static int prepare(struct call *call, struct exec *exec)
{
    struct rung_channel *channel = call->guest->channel;
    const uint64_t *given = call_subject(call);
    const char *path = hook_text(&call->guest->hook, given[0]);
    if (!path)
        return EFAULT;
    int cause = given == call->arguments ? 0 : join_path(call, exec, &path);
    if (cause)
        return cause;
    cause = rung_image_read(&exec->image, true_path(call->guest, exec, path));
    /* Whatever the host could run in our place would escape. */
    if ((cause == ENOEXEC && exec->image.machine) ||
        (!cause && (access(channel->emulator.qemu[exec->image.architecture], X_OK) != 0 ||
                    access(channel->emulator.channel, R_OK | W_OK) != 0))) {
        channel->refusals++;
        return ENOEXEC;
    }
    size_t count = 0;
    if (cause || (cause = read_list(call, given[1], &exec->arguments, &count)) ||
        (cause = read_environment(call, given[2], exec)))
        return cause;
    exec->words = rung_image_words(&exec->image, &channel->emulator, call->thread->number,
                                   exec->arguments, exec->variables);
    return exec->words ? 0 : ENOMEM;
}

int64_t serve_exec(struct call *call)
{
    struct exec exec = {.kept = -1};
    int cause = prepare(call, &exec);
    if (!cause) {
        timers_bequeath(call->guest);
        execve(exec.words[0], exec.words, (char **)exec.environment);
        cause = errno;
    }
    if (exec.kept >= 0)
        close(exec.kept);
    free(exec.words);
    free(exec.variables);
    free(exec.environment);
    free(exec.arguments);
    return -cause;
}
