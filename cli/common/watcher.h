/*
 * A thread that answers SIGINT and SIGTERM and draws the progress line, so that no signal handler
 * is needed. The first signal pauses the simulation; a second ends the process at once.
 */
#ifndef CLI_WATCHER_H
#define CLI_WATCHER_H

#include <pthread.h>
#include <rung/output.h>
#include <rung/simulation.h>

enum {
    WATCHER_OUTPUTS_MAX = 4
};

struct watcher {
    pthread_t thread;
    pthread_mutex_t lock; /* over all that follows */
    struct rung_simulation *simulation;
    const struct rung_output *outputs[WATCHER_OUTPUTS_MAX];
    size_t output_count;
    rung_cycle first_cycle, cycle_limit;
    double started_at, signalled_at;
    bool signalled, has_line, stopping;
};

/* Host time in seconds, from an arbitrary start. */
double seconds_now(void);

/* Call it before any other thread starts: they must inherit the signals that it blocks. */
bool watcher_start(struct watcher *watcher, struct rung_error *error);

/* From then on, watcher_is_signalled() counts even a signal that had not been answered yet. */
void watcher_stop(struct watcher *watcher);

/* Adds a file to abandon on a second signal. Accepts NULL. */
void watcher_guard(struct watcher *watcher, const struct rung_output *output);

/* The simulation to draw the progress of and to pause, or NULL. */
void watcher_follow(struct watcher *watcher, struct rung_simulation *simulation,
                    rung_cycle cycle_limit);

/* Ask before each run: a signal that came between two runs may have paused neither. */
bool watcher_is_signalled(struct watcher *watcher);

#endif
