/* Works out the command that runs a program under QEMU. */
#ifndef WORKLOADS_PROGRAM_LAUNCH_H
#define WORKLOADS_PROGRAM_LAUNCH_H

#include <rung/base.h>

struct rung_launch {
    char **words; /* QEMU's path first; ended by NULL */
    size_t count;
    const char *program; /* one of the words */
    uint8_t stack_pointer;
};

/* `channel` is the descriptor that the plug-in gets. Call rung_launch_finish() in any case. */
bool rung_launch_prepare(struct rung_launch *launch, const char *const *command, int channel,
                         struct rung_error *error);
void rung_launch_finish(struct rung_launch *launch);

/* Says why a QEMU that has ended never loaded the plug-in, with its version. Returns false. */
bool rung_launch_blame_qemu(const struct rung_launch *launch, struct rung_error *error);

#endif
