#include "keeper.h"

#include <dirent.h>
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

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
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    int cause = posix_spawn_file_actions_adddup2(&actions, keeper->descriptor, keeper->descriptor);
    if (!cause)
        cause = posix_spawn(&keeper->child, keeper->words[0], &actions, &attributes, keeper->words,
                            environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return cause;
}

static void *keep(void *argument)
{
    struct rung_keeper *keeper = argument;
    widen_affinity();
    int cause = keeper->cause = spawn(keeper);
    sem_post(&keeper->spawned);
    siginfo_t news;
    while (!cause && waitid(P_PID, (id_t)keeper->child, &news, WEXITED | WNOWAIT) && errno == EINTR)
        continue;
    atomic_store(&keeper->has_ended, true);
    return NULL;
}

int rung_keeper_start(struct rung_keeper *keeper, char *const *words, int descriptor)
{
    keeper->words = words;
    keeper->descriptor = descriptor;
    sem_init(&keeper->spawned, 0, 0);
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
    if (kills && !atomic_load(&keeper->has_ended))
        kill(keeper->child, SIGKILL);
    pthread_join(keeper->thread, NULL);
    waitpid(keeper->child, &status, 0);
    keeper->child = 0;
    return status;
}
