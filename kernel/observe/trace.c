#include "observe/trace.h"

#include "observe/text.h"

#include <inttypes.h>
#include <stdlib.h>

bool rung_trace_init(struct rung_trace *trace, const struct rung_topology *topology,
                     const struct rung_trace_options *options, const bool *shown, bool shows_links)
{
    *trace = (struct rung_trace){
        .view = {topology, options->file, shown, .first_cycle = options->from},
        .log = options->log,
        .start = RUNG_IDLE,
        .next_look = shows_links ? options->from : RUNG_IDLE,
    };
    if (!options->file)
        return true;
    trace->writer = options->format == RUNG_TRACE_VCD ? &rung_vcd_writer : &rung_chrome_writer;
    trace->view.counts = calloc((size_t)topology->link_count + 1, sizeof *trace->view.counts);
    if (trace->view.counts)
        trace->state = trace->writer->open(&trace->view);
    return trace->state != NULL;
}

void rung_trace_finish(struct rung_trace *trace)
{
    if (trace->state)
        trace->writer->destroy(trace->state);
    free(trace->view.counts);
    rung_events_finish(&trace->events);
}

static void count_messages(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct rung_trace_view *view = context;
    const uint32_t *links = bytes;
    for (size_t i = 0; i < size / sizeof *links; i++)
        view->counts[links[i]].sent++;
}

static bool is_shown(const struct rung_trace_view *view, uint32_t link)
{
    const struct rung_netlist_link *ends = &view->topology->links[link];
    return view->shown[ends->from.unit] || view->shown[ends->to.unit];
}

bool rung_trace_look(struct rung_trace *trace, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    trace->next_look = RUNG_IDLE;
    trace->start = trace->writer ? simulation->now : RUNG_IDLE;
    struct rung_link_traffic traffic;
    bool done = rung_link_traffic_capture(&traffic, plan, simulation->now);
    uint32_t *links = calloc(traffic.count + 1, sizeof *links);
    size_t count = 0;
    for (size_t i = 0; links && i < traffic.count; i++) {
        if (traffic.slots[i].message && is_shown(&trace->view, traffic.slots[i].link))
            links[count++] = traffic.slots[i].link;
    }
    if (!done || !links)
        rung_error_no_memory(&simulation->failure);
    rung_ranks_gather(plan->ranks, links, count * sizeof *links, count_messages, &trace->view);
    free(links);
    rung_link_traffic_finish(&traffic);
    return rung_simulation_agree(simulation);
}

/* Only once the run is known to go beyond the look, which may have come after its end. */
static bool start_links(struct rung_trace *trace, rung_cycle reached)
{
    const struct rung_trace_view *view = &trace->view;
    if (reached <= trace->start)
        return true;
    bool done = true;
    for (uint32_t link = 0; done && link < view->topology->link_count; link++) {
        if (is_shown(view, link))
            done = trace->writer->start_link(trace->state, link, trace->start);
    }
    trace->start = RUNG_IDLE;
    return done;
}

static void note(struct rung_trace *trace, const struct rung_journal_record *record)
{
    if (record->kind == RUNG_RECORD_SEND) {
        trace->view.counts[record->link].sent++;
    } else if (record->kind == RUNG_RECORD_TAKE) {
        trace->view.counts[record->link].taken++;
    } else if (trace->log) {
        (void)fprintf(trace->log, "%" PRIu64 " %s: ", record->cycle,
                      trace->view.topology->units[record->unit].path);
        rung_write_escaped(trace->log, (const char *)(record + 1), NULL);
        (void)fputc('\n', trace->log);
    }
}

static bool check_streams(const struct rung_trace *trace, struct rung_error *error)
{
    return rung_check_stream(trace->view.file, "trace", error) &&
           rung_check_stream(trace->log, "log", error);
}

static bool write_events(struct rung_trace *trace, struct rung_simulation *simulation)
{
    const struct rung_journal_record *const *records = trace->events.records;
    size_t count = trace->events.count;
    if (count && !start_links(trace, simulation->now))
        return rung_error_no_memory(&simulation->failure);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && records[end]->cycle == records[first]->cycle)
            note(trace, records[end++]);
        trace->end = rung_later(trace->end, records[first]->cycle + 1);
        if (trace->writer &&
            !trace->writer->write_cycle(trace->state, &records[first], end - first))
            return rung_error_no_memory(&simulation->failure);
    }
    return !count || check_streams(trace, &simulation->failure);
}

bool rung_trace_collect(struct rung_trace *trace, struct rung_simulation *simulation)
{
    bool done = rung_events_collect(&trace->events, simulation) && write_events(trace, simulation);
    return trace->events.is_anywhere ? rung_simulation_agree(simulation) : done;
}

bool rung_trace_close(struct rung_trace *trace, rung_cycle end, struct rung_error *error)
{
    if (!start_links(trace, end))
        return rung_error_no_memory(error);
    if (trace->writer) {
        trace->writer->close(trace->state, rung_later(end, trace->end));
        (void)fflush(trace->view.file);
    }
    if (trace->log)
        (void)fflush(trace->log);
    return check_streams(trace, error);
}
