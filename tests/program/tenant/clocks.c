/* These scenes expect a core that runs an instruction in a nanosecond, or a faster one. */
#include "tenant.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <rung/roi.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#define SECOND INT64_C(1000000000)

enum {
    OVERHEAD = 100000 /* nanoseconds, for the instructions around a wait */
};

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;
    require(!clock_gettime(clock, &now));
    return now.tv_sec * SECOND + now.tv_nsec;
}

static struct timespec in_an_hour(clockid_t clock)
{
    int64_t then = read_clock(clock) + HOUR * SECOND;
    return (struct timespec){then / SECOND, then % SECOND};
}

/* Whether so many seconds have passed since `*mark`, which moves to now. */
static bool took(int64_t *mark, int64_t seconds)
{
    int64_t before = *mark;
    *mark = read_clock(CLOCK_MONOTONIC);
    return *mark - before >= seconds * SECOND && *mark - before < seconds * SECOND + OVERHEAD;
}

/* Nine hours. */
void run_sleeps(char **words)
{
    (void)words;
    const struct timespec hour = {HOUR, 0};
    int ends[2];
    require(!pipe(ends));
    time_t date = time(NULL);
    int64_t mark = read_clock(CLOCK_MONOTONIC);
    require(!nanosleep(&hour, NULL) && took(&mark, HOUR));
    struct timespec then = in_an_hour(CLOCK_REALTIME);
    require(!clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &then, NULL) && took(&mark, HOUR));

    struct pollfd watched = {ends[0], POLLIN, POLLERR};
    require(!poll(&watched, 1, HOUR * 1000) && !watched.revents && took(&mark, HOUR));
    require(!ppoll(&watched, 1, &hour, NULL) && took(&mark, HOUR));
    fd_set set;
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    struct timeval rest = {HOUR, 0};
    require(!select(ends[0] + 1, &set, NULL, NULL, &rest) && took(&mark, HOUR));
    require(!FD_ISSET(ends[0], &set) && !rest.tv_sec);
    require(!epoll_wait(epoll_create1(0), &(struct epoll_event){0}, 1, HOUR * 1000) &&
            took(&mark, HOUR));

    sem_t empty;
    sem_init(&empty, 0, 0);
    then = in_an_hour(CLOCK_REALTIME);
    require(sem_timedwait(&empty, &then) && errno == ETIMEDOUT && took(&mark, HOUR));
    then = in_an_hour(CLOCK_MONOTONIC);
    require(sem_clockwait(&empty, CLOCK_MONOTONIC, &then) && errno == ETIMEDOUT &&
            took(&mark, HOUR));
    sigset_t none;
    sigemptyset(&none);
    require(sigtimedwait(&none, NULL, &hour) < 0 && errno == EAGAIN && took(&mark, HOUR));

    require(nanosleep(&(struct timespec){0, SECOND}, NULL) && errno == EINVAL && took(&mark, 0));
    struct timeval day;
    require(!gettimeofday(&day, NULL) && (day.tv_sec - date) / 2 == 9 * HOUR / 2);
    require((time(NULL) - date) / 2 == 9 * HOUR / 2);
    require(clock() < CLOCKS_PER_SEC / 100);
}

struct waker {
    sem_t semaphore;
    int ends[2];
    pthread_t sleeper;
};

static void *wake_thrice(void *argument)
{
    struct waker *waker = argument;
    sleep(1);
    sem_post(&waker->semaphore);
    sleep(1);
    require(write(waker->ends[1], "x", 1) == 1);
    sleep(1);
    pthread_kill(waker->sleeper, SIGUSR1);
    return NULL;
}

static void ignore(int signal)
{
    (void)signal;
}

/* Three seconds, of which the second and the third are the region. */
void run_early_wakes(char **words)
{
    (void)words;
    struct waker waker = {.sleeper = pthread_self()};
    pthread_t thread;
    require(!sem_init(&waker.semaphore, 0, 0) && !pipe(waker.ends));
    require(!sigaction(SIGUSR1, &(struct sigaction){.sa_handler = ignore}, NULL));
    struct timespec then = in_an_hour(CLOCK_REALTIME), rest = {HOUR, 0};
    int64_t mark = read_clock(CLOCK_MONOTONIC);
    require(!pthread_create(&thread, NULL, wake_thrice, &waker));
    require(!sem_timedwait(&waker.semaphore, &then));
    usleep(500000);
    rung_roi_begin();
    fd_set set;
    FD_ZERO(&set);
    FD_SET(waker.ends[0], &set);
    struct timeval left = {HOUR, 100000};
    require(select(waker.ends[0] + 1, &set, NULL, NULL, &left) == 1 && took(&mark, 2));
    require(left.tv_sec == HOUR - 1 && (left.tv_usec + 500) / 1000 == 600);
    rung_roi_end();
    rest.tv_nsec = SECOND / 2;
    require(nanosleep(&rest, &rest) && errno == EINTR && rest.tv_sec == HOUR - 1);
    require((rest.tv_nsec + OVERHEAD) / 1000000 == 500);
    pthread_join(thread, NULL);
}

/* Prints what the work took in nanoseconds: by the wall, on its core, and in a child. */
void run_stopwatch(char **words)
{
    (void)words;
    int64_t busy = read_clock(CLOCK_THREAD_CPUTIME_ID), wall = read_clock(CLOCK_MONOTONIC);
    work();
    wall = read_clock(CLOCK_MONOTONIC) - wall;
    sleep(1);
    busy = read_clock(CLOCK_PROCESS_CPUTIME_ID) - busy;
    pid_t child = fork();
    if (!child) {
        work();
        _exit(0);
    }
    struct rusage usage = {0};
    require(status_of(child) == 0 && !getrusage(RUSAGE_CHILDREN, &usage));
    printf("%jd %jd %jd\n", (intmax_t)wall, (intmax_t)busy,
           (intmax_t)usage.ru_utime.tv_usec * 1000);
}

/* Seven hours, the last in a second run of the scene. */
void run_timers(char **words)
{
    require(!sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL));
    if (*words) {
        pause();
        return;
    }
    int64_t mark = read_clock(CLOCK_MONOTONIC);
    require(alarm(3 * HOUR) == 0 && sleep(HOUR) == 0 && alarm(HOUR) == 2 * HOUR);
    require(pause() < 0 && took(&mark, 2 * HOUR));

    int descriptor = timerfd_create(CLOCK_MONOTONIC, 0);
    struct itimerspec setting = {{HOUR, 0}, in_an_hour(CLOCK_MONOTONIC)};
    require(!timerfd_settime(descriptor, TFD_TIMER_ABSTIME, &setting, NULL));
    uint64_t count = 0;
    require(read(descriptor, &count, 8) == 8 && count == 1 && took(&mark, HOUR));
    nanosleep(&(struct timespec){2 * HOUR, OVERHEAD / 2}, NULL);
    require(read(descriptor, &count, 8) == 8 && count == 2);
    require(took(&mark, 2 * HOUR) && !timerfd_gettime(descriptor, &setting));
    require(setting.it_interval.tv_sec == HOUR && setting.it_value.tv_sec == HOUR - 1);
    close(descriptor);

    timer_t timer;
    require(!timer_create(CLOCK_REALTIME, NULL, &timer));
    require(!timer_settime(timer, 0, &(struct itimerspec){.it_value = {HOUR, 0}}, NULL));
    require(sleep(2 * HOUR) >= HOUR - 1 && took(&mark, HOUR));
    alarm(HOUR);
    require(!execl("/proc/self/exe", "tenant", "timers", "again", NULL));
}
