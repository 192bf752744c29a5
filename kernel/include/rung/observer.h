/*
 * Sees inside a run: traces, logs, samples and a watchdog. docs/debugging.md describes what they
 * write. None changes the result, and none depends on threads or ranks.
 *
 * Create an observer, put it in the options of one simulation, run that, and finish the observer
 * before the simulation is destroyed. The streams stay the caller's.
 *
 * Over ranks, creating and finishing are collective. All ranks give the same options, but only the
 * streams of rank 0 count, and only there is `warn` called.
 */
#ifndef RUNG_OBSERVER_H
#define RUNG_OBSERVER_H

#include <rung/simulation.h>

enum rung_trace_format {
    RUNG_TRACE_VCD,
    RUNG_TRACE_CHROME,
};

struct rung_trace_options {
    FILE *file; /* of sends, takes and logged lines; or NULL */
    enum rung_trace_format format;
    FILE *log;                /* of logged lines alone, as text; or NULL */
    const char *const *units; /* patterns, ended by NULL; or NULL for all */
    rung_cycle from, to;      /* cycles `from` to `to` - 1; a `to` of 0 means no limit */
    RUNG_RESERVED_(4);
};

struct rung_sample_options {
    FILE *file; /* for CSV, or NULL */
    rung_cycle every;
    const char *const *units; /* patterns, ended by NULL; or NULL for the totals of each array */
    rung_cycle from;          /* no row for an earlier cycle, except the last */
    RUNG_RESERVED_(2);
};

struct rung_watchdog_options {
    rung_cycle limit; /* on the wait of a link's oldest message; 0 for no watchdog */
    void (*warn)(void *context, const char *text); /* or NULL, to fail the run instead */
    void *context;
    RUNG_RESERVED_(2);
};

/* All zero observes nothing. */
struct rung_observer_options {
    struct rung_trace_options trace;
    struct rung_sample_options sample;
    struct rung_watchdog_options watchdog;
    struct rung_ranks *ranks; /* the simulation's */
    RUNG_RESERVED_(7);
};

/* Refuses a pattern that matches no unit. The topology must outlive the result. */
RUNG_API struct rung_observer *rung_observer_create(const struct rung_topology *topology,
                                                    const struct rung_observer_options *options,
                                                    struct rung_error *error);

/*
 * Writes the last of each stream, also after a run that failed. A stream that cannot be written
 * fails the run, or this call.
 */
RUNG_API bool rung_observer_finish(struct rung_observer *observer,
                                   struct rung_simulation *simulation, struct rung_error *error);

/* Accepts NULL. */
RUNG_API void rung_observer_destroy(struct rung_observer *observer);

/* A limit far beyond the topology's latencies and periods, at which watching costs nothing. */
RUNG_API rung_cycle rung_watchdog_default_limit(const struct rung_topology *topology);

#endif
