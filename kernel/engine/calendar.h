/*
 * The calendar holds mail that is on its way. A bucket is a list of small pages, so memory follows
 * the traffic in flight. An entry that lies more than a lap ahead is carried from lap to lap.
 */
#ifndef RUNG_ENGINE_CALENDAR_H
#define RUNG_ENGINE_CALENDAR_H

#include "engine/heap.h"

enum rung_tray_kind {
    RUNG_ARRIVALS,
    RUNG_CREDITS,
    RUNG_TRAY_KINDS
};

struct rung_entry {
    uint32_t due;    /* the cycle's low half, which is enough: no entry waits 2^31 cycles */
    uint32_t letter; /* of an arrival; 0 only reminds the receiver of its backlog */
    uint32_t target; /* an arrival's inlet, or the spot of a credit's outlet */
    uint32_t receiver;
};

enum {
    RUNG_PAGE_ENTRIES = 63
};

struct rung_page {
    struct rung_page *next;
    struct rung_entry entries[RUNG_PAGE_ENTRIES];
};

enum {
    RUNG_PAGE_WORDS = sizeof(struct rung_page) / 8
};

/* Every page but the last is full. */
struct rung_tray {
    struct rung_entry *cursor, *end;
    struct rung_page *first, *last;
};

struct rung_bucket {
    struct rung_tray trays[RUNG_TRAY_KINDS];
};

void rung_calendar_add_page(struct rung_cluster *cluster, uint32_t bucket, struct rung_tray *tray);

static inline void rung_calendar_add(struct rung_cluster *cluster, enum rung_tray_kind kind,
                                     struct rung_entry entry)
{
    uint32_t bucket = entry.due & (cluster->calendar.size - 1);
    struct rung_tray *tray = &cluster->calendar.buckets[bucket].trays[kind];
    if (RUNG_UNLIKELY(tray->cursor == tray->end))
        rung_calendar_add_page(cluster, bucket, tray);
    __builtin_prefetch(tray->cursor + 8, 1);
    *tray->cursor++ = entry;
}

static inline bool rung_calendar_is_due(const struct rung_calendar *calendar, rung_cycle cycle)
{
    return calendar->marked[cycle & (calendar->size - 1)];
}

static inline void rung_inlet_set_ready(struct rung_core *core, uint32_t inlet)
{
    core->ready[inlet / 64] |= UINT64_C(1) << inlet % 64;
}

/* A letter starts out as a circle of one, so a lone arrival need not touch it. */
static inline void rung_inlet_append(struct rung_core *core, uint32_t inlet, uint32_t spot)
{
    if (core->newest[inlet]) {
        struct rung_letter *before = rung_core_at(core, core->newest[inlet]);
        struct rung_letter *letter = rung_core_at(core, spot);
        letter->next = before->next;
        before->next = spot;
    }
    core->newest[inlet] = spot;
    rung_inlet_set_ready(core, inlet);
}

/* Hands over what is due now, and wakes whom it concerns. */
void rung_calendar_deliver(struct rung_cluster *cluster);

/* Shows a link's entries of one cycle in their order. Stops, and says so, if `visit` returns false.
 */
typedef bool rung_entry_visitor(void *context, enum rung_tray_kind kind, struct rung_entry entry);
bool rung_calendar_visit(const struct rung_calendar *calendar, rung_entry_visitor *visit,
                         void *context);

/* Whether any entry would wake a unit. */
bool rung_calendar_would_wake(struct rung_cluster *cluster);

#endif
