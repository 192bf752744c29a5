#include "steering.h"

#include "scheduler.h"

struct rung_source *rung_steering_take_over(struct scheduler *scheduler)
{
    scheduler->allowance = 0;
    return scheduler->source;
}

void rung_steering_skip(struct scheduler *scheduler, uint64_t instructions)
{
    scheduler->fast_forward = instructions;
}

void rung_steering_allow(struct scheduler *scheduler, uint64_t instructions)
{
    scheduler->allowance += (int64_t)instructions;
}

void rung_steering_reopen(struct scheduler *scheduler)
{
    scheduler->phase = PHASE_TIMED;
}

void rung_steering_forget_skipped(struct scheduler *scheduler)
{
    scheduler->passed = 0;
}
