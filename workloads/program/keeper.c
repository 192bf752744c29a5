#include "keeper.h"

#include "census.h"

#include <dirent.h>
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Between two looks for processes that have ended, in nanoseconds */
enum {
    PAUSE = 10000000,
    PAUSE_PER_PROCESS = 200000,
    PAUSE_AFTER_KILL = 200000,
};

/* A worker is bound to one CPU. The child should have every CPU that any thread of ours has. */
static void widen_affinity(void)
{
    DIR *tasks = opendir("/proc/self/task");
    if (!tasks)
        return;
    cpu_set_t all, one;
    CPU_ZERO(&all);
    for (const struct dirent *task; (task = readdir(tasks));) {
        if (sched_getaffinity((pid_t)strtol(task->d_name, NULL, 10), sizeof one, &one) == 0)
            CPU_OR(&all, &all, &one);
    }
    closedir(tasks);
    sched_setaffinity(0, sizeof all, &all);
}

static int spawn(struct rung_keeper *keeper)
{
    /* The command blocks some signals and ignores one. The guest should not inherit that. */
    sigset_t none, ignored;
    sigemptyset(&none);
    sigemptyset(&ignored);
    sigaddset(&ignored, SIGXFSZ);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &ignored);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    int cause =
        posix_spawn(&keeper->child, keeper->words[0], NULL, &attributes, keeper->words, environ);
    posix_spawnattr_destroy(&attributes);
    return cause;
}

/* Sends the signal, unless it is 0, to each process that has not ended. Returns how many. */
static uint32_t sweep(struct rung_channel *channel, int signal)
{
    uint32_t living = 0;
    for (uint32_t process = 0; process < rung_channel_count(&channel->process_count); process++) {
        if (rung_census_has_ended(channel, process))
            continue;
        living++;
        if (signal && channel->processes[process].host_id)
            kill(channel->processes[process].host_id, signal);
    }
    return living;
}

static bool is_dismissed(struct rung_keeper *keeper, uint32_t living)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    long nanoseconds = deadline.tv_nsec + PAUSE + (long)living * PAUSE_PER_PROCESS;
    deadline =
        (struct timespec){deadline.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
    return sem_clockwait(&keeper->dismissed, CLOCK_MONOTONIC, &deadline) == 0;
}

static void *keep(void *argument)
{
    struct rung_keeper *keeper = argument;
    struct rung_channel *channel = keeper->channel;
    widen_affinity();
    pthread_mutex_lock(&channel->lifeline);
    int cause = keeper->cause = spawn(keeper);
    channel->processes[0].host_id = keeper->child;
    sem_post(&keeper->spawned);
    while (!cause && !is_dismissed(keeper, sweep(channel, 0)))
        continue;
    /* The lifeline cannot end a process that is stopped. */
    while (!cause && sweep(channel, SIGKILL))
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_AFTER_KILL}, NULL);
    pthread_mutex_unlock(&channel->lifeline);
    return NULL;
}

int rung_keeper_start(struct rung_keeper *keeper, char *const *words, struct rung_channel *channel)
{
    keeper->words = words;
    keeper->channel = channel;
    sem_init(&keeper->spawned, 0, 0);
    sem_init(&keeper->dismissed, 0, 0);
    int cause = pthread_create(&keeper->thread, NULL, keep, keeper);
    if (cause)
        return cause;
    while (sem_wait(&keeper->spawned) != 0)
        continue;
    if (keeper->cause) {
        pthread_join(keeper->thread, NULL);
        keeper->child = 0;
    }
    return keeper->cause;
}

int rung_keeper_join(struct rung_keeper *keeper, bool kills)
{
    int status = 0;
    if (!keeper->child)
        return status;
    siginfo_t news;
    while (!kills && waitid(P_PID, (id_t)keeper->child, &news, WEXITED | WNOWAIT) && errno == EINTR)
        continue;
    sem_post(&keeper->dismissed);
    pthread_join(keeper->thread, NULL);
    waitpid(keeper->child, &status, 0);
    keeper->child = 0;
    return status;
}
