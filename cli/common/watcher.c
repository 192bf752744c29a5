#include "watcher.h"

#include "command.h"
#include "number.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

static const struct timespec progress_interval = {.tv_nsec = 250000000};

/* timeout(1) and the like signal both a process and its group, which is one request. */
static const double echo_seconds = 0.1;

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static sigset_t watched_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

/* A job in the background must leave the terminal alone. */
static bool can_draw(void)
{
    const char *terminal = getenv("TERM");
    if (!isatty(STDERR_FILENO) || (terminal && strcmp(terminal, "dumb") == 0))
        return false;
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground <= 0 || foreground == getpgrp();
}

static void draw_progress(struct watcher *watcher)
{
    rung_cycle now = rung_simulation_now(watcher->simulation);
    double elapsed = seconds_now() - watcher->started_at;
    char share[16] = "";
    if (watcher->cycle_limit)
        (void)snprintf(share, sizeof share, " (%.0f%%)",
                       100 * (double)now / (double)watcher->cycle_limit);
    (void)fprintf(stderr, ERASE_LINE "cycle %s%s, %.0f s, %s", format_count(now).text, share,
                  elapsed,
                  format_scaled((double)(now - watcher->first_cycle) / elapsed, "cycles/s").text);
    watcher->has_line = true;
}

static void erase_progress(struct watcher *watcher)
{
    if (watcher->has_line)
        (void)fputs(ERASE_LINE, stderr);
    watcher->has_line = false;
}

static void answer_signal(struct watcher *watcher)
{
    if (watcher->signalled) {
        if (seconds_now() - watcher->signalled_at < echo_seconds)
            return;
        for (size_t i = 0; i < watcher->output_count; i++)
            rung_output_abandon(watcher->outputs[i]);
        _exit(STATUS_INTERRUPTED);
    }
    watcher->signalled = true;
    watcher->signalled_at = seconds_now();
    if (watcher->simulation)
        rung_simulation_pause(watcher->simulation);
    if (can_draw())
        (void)fputs(ERASE_LINE "Stopping; interrupt again to quit without a result.\n", stderr);
}

static void *watch(void *argument)
{
    struct watcher *watcher = argument;
    sigset_t signals = watched_signals();
    const struct timespec *timeout = isatty(STDERR_FILENO) ? &progress_interval : NULL;
    for (bool stopping = false; !stopping;) {
        siginfo_t news;
        bool signalled = sigtimedwait(&signals, &news, timeout) > 0;
        pthread_mutex_lock(&watcher->lock);
        stopping = watcher->stopping;
        if (stopping)
            watcher->signalled |= signalled && news.si_pid != getpid();
        else if (signalled)
            answer_signal(watcher);
        else if (watcher->simulation && !watcher->signalled && can_draw())
            draw_progress(watcher);
        pthread_mutex_unlock(&watcher->lock);
    }
    return NULL;
}

bool watcher_start(struct watcher *watcher, struct rung_error *error)
{
    *watcher = (struct watcher){.lock = PTHREAD_MUTEX_INITIALIZER};
    sigset_t signals = watched_signals();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    int cause = pthread_create(&watcher->thread, NULL, watch, watcher);
    return cause == 0 || host_error(error, "start a thread", cause);
}

void watcher_stop(struct watcher *watcher)
{
    pthread_mutex_lock(&watcher->lock);
    watcher->stopping = true;
    pthread_kill(watcher->thread, SIGINT); /* only wakes it, being blocked everywhere */
    pthread_mutex_unlock(&watcher->lock);
    pthread_join(watcher->thread, NULL);
    sigset_t signals = watched_signals();
    watcher->signalled |= sigtimedwait(&signals, NULL, &(struct timespec){0}) > 0;
}

void watcher_guard(struct watcher *watcher, const struct rung_output *output)
{
    pthread_mutex_lock(&watcher->lock);
    watcher->outputs[watcher->output_count++] = output;
    pthread_mutex_unlock(&watcher->lock);
}

void watcher_follow(struct watcher *watcher, struct rung_simulation *simulation,
                    rung_cycle cycle_limit)
{
    pthread_mutex_lock(&watcher->lock);
    erase_progress(watcher);
    watcher->simulation = simulation;
    watcher->cycle_limit = cycle_limit;
    watcher->first_cycle = simulation ? rung_simulation_now(simulation) : 0;
    watcher->started_at = seconds_now();
    pthread_mutex_unlock(&watcher->lock);
}

bool watcher_is_signalled(struct watcher *watcher)
{
    pthread_mutex_lock(&watcher->lock);
    bool signalled = watcher->signalled;
    pthread_mutex_unlock(&watcher->lock);
    return signalled;
}
