/* Works out the command that runs a program under QEMU. */
#ifndef WORKLOADS_PROGRAM_LAUNCH_H
#define WORKLOADS_PROGRAM_LAUNCH_H

#include "image.h"

struct rung_launch {
    char **command; /* a copy */
    char **words;   /* QEMU's path first */
    char path[PATH_MAX];
    struct rung_image image;
};

/*
 * Fills in `emulator`. `channel` is the descriptor that the plug-in is to open. Call
 * rung_launch_finish() in any case.
 */
bool rung_launch_prepare(struct rung_launch *launch, struct rung_emulator *emulator,
                         const char *const *command, int channel, struct rung_error *error);
void rung_launch_finish(struct rung_launch *launch);

/* Says why a QEMU that has ended never loaded the plug-in, with its version. Returns false. */
bool rung_launch_blame_qemu(const struct rung_launch *launch, struct rung_error *error);

#endif
