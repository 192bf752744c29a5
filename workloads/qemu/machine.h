/* The files of /proc and /sys that describe the simulated machine: one package, one node. */
#ifndef WORKLOADS_QEMU_MACHINE_H
#define WORKLOADS_QEMU_MACHINE_H

#include "program/affinity.h"

#include <stdio.h>

#define CPU_FOLDER "/sys/devices/system/cpu"

struct view {
    const char *path;
    uint32_t cores;
    uint32_t core;                 /* that the path names, or RUNG_NONE */
    struct rung_affinity affinity; /* of the thread that looks */
};

typedef void view_writer(FILE *file, const struct view *view);

/* NULL for a file that stays the host's. */
view_writer *machine_writer_of(const char *path);

#endif
