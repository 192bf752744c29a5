/*
 * Measures a run in parts, and adds parts of several runs up to one result. A *lap* lasts until
 * nothing is left to happen. The run does not end there: its caller gives some unit more to do, and
 * starts the next lap. rung/chunks.h is built on this. It serves simulations with one thread.
 */
#ifndef RUNG_INTERNAL_LAPS_H
#define RUNG_INTERNAL_LAPS_H

#include <rung/result.h>

/*
 * Between two runs: calls `visit`, which may change any unit through rung_simulation_unit(), and
 * may do all that a hook may. False if a unit failed or memory ran out.
 */
bool rung_simulation_visit(struct rung_simulation *simulation, void (*visit)(void *), void *context,
                           struct rung_error *error);

enum rung_lap_end {
    RUNG_LAP_FAILED, /* also by a deadlock, or by a unit that stops the run or clears statistics */
    RUNG_LAP_PAUSED,
    RUNG_LAP_DONE,
};

/* Wakes every unit, and runs a lap. */
enum rung_lap_end rung_lap_run(struct rung_simulation *simulation, struct rung_error *error);

/* Moves the lap's length and statistics into a text of digits and spaces. Free it. */
char *rung_lap_take(struct rung_simulation *simulation, struct rung_error *error);

struct rung_merger;

/* For laps of this topology, which must outlive it. */
struct rung_merger *rung_merger_create(const struct rung_topology *topology,
                                       struct rung_error *error);
void rung_merger_destroy(struct rung_merger *merger);

/* Counters and cycles add up, peaks take the largest, and histograms join their samples. */
bool rung_merger_add(struct rung_merger *merger, const char *lap, struct rung_error *error);

/* Adds `scale` times the differences between two laps over the same work to the estimated error. */
bool rung_merger_compare(struct rung_merger *merger, const char *one, const char *other,
                         double scale, struct rung_error *error);

/* Sets the approximation's `error`. Valid until the merger is used again or destroyed. */
struct rung_result *rung_merger_result(struct rung_merger *merger,
                                       struct rung_approximation approximation,
                                       struct rung_merge_facts facts, struct rung_error *error);

#endif
