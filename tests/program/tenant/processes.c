#include "tenant.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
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

static void *spin(void *unused)
{
    for (_Atomic int count = 0;; count++)
        continue;
    return unused;
}

/* An hour goes by while a child is stopped. Its threads are then killed in their stride. */
void run_signals(char **words)
{
    (void)words;
    int ends[2], status = 0;
    require(!pipe(ends));
    pid_t child = fork();
    if (!child) {
        pthread_t thread;
        require(!pthread_create(&thread, NULL, spin, NULL) && write(ends[1], "x", 1) == 1);
        spin(NULL);
    }
    require(read(ends[0], &status, 1) == 1 && !kill(child, SIGSTOP));
    require(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));
    sleep(HOUR);
    require(!kill(child, SIGCONT) && !usleep(10) && !kill(child, SIGKILL));
    require(waitpid(child, &status, 0) == child && WTERMSIG(status) == SIGKILL);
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
