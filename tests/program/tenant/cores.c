#include "tenant.h"

#include <errno.h>
#include <glob.h>
#include <pthread.h>
#include <rung/roi.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Prints the last line that starts so. */
static void show(const char *path, const char *start)
{
    char line[4096], last[4096] = "";
    FILE *file = fopen(path, "re");
    require(file);
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, start, strlen(start)) == 0)
            memcpy(last, line, sizeof last);
    }
    require(!fclose(file) && fputs(last, stdout) >= 0);
}

void run_census(char **words)
{
    (void)words;
    cpu_set_t set;
    glob_t folders;
    require(!sched_getaffinity(0, sizeof set, &set));
    require(!glob("/sys/devices/system/cpu/cpu[0-9]*/topology", 0, NULL, &folders));
    printf("%d %ld %ld %zu\n", CPU_COUNT(&set), sysconf(_SC_NPROCESSORS_ONLN),
           sysconf(_SC_NPROCESSORS_CONF), folders.gl_pathc);
    show("/proc/cpuinfo", "processor");
    show("/proc/stat", "cpu");
    show("/proc/self/status", "Cpus_allowed:");
    show("/sys/devices/system/cpu/cpu33/topology/thread_siblings", "");
}

static void *work_on(void *core)
{
    work();
    require(sched_getcpu() == *(int *)core);
    return NULL;
}

/* With 70 cores: two threads work on core 69, one by inheritance; and one on core 2. */
void run_pins(char **words)
{
    (void)words;
    int own = 69, other = 2;
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(70, &set);
    require(sched_setaffinity(0, sizeof set, &set) && errno == EINVAL);
    CPU_SET((size_t)own, &set);
    require(!sched_setaffinity(0, sizeof set, &set) && !sched_getaffinity(0, sizeof set, &set));
    require(CPU_COUNT(&set) == 1);
    rung_roi_begin();
    pthread_t heir, exile;
    pthread_attr_t attributes;
    CPU_ZERO(&set);
    CPU_SET((size_t)other, &set);
    require(!pthread_attr_init(&attributes) &&
            !pthread_attr_setaffinity_np(&attributes, sizeof set, &set));
    require(!pthread_create(&exile, &attributes, work_on, &other));
    require(!pthread_create(&heir, NULL, work_on, &own));
    work_on(&own);
    require(!pthread_join(heir, NULL) && !pthread_join(exile, NULL));
    rung_roi_end();
}
