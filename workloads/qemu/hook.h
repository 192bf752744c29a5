/*
 * All that the plug-in takes from QEMU beyond its API. That shows a system call, but can change
 * neither its arguments nor its result. So we turn QEMU's own calls of do_syscall() to a function
 * of ours, in the process's copy of the code. This needs an x86-64 host, and a QEMU that exports
 * its symbols, as 7.2 does. Without them, onlooker.c makes do with the API.
 */
#ifndef WORKLOADS_QEMU_HOOK_H
#define WORKLOADS_QEMU_HOOK_H

#include <rung/base.h>

enum {
    QEMU_RESTART = -512 /* a result: a signal's handler runs first, and the call is made again */
};

/* Returns the result or a negative errno. Both guests have the host's numbers and layouts. */
typedef int64_t hook_call(void *cpu, int number, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t,
                          uint64_t, uint64_t, uint64_t);

struct hook {
    hook_call *call; /* QEMU's own */
    int (*check_range)(uint64_t address, uint64_t size, int access);
    int (*host_signal)(int signal); /* that stands for one of the guest's */
    char *const *base;              /* of the guest's memory */
    const char *const *program;
};

/* On failure QEMU is as it was, and `hook` is all zero. */
bool hook_install(struct hook *hook, hook_call *replacement);

/* Each fails where the guest's own access would, and always without a hook. */
bool hook_read(const struct hook *hook, uint64_t address, void *bytes, size_t size);
bool hook_write(const struct hook *hook, uint64_t address, const void *bytes, size_t size);
const char *hook_text(const struct hook *hook, uint64_t address);

#endif
