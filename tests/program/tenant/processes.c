#include "tenant.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void run_leaf(char **words)
{
    work();
    for (; *words; words++)
        printf("[%s]", *words);
    printf("%s\n", getenv("LD_WORD") ? getenv("LD_WORD") : "");
}

static void *idle(void *unused)
{
    pause();
    return unused;
}

static void *become_leaf(void *unused)
{
    execle("/proc/self/exe", "tenant", "leaf", "last", NULL,
           (const char *[]){"LD_WORD=kept", NULL});
    return unused;
}

/* Four processes, each of which does the work once. It needs ./script and ./foreign. */
void run_tree(char **words)
{
    (void)words;
    pid_t child = fork();
    if (!child) {
        work();
        _exit(5);
    }
    require(status_of(child) == 5);

    child = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (!child) {
        execl("/proc/self/exe", "tenant", "leaf", "a b", "", NULL);
        _exit(1);
    }
    require(status_of(child) == 0);

    char name[] = "ignored", argument[] = "-x";
    require(posix_spawn(&child, "./script", NULL, NULL, (char *[]){name, argument, NULL},
                        environ) == 0);
    require(status_of(child) == 0);

    require(execl("./missing", "missing", NULL) < 0 && errno == ENOENT);
    require(execl("./foreign", "foreign", NULL) < 0 && errno == ENOEXEC);
    pthread_t thread;
    require(!pthread_create(&thread, NULL, idle, NULL));
    require(!pthread_create(&thread, NULL, become_leaf, NULL));
    pthread_join(thread, NULL);
    require(false);
}

/* An orphan in a session of its own, which ignores what signals it can, leaves its number. */
void run_daemon(char **words)
{
    (void)words;
    if (fork() != 0 || setsid() < 0 || fork() != 0)
        return;
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    closefrom(0);
    FILE *file = fopen("pid.new", "we");
    require(file && fprintf(file, "%d", getpid()) > 0 && !fclose(file) &&
            !rename("pid.new", "pid"));
    idle(NULL);
}
