/* How much of the host this process may use. */
#ifndef RUNG_SYNC_CPUS_H
#define RUNG_SYNC_CPUS_H

#include <stdint.h>

/* The CPUs in the calling thread's affinity mask. */
uint32_t rung_allowed_cpus(void);

/*
 * The tightest CPU quota on a control group and its ancestors, in whole CPUs and at least 1, or
 * UINT32_MAX. `membership` is a file like /proc/self/cgroup, and `mount` like /sys/fs/cgroup.
 */
uint32_t rung_quota_cpus(const char *membership, const char *mount);

#endif
