/* A program under QEMU as a source. */
#ifndef WORKLOADS_PROGRAM_LIVE_H
#define WORKLOADS_PROGRAM_LIVE_H

#include "source.h"

/* Checks the program and finds QEMU. The program runs once the source is started. */
struct rung_source *rung_live_open(const char *const *command, struct rung_error *error);

#endif
