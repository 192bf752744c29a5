/* Measures the host and the kernel. The figures are host time, and differ from run to run. */
#ifndef RUNG_INTERNAL_BENCH_H
#define RUNG_INTERNAL_BENCH_H

#include <rung/simulation.h>

#define RUNG_BENCH_REPEATS_MAX 1000
#define RUNG_BENCH_SECONDS_MAX 3600

/* What some repeats of a measurement gave. */
struct rung_spread {
    double median, min, max;
};

enum rung_barrier_kind {
    RUNG_BARRIER_LADDER,  /* the kernel's own, with empty phases */
    RUNG_BARRIER_PTHREAD, /* one pthread_barrier_wait() a phase */
    RUNG_BARRIER_BARE,    /* two workers release and acknowledge in one cache line: the limit */
};

struct rung_barrier_row {
    /* What to measure. `sync` and `scheduler` are for the ladder only. */
    enum rung_barrier_kind kind;
    enum rung_sync sync;
    enum rung_scheduler scheduler;
    uint32_t workers;

    /* What was found. */
    uint32_t threads;
    bool oversubscribed;            /* more threads than rung_bench_cpus() */
    struct rung_spread nanoseconds; /* a phase */
    struct rung_spread over_bare;   /* the ratio to the bare row in the same repeat, or zeros */
};

/* The CPUs that this process may use, by its affinity and its control group's quota. */
uint32_t rung_bench_cpus(void);

/*
 * Runs each row in turn for `seconds`, and does so `repeats` times. Fails if a ladder's workers
 * are ever in different iterations. There are ratios if a bare row has two CPUs to run on.
 */
bool rung_bench_barriers(struct rung_barrier_row *rows, size_t count, double seconds,
                         uint32_t repeats, struct rung_error *error);

struct rung_scaling_row {
    uint32_t threads; /* what to measure */

    /* Real runs, if the host has a CPU for each thread; else zeros. */
    struct rung_spread seconds, speedup;

    /* A projection, from a rehearsal on one thread and from the cost of a meeting on this host. */
    double projected_seconds, projected_speedup;
    double meeting_seconds, imbalance;
    uint64_t windows;
    uint32_t cut_links;
};

/*
 * Runs the topology for each row in turn, and does so `repeats` times. The first row must have one
 * thread. Fails if two runs give different results.
 */
bool rung_bench_scaling(const struct rung_topology *topology, const struct rung_options *options,
                        struct rung_scaling_row *rows, size_t count, uint32_t repeats,
                        struct rung_error *error);

#endif
