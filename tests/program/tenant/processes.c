#include "tenant.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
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

/* Returns only the errno of a failure. */
static int become_leaf_at(int descriptor, const char *path, int flags, const char *word)
{
    const char *words[] = {"tenant", "leaf", word, NULL};
    execveat(descriptor, path, (char *const *)words, environ, flags);
    return errno;
}

static void start_leaf_at(int descriptor, const char *path, int flags, const char *word)
{
    pid_t child = fork();
    if (!child)
        _exit(become_leaf_at(descriptor, path, flags, word));
    require(status_of(child) == 0);
}

/* Starts itself by descriptors, the last of a file that has no name. It needs the link ./tenant. */
void run_descriptors(char **words)
{
    (void)words;
    int folder = open(".", O_RDONLY | O_CLOEXEC), file = open("tenant", O_RDONLY | O_CLOEXEC);
    require(become_leaf_at(folder, "missing", 0, "") == ENOENT);
    require(become_leaf_at(file, "", 0, "") == ENOENT);
    require(become_leaf_at(file, "tenant", 0, "") == ENOTDIR);
    require(become_leaf_at(999, "tenant", 0, "") == EBADF);
    require(become_leaf_at(folder, "tenant", AT_SYMLINK_NOFOLLOW, "") == ELOOP);
    require(become_leaf_at(folder, "tenant", AT_REMOVEDIR, "") == EINVAL);
    start_leaf_at(AT_FDCWD, "tenant", 0, "here");
    require(!chdir("/"));
    start_leaf_at(folder, "tenant", 0, "folder");
    start_leaf_at(file, "", AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW, "file");

    int copy = memfd_create("copy", MFD_CLOEXEC);
    require(sendfile(copy, file, NULL, INT32_MAX) > 0);
    fexecve(copy, (char *const *)(const char *[]){"tenant", "leaf", "memory", NULL}, environ);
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
