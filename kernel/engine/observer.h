/*
 * How something outside the engine follows a run without changing it. An observer can *tap* units,
 * whose links are then planned as mail and noted in their clusters' journals, and can *look* at the
 * run between two cycles of its choice. Unlike a pause, a look calls no unit's `work`.
 */
#ifndef RUNG_ENGINE_OBSERVER_H
#define RUNG_ENGINE_OBSERVER_H

#include <rung/simulation.h>

struct rung_plan;

enum rung_unit_order {
    RUNG_ORDER_DECLARED,
    RUNG_ORDER_REVERSED,
    RUNG_ORDER_SHUFFLED,
};

/* The scheduler makes the calls, between steps. One that returns false has set the run's failure.
 */
struct rung_observer {
    struct rung_ranks *ranks; /* the simulation's; `collect` and `look` are then collective */
    const bool *tapped;       /* by unit, or NULL */
    bool taps_links, taps_logs;
    rung_cycle from, to; /* only cycles from `from` to `to` - 1 are noted */
    enum rung_unit_order order;

    /* If any unit is tapped: after each step, even one that failed. It must empty the journals. */
    bool (*collect)(struct rung_observer *observer, struct rung_simulation *simulation);

    /* At the start of cycle `next_look`, unless nothing is left to happen. It must advance that. */
    rung_cycle next_look;
    bool (*look)(struct rung_observer *observer, struct rung_simulation *simulation);

    /* Before and after the run moves to another crew. May be NULL. */
    void (*move)(struct rung_observer *observer, struct rung_simulation *simulation,
                 bool has_moved);

    /*
     * For checkpoints; may be NULL. By link, the cycle since which its oldest message is known to
     * have waited on this rank, or 0. The first may return NULL for all zeros; the second fails
     * without memory.
     */
    const rung_cycle *(*waits)(struct rung_observer *observer, const struct rung_plan *plan);
    bool (*restore_wait)(struct rung_observer *observer, const struct rung_plan *plan,
                         uint32_t link, rung_cycle since);
};

#endif
