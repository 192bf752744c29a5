/* QEMU would hand an exec to the host. Here it starts QEMU anew, and the thread's stream goes on.
 */
#include "calls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct exec {
    struct rung_image image;
    char path[PATH_MAX];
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
static int read_environment(const struct call *call, struct exec *exec)
{
    size_t count = 0;
    int cause = read_list(call, call->arguments[2], &exec->environment, &count);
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

/* Some paths mean another file to the new QEMU, or none: its own, and a descriptor's that closes.
 */
static const char *true_path(const struct guest *guest, struct exec *exec, const char *path)
{
    char own[32];
    (void)snprintf(own, sizeof own, "/proc/%d/exe", getpid());
    if (strcmp(path, "/proc/self/exe") == 0 || strcmp(path, own) == 0)
        return guest->program;
    bool is_descriptor = strncmp(path, "/proc/self/fd/", 14) == 0;
    return is_descriptor && realpath(path, exec->path) ? exec->path : path;
}

static int prepare(const struct call *call, struct exec *exec)
{
    struct rung_channel *channel = call->guest->channel;
    const char *path = hook_text(&call->guest->hook, call->arguments[0]);
    if (!path)
        return EFAULT;
    int cause = rung_image_read(&exec->image, true_path(call->guest, exec, path));
    /* Whatever the host could run in our place would escape. */
    if ((cause == ENOEXEC && exec->image.machine) ||
        (!cause && (access(channel->emulator.qemu[exec->image.architecture], X_OK) != 0 ||
                    access(channel->emulator.channel, R_OK | W_OK) != 0))) {
        channel->refusals++;
        return ENOEXEC;
    }
    size_t count = 0;
    if (cause || (cause = read_list(call, call->arguments[1], &exec->arguments, &count)) ||
        (cause = read_environment(call, exec)))
        return cause;
    exec->words = rung_image_words(&exec->image, &channel->emulator, call->thread->number,
                                   exec->arguments, exec->variables);
    return exec->words ? 0 : ENOMEM;
}

int64_t serve_exec(struct call *call)
{
    struct exec exec = {0};
    int cause = prepare(call, &exec);
    if (!cause) {
        timers_bequeath(call->guest);
        execve(exec.words[0], exec.words, (char **)exec.environment);
        cause = errno;
    }
    free(exec.words);
    free(exec.variables);
    free(exec.environment);
    free(exec.arguments);
    return -cause;
}
