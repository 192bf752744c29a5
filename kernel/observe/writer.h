/* What a format of traces is given, and what it must offer. */
#ifndef RUNG_OBSERVE_WRITER_H
#define RUNG_OBSERVE_WRITER_H

#include "observe/events.h"

/* `sent` includes what the link held when the trace began. */
struct rung_link_counts {
    uint64_t sent, taken;
};

struct rung_trace_view {
    const struct rung_topology *topology;
    FILE *file;
    const bool *shown;               /* by unit */
    struct rung_link_counts *counts; /* by link, for those with an end that is shown */
    rung_cycle first_cycle;
};

/* A call that returns false or NULL has run out of memory. Streams are checked elsewhere. */
struct rung_event_writer {
    void *(*open)(const struct rung_trace_view *view);
    /* Once for each link that is shown, with what it holds at first. */
    bool (*start_link)(void *state, uint32_t link, rung_cycle cycle);
    /* The records of one cycle, at either end of a link. `counts` already include them. */
    bool (*write_cycle)(void *state, const struct rung_journal_record *const *records,
                        size_t count);
    void (*close)(void *state, rung_cycle end);
    void (*destroy)(void *state);
};

extern const struct rung_event_writer rung_vcd_writer, rung_chrome_writer;

static inline uint64_t rung_view_held(const struct rung_trace_view *view, uint32_t link)
{
    return view->counts[link].sent - view->counts[link].taken;
}

#endif
