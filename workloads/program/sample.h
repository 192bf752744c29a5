/* A small made-up program, so that a machine can be tried with no QEMU and no file. */
#ifndef WORKLOADS_PROGRAM_SAMPLE_H
#define WORKLOADS_PROGRAM_SAMPLE_H

#include "source.h"

struct rung_source *rung_sample_open(uint32_t threads, uint64_t rounds, struct rung_error *error);

#endif
