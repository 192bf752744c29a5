/* Asks the host's /proc how a live program's threads and processes are doing. */
#ifndef WORKLOADS_PROGRAM_CENSUS_H
#define WORKLOADS_PROGRAM_CENSUS_H

#include "channel.h"

/* What the latest survey found still holds while nothing stirs. All zero at first. */
struct rung_census {
    uint64_t survey, stirs;
    uint64_t doubted_at;      /* the head of the first thread that slept outside a system call */
    uint32_t doubted, doubts; /* that thread, and how often in a row it has been found so */
};

/* It also sets the process's `has_ended`. */
bool rung_census_has_ended(struct rung_channel *channel, uint32_t process);

bool rung_census_is_asleep(const struct rung_channel *channel, uint32_t thread);

/*
 * Whether every thread is stopped or sleeps in a system call, so that only an alarm or the world
 * outside can wake one. Linux makes a thread runnable within the call that wakes it, so none can be
 * on its way.
 */
bool rung_census_is_still(struct rung_census *census, struct rung_channel *channel);

#endif
