/* Turns the tapped units' records into a trace and a log. */
#ifndef RUNG_OBSERVE_TRACE_H
#define RUNG_OBSERVE_TRACE_H

#include "observe/writer.h"

#include <rung/observer.h>

struct rung_trace {
    struct rung_trace_view view;
    const struct rung_event_writer *writer; /* NULL if there is only a log */
    void *state;
    FILE *log;
    struct rung_events events;
    rung_cycle next_look; /* at which it learns what links hold */
    rung_cycle start;     /* the cycle of that look, until it is written; else RUNG_IDLE */
    rung_cycle end;       /* after the last record */
};

/* `shows_links` says whether any rank has a file. Call rung_trace_finish() in any case. */
bool rung_trace_init(struct rung_trace *trace, const struct rung_topology *topology,
                     const struct rung_trace_options *options, const bool *shown, bool shows_links);
void rung_trace_finish(struct rung_trace *trace);

/* Both are collective. */
bool rung_trace_look(struct rung_trace *trace, struct rung_simulation *simulation);
bool rung_trace_collect(struct rung_trace *trace, struct rung_simulation *simulation);

/* The trace covers the cycles before `end`, and any later record. */
bool rung_trace_close(struct rung_trace *trace, rung_cycle end, struct rung_error *error);

#endif
