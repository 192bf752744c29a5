/*
 * Runs a cpu.scheduler's program in laps, for models/chunks. Call these between runs of the
 * simulation. Each lap ends when the instructions that it was allowed have drained.
 */
#ifndef MODELS_THREADS_STEERING_H
#define MODELS_THREADS_STEERING_H

#include "program/source.h"

struct scheduler;

/* Before the first lap. From now on it runs only what it is allowed. Returns its program. */
struct rung_source *rung_steering_take_over(struct scheduler *scheduler);

/* Before the first lap: replaces its `fast_forward`. */
void rung_steering_skip(struct scheduler *scheduler, uint64_t instructions);

/* The last block of a lap overdraws the allowance, which the next lap makes up for. */
void rung_steering_allow(struct scheduler *scheduler, uint64_t instructions);

/* After a lap, before its statistics are read: the program has not ended, and can go on. */
void rung_steering_reopen(struct scheduler *scheduler);

/* Once they have been read: no later lap reports the skipped instructions again. */
void rung_steering_forget_skipped(struct scheduler *scheduler);

#endif
