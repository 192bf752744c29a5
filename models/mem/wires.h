/* A bus's address or data wires, which serve one use at a time. */
#ifndef MODELS_MEM_WIRES_H
#define MODELS_MEM_WIRES_H

#include <rung/access.h>

/* Something that happens once it has had its turn on the wires. */
struct booking {
    rung_cycle due;
    uint64_t line; /* the number of a busy line, or 0 */
    struct rung_access message;
};

struct wires {
    RUNG_QUEUE(struct booking) bookings;
    rung_cycle free_at;
};

/* Wires serve in order of asking. Returns the cycle in which this use begins. */
static inline rung_cycle wires_reserve(struct wires *wires, rung_cycle now, uint32_t cycles)
{
    rung_cycle start = rung_later(now, wires->free_at);
    wires->free_at = start + cycles;
    return start;
}

/* Takes the first booking if it is due. */
static inline bool wires_take_due(struct wires *wires, rung_cycle now, struct booking *booking)
{
    const struct booking *first = rung_queue_front(&wires->bookings);
    if (!first || first->due > now)
        return false;
    *booking = *first;
    rung_queue_pop(&wires->bookings);
    return true;
}

static inline rung_cycle wires_next_due(const struct wires *wires)
{
    const struct booking *first = rung_queue_front(&wires->bookings);
    return first ? first->due : RUNG_IDLE;
}

#endif
