/*
 * Names a link whose oldest message has waited too long while the rest of the model moves. Sends
 * and takes do nothing for it: a few times in each `limit` cycles it marks the oldest message of
 * every link, and sees which of its earlier marks are still there. Each rank watches the links that
 * it receives on, and during a look knows the overdue ones of all.
 */
#ifndef RUNG_OBSERVE_WATCHDOG_H
#define RUNG_OBSERVE_WATCHDOG_H

#include "engine/simulation.h"

#include <rung/observer.h>

struct rung_watchdog {
    struct rung_watchdog_options options;
    rung_cycle interval, next_look;
    rung_cycle *since; /* by link: the look that first saw its oldest message waiting, or 0 */
    bool *is_told;     /* by link */
    bool *is_blocked;  /* by unit: one of its outputs is overdue */
    uint32_t warnings;
};

void rung_watchdog_init(struct rung_watchdog *watchdog,
                        const struct rung_watchdog_options *options);
void rung_watchdog_finish(struct rung_watchdog *watchdog);

/* Collective. */
bool rung_watchdog_look(struct rung_watchdog *watchdog, struct rung_simulation *simulation);

/* Carries the marks over a move to another crew. */
void rung_watchdog_move(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                        bool has_moved);

/* Takes over a wait that a checkpoint holds. False if memory runs out. */
bool rung_watchdog_restore(struct rung_watchdog *watchdog, const struct rung_plan *plan,
                           uint32_t link, rung_cycle since);

#endif
