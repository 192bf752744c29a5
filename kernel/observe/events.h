/* Merges the clusters' journals into an order that does not depend on the partition. */
#ifndef RUNG_OBSERVE_EVENTS_H
#define RUNG_OBSERVE_EVENTS_H

#include "engine/simulation.h"

/* By cycle, then by unit, then as that unit made them. All zero is empty. */
struct rung_events {
    const struct rung_journal_record **records;
    size_t count, capacity;

    bool is_anywhere; /* some rank has noted something */
    char *brought;    /* on rank 0: the journals of all ranks; elsewhere this rank's */
    size_t brought_size, brought_capacity;
};

/*
 * Takes what the latest step noted, which stays valid until the next. After a unit has failed, what
 * other clusters did in later cycles is left out. It is collective, but may fail on one rank alone,
 * and only rank 0 gets the events.
 */
bool rung_events_collect(struct rung_events *events, struct rung_simulation *simulation);
void rung_events_finish(struct rung_events *events);

/* The end of a link at which a send or a take happened. */
static inline struct rung_netlist_end rung_record_end(const struct rung_topology *topology,
                                                      const struct rung_journal_record *record)
{
    const struct rung_netlist_link *link = &topology->links[record->link];
    return record->kind == RUNG_RECORD_SEND ? link->from : link->to;
}

#endif
