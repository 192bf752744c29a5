#include "sync/cpus.h"

#include "sync/ladder.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The most that Linux can be built for; one cpu_set_t holds too few. */
enum {
    CPUS_MAX = 8192
};

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

uint32_t rung_allowed_cpus(void)
{
    cpu_set_t sets[CPUS_MAX / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof sets, sets) != 0)
        return 1;
    return (uint32_t)CPU_COUNT_S(sizeof sets, sets);
}

/* The number at `position` in a one-line file, or 0 for a word such as "max" or no such file. */
static long long read_number(const char *folder, const char *name, int position)
{
    char text[PATH_MAX];
    if (snprintf(text, sizeof text, "%s/%s", folder, name) >= (int)sizeof text)
        return 0;
    FILE *file = fopen(text, "re");
    if (!file)
        return 0;
    char *rest = fgets(text, sizeof text, file);
    (void)fclose(file);
    long long number = 0;
    for (int i = 0; rest && i <= position; i++)
        number = strtoll(rest, &rest, 10);
    return number;
}

/* Rounds down: a worker that is throttled for part of each period holds up all the others. */
static uint32_t folder_quota(const char *folder, bool unified)
{
    long long quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (quota <= 0)
        return UINT32_MAX;
    long long period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
    if (period <= 0 || quota / period > CPUS_MAX)
        return UINT32_MAX;
    return quota < period ? 1 : (uint32_t)(quota / period);
}

/* Walks up to the mount point, which is also where a container sees its own group. */
static uint32_t group_quota(const char *mount, const char *group, bool unified)
{
    char folder[PATH_MAX];
    int length = snprintf(folder, sizeof folder, "%s%s%s", mount, unified ? "" : "/cpu", group);
    if (length >= (int)sizeof folder)
        return UINT32_MAX;
    char *below_mount = folder + length - strlen(group);
    uint32_t cpus = folder_quota(folder, unified);
    for (char *slash = strrchr(below_mount, '/'); slash; slash = strrchr(below_mount, '/')) {
        *slash = '\0';
        cpus = smaller(cpus, folder_quota(folder, unified));
    }
    return cpus;
}

static bool lists_cpu(char *controllers)
{
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), "cpu") == 0)
            return true;
    }
    return false;
}

uint32_t rung_quota_cpus(const char *membership, const char *mount)
{
    uint32_t cpus = UINT32_MAX;
    FILE *file = fopen(membership, "re");
    if (!file)
        return cpus;
    /* Each line reads ID:CONTROLLERS:GROUP, with no controllers in version 2. */
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group)
            continue;
        bool unified = controllers[0] == '\0';
        if (unified || lists_cpu(controllers))
            cpus = smaller(cpus, group_quota(mount, group, unified));
    }
    (void)fclose(file);
    return cpus;
}

uint32_t rung_usable_cpus(void)
{
    return smaller(rung_allowed_cpus(), rung_quota_cpus("/proc/self/cgroup", "/sys/fs/cgroup"));
}
