/*
 * A router has about one busy port in each stage, and the host cannot predict a loop that short.
 * So a squad of routers goes through a stage together, in one loop over all their busy ports.
 * Routers cannot affect each other within a cycle, so the order does not matter.
 */
#ifndef MODELS_NOC_WORKLIST_H
#define MODELS_NOC_WORKLIST_H

#include "bits.h"

enum {
    SQUAD_MAX = 8
};

struct router;

struct squad {
    struct router *routers[SQUAD_MAX];
    uint32_t lanes[SQUAD_MAX];
    size_t count;
    rung_cycle now;
};

RUNG_INLINE struct router *router_in(const struct rung_batch *batch, uint32_t lane)
{
    return (struct router *)(batch->states + lane * batch->stride);
}

/* Moves as many routers as fit from `awake` into the squad. */
RUNG_INLINE void squad_muster(struct squad *squad, const struct rung_batch *batch, uint64_t *awake)
{
    size_t count = 0;
    for (; *awake && count < SQUAD_MAX; *awake &= *awake - 1, count++) {
        uint32_t lane = lowest_bit(*awake);
        squad->routers[count] = router_in(batch, lane);
        squad->lanes[count] = lane;
    }
    squad->count = count;
    squad->now = batch->core->now;
}

struct chore {
    struct router *router;
    uint64_t ports;
};

struct worklist {
    struct chore *next, *end;
};

enum {
    WORKLIST_MAX = SQUAD_MAX * NOC_PORTS_MAX + 1
};

/* Room for two lists at a time. */
struct chore_space {
    struct chore first[WORKLIST_MAX], second[WORKLIST_MAX];
};

struct task {
    struct router *router;
    uint32_t port;
};

RUNG_INLINE struct worklist worklist_in(struct chore *chores)
{
    return (struct worklist){chores, chores};
}

/* An empty set is written too, and then overwritten, which saves a branch. */
RUNG_INLINE void worklist_add(struct worklist *work, struct router *router, uint64_t ports)
{
    *work->end = (struct chore){router, ports};
    work->end += ports != 0;
}

/* Takes one port of the first chore, and sends its other ports to the back. */
RUNG_INLINE bool worklist_take(struct worklist *work, struct task *task)
{
    if (work->next == work->end)
        return false;
    struct chore chore = *work->next++;
    worklist_add(work, chore.router, chore.ports & (chore.ports - 1));
    *task = (struct task){chore.router, lowest_bit(chore.ports)};
    return true;
}

#endif
