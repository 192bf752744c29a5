/*
 * The part of the engine that inlines into a unit. Nothing here is for a unit's author to name,
 * but its layout belongs to the plug-in ABI.
 *
 * A link works in one of two ways, which the engine picks and no unit can tell apart:
 *
 * - A *ring* joins two ports of one cluster. Each slot's stamp says when its message arrives or,
 *   with RUNG_SLOT_EMPTY, when the sender may use it again. A hop touches one slot.
 * - *Mail* serves every other link: those of long arrays, cut links and slow ones. The sender's
 *   outlet counts credits, and letters and credits wait in a calendar until they are due. An idle
 *   link holds no buffer, which keeps half a million of them small.
 *
 * All of it lies in one mapping per cluster that starts with the core, so a 32-bit count of
 * 8-byte words, a *spot*, can stand for a pointer.
 */
#ifndef RUNG_CORE_H
#define RUNG_CORE_H

#include <rung/base.h>

#define RUNG_WHEEL_TURNS 256
#define RUNG_SLOT_EMPTY (UINT64_C(1) << 63)

/* A struct, so that the compiler knows that waking a unit changes no stamp. */
struct rung_awake {
    uint64_t units;
};

struct rung_core {
    rung_cycle now;

    /* By inlet: whether a letter can be taken now, and the spot of the newest that has arrived. */
    uint64_t *ready;
    uint32_t *newest;

    bool is_logging;

    /* The wheel has a turn for each of the next cycles, and in each turn a bit for each unit. A
     * turn's marks have a bit for each 2^mark_shift words, set if a unit in them is awake. */
    uint32_t mark_shift;
    uint64_t marks[RUNG_WHEEL_TURNS];
    struct rung_awake *turns[RUNG_WHEEL_TURNS];
};

/* The message follows. */
struct rung_slot {
    uint64_t stamp;
    uint32_t bell; /* the receiver's; the sender's while it awaits the slot */
    int16_t next;  /* words to the following slot */
    uint8_t latency;
    uint8_t flags;
};

enum {
    RUNG_SLOT_AWAITED = 1,  /* the sender found it full */
    RUNG_SLOT_PROMOTED = 2, /* it came to the front of a wide link in the cycle of its stamp */
    RUNG_SLOT_WIDER = 4,    /* the flags count the link's width, less one, in steps of this */
};

struct rung_outlet {
    rung_cycle sent_at;
    uint32_t sends_left; /* in the cycle `sent_at` */
    uint32_t credits;
    uint32_t route; /* 0 if the port is open */
    uint32_t inlet;
    uint32_t sender, receiver;
};

/* The message follows. */
struct rung_letter {
    uint32_t next; /* an inlet's letters form a circle: after the newest comes the oldest */
    uint32_t outlet;
    uint32_t route;
    uint32_t receiver;
};

struct rung_port {
    struct rung_core *core;
    uint32_t slot; /* the spot of the ring's next slot, or 0 for mail */
    union {
        uint32_t bell;   /* of a ring: this end's */
        uint32_t inlet;  /* of a mail input; inlet 0 is never ready */
        uint32_t outlet; /* of a mail output: a spot */
    };
};

/* A short array is a row of single ports. A long one has only mail, and a bitmap to walk. */
#define RUNG_SHORT_ARRAY_MAX 4

struct rung_ports {
    struct rung_core *core;
    uint32_t first; /* the spot of a short array's ports; an inlet, or an outlet's spot */
    uint32_t count;
};

RUNG_API void rung_ring_blocked(const struct rung_port *port);
RUNG_API void rung_ring_pace_sender(struct rung_slot *slot, rung_cycle now);
/* The port has already moved on from `slot`. */
RUNG_API void rung_ring_take_slowly(struct rung_port *port, struct rung_slot *slot);
RUNG_API void rung_mail_too_soon(struct rung_core *core, const struct rung_outlet *outlet);
/* Returns where the message's `size` bytes go. Any bytes of the link beyond them are zero. */
RUNG_API void *rung_mail_post(struct rung_core *core, struct rung_outlet *outlet, size_t size)
    __attribute__((returns_nonnull));
RUNG_API void rung_mail_expect(struct rung_core *core, const struct rung_outlet *outlet,
                               rung_cycle cycle);
RUNG_API void rung_mail_take(struct rung_core *core, uint32_t inlet, const void *port);

RUNG_INLINE void *rung_core_at(struct rung_core *core, size_t spot)
{
    return (uint64_t *)core + spot;
}

/* `cycle` lies less than RUNG_WHEEL_TURNS ahead. */
RUNG_INLINE void rung_core_wake_word(struct rung_core *core, size_t word, uint64_t units,
                                     rung_cycle cycle)
{
    size_t turn = cycle % RUNG_WHEEL_TURNS;
    core->turns[turn][word].units |= units;
    core->marks[turn] |= UINT64_C(1) << (word >> core->mark_shift);
}

RUNG_INLINE void rung_core_wake(struct rung_core *core, uint32_t unit, rung_cycle cycle)
{
    rung_core_wake_word(core, unit / 64, UINT64_C(1) << unit % 64, cycle);
}

/* A *bell* is a unit's number and its mark, worked out beforehand for a twentieth of a hop. */
#define RUNG_BELL_UNITS_MAX (UINT32_C(1) << 26)

RUNG_INLINE uint32_t rung_core_bell(const struct rung_core *core, uint32_t unit)
{
    return unit * 64 + (unit / 64 >> core->mark_shift);
}

RUNG_INLINE void rung_core_wake_bell(struct rung_core *core, uint32_t bell, rung_cycle cycle)
{
    size_t turn = cycle % RUNG_WHEEL_TURNS;
    core->marks[turn] |= UINT64_C(1) << bell % 64;
    uint32_t unit = bell / 64;
    core->turns[turn][unit / 64].units |= UINT64_C(1) << unit % 64;
}

RUNG_INLINE bool rung_mail_is_ready(const struct rung_core *core, uint32_t inlet)
{
    return (core->ready[inlet / 64] >> inlet % 64) & 1;
}

RUNG_INLINE const void *rung_mail_peek(struct rung_core *core, uint32_t inlet)
{
    if (!rung_mail_is_ready(core, inlet))
        return NULL;
    const struct rung_letter *newest =
        (const struct rung_letter *)rung_core_at(core, core->newest[inlet]);
    return (const struct rung_letter *)rung_core_at(core, newest->next) + 1;
}

RUNG_INLINE bool rung_mail_has_room(struct rung_core *core, const struct rung_outlet *outlet)
{
    if (RUNG_UNLIKELY(outlet->credits == 0))
        return false;
    if (RUNG_UNLIKELY(outlet->sent_at == core->now && outlet->sends_left == 0)) {
        rung_mail_too_soon(core, outlet);
        return false;
    }
    return true;
}

RUNG_INLINE void *rung_mail_claim(struct rung_core *core, struct rung_outlet *outlet, size_t size)
{
    return rung_mail_has_room(core, outlet) ? rung_mail_post(core, outlet, size) : NULL;
}

RUNG_INLINE struct rung_slot *rung_port_slot(const struct rung_port *port)
{
    return (struct rung_slot *)rung_core_at(port->core, port->slot);
}

RUNG_INLINE struct rung_outlet *rung_port_outlet(const struct rung_port *port)
{
    return (struct rung_outlet *)rung_core_at(port->core, port->outlet);
}

RUNG_INLINE struct rung_slot *rung_slot_after(struct rung_slot *slot)
{
    return (struct rung_slot *)((uint64_t *)slot + slot->next);
}

/* Returns the port's new slot. */
RUNG_INLINE struct rung_slot *rung_port_advance(struct rung_port *port)
{
    size_t spot = port->slot + (size_t)rung_port_slot(port)->next;
    port->slot = (uint32_t)spot;
    return (struct rung_slot *)rung_core_at(port->core, spot);
}

/* As signed numbers, the stamps of empty slots lie below all others. */
RUNG_INLINE bool rung_slot_is_free(const struct rung_slot *slot, rung_cycle now)
{
    return (int64_t)slot->stamp <= (int64_t)(now + RUNG_SLOT_EMPTY);
}

RUNG_INLINE const void *rung_port_peek(const struct rung_port *port)
{
    if (RUNG_UNLIKELY(!port->slot))
        return rung_mail_peek(port->core, port->inlet);
    const struct rung_slot *slot = rung_port_slot(port);
    return slot->stamp <= port->core->now ? slot + 1 : NULL;
}

RUNG_INLINE bool rung_port_has_message(const struct rung_port *port)
{
    if (RUNG_UNLIKELY(!port->slot))
        return rung_mail_is_ready(port->core, port->inlet);
    return rung_port_slot(port)->stamp <= port->core->now;
}

RUNG_INLINE void rung_port_take(struct rung_port *port)
{
    if (RUNG_UNLIKELY(!port->slot)) {
        rung_mail_take(port->core, port->inlet, port);
        return;
    }
    rung_cycle now = port->core->now;
    struct rung_slot *slot = rung_port_slot(port);
    const struct rung_slot *following = rung_port_advance(port);
    if (RUNG_UNLIKELY(slot->stamp > now || slot->flags % RUNG_SLOT_WIDER ||
                      following->stamp <= now))
        rung_ring_take_slowly(port, slot);
    else
        slot->stamp = now + RUNG_SLOT_EMPTY + slot->latency;
}

RUNG_INLINE bool rung_port_has_room(const struct rung_port *port)
{
    if (RUNG_UNLIKELY(!port->slot))
        return rung_mail_has_room(port->core, rung_port_outlet(port));
    if (RUNG_UNLIKELY(!rung_slot_is_free(rung_port_slot(port), port->core->now))) {
        rung_ring_blocked(port);
        return false;
    }
    return true;
}

/* Sends a message, and returns where the caller must put its `size` bytes; or NULL for no room. */
RUNG_INLINE void *rung_port_claim(struct rung_port *port, size_t size)
{
    if (RUNG_UNLIKELY(!port->slot))
        return rung_mail_claim(port->core, rung_port_outlet(port), size);
    if (!rung_port_has_room(port))
        return NULL;
    struct rung_core *core = port->core;
    struct rung_slot *slot = rung_port_slot(port);
    struct rung_slot *following = rung_port_advance(port);
    rung_cycle now = core->now;
    rung_cycle arrival = now + slot->latency;
    slot->stamp = arrival;
    /* The slot that lies a width ahead must wait for the next cycle. */
    if (RUNG_UNLIKELY(slot->flags))
        rung_ring_pace_sender(slot, now);
    else if (rung_slot_is_free(following, now))
        following->stamp = now + RUNG_SLOT_EMPTY + 1;
    rung_core_wake_bell(core, slot->bell, arrival);
    return slot + 1;
}

#endif
