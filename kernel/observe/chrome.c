/*
 * The Trace Event Format of Chrome and Perfetto, with a microsecond for each cycle. A unit is a
 * thread, a send or a take a slice on it, and a message a flow from the one to the other.
 */
#include "base/format.h"
#include "observe/text.h"
#include "observe/writer.h"
#include "stats/json_writer.h"

#include <inttypes.h>
#include <stdlib.h>

/* A flow's number is its link and, below that, its place among the link's messages. */
#define FLOWS_PER_LINK (UINT64_MAX / RUNG_LINKS_MAX + 1)

struct link {
    struct rung_link_counts flows;
    uint64_t first_flow; /* earlier messages were sent before the trace began */
    uint64_t written;    /* messages held */
};

struct chrome {
    const struct rung_trace_view *view;
    struct link *links;
};

/* Takes the event. */
static bool write_event(const struct chrome *chrome, json_t *event)
{
    locale_t locale = rung_c_locale_enter();
    char *text = event ? json_dumps(event, JSON_COMPACT) : NULL;
    rung_c_locale_leave(locale);
    json_decref(event);
    if (!text)
        return false;
    (void)fprintf(chrome->view->file, ",\n%s", text);
    free(text);
    return true;
}

static json_t *event_of(uint32_t unit, const char *phase, rung_cycle cycle, json_t *name)
{
    return json_pack("{s:s, s:I, s:i, s:I, s:o}", "ph", phase, "ts", (json_int_t)cycle, "pid", 1,
                     "tid", (json_int_t)unit + 2, "name", name);
}

static bool name_unit(const struct chrome *chrome, uint32_t unit)
{
    json_t *event = event_of(unit, "M", 0, json_string("thread_name"));
    const char *path = chrome->view->topology->units[unit].path;
    return write_event(chrome, rung_json_set(event, "args", json_pack("{s:s}", "name", path)));
}

static void destroy(void *state)
{
    struct chrome *chrome = state;
    free(chrome->links);
    free(chrome);
}

static void *open_chrome(const struct rung_trace_view *view)
{
    struct chrome *chrome = malloc(sizeof *chrome);
    if (!chrome)
        return NULL;
    *chrome =
        (struct chrome){view, calloc((size_t)view->topology->link_count + 1, sizeof(struct link))};
    (void)fputs("{\"traceEvents\":[\n{\"ph\":\"M\",\"pid\":1,\"name\":\"process_name\","
                "\"args\":{\"name\":\"Rung (1 us is one cycle)\"}}",
                view->file);
    bool done = chrome->links != NULL;
    for (uint32_t unit = 0; done && unit < view->topology->unit_count; unit++)
        done = !view->shown[unit] || name_unit(chrome, unit);
    if (done)
        return chrome;
    destroy(chrome);
    return NULL;
}

static bool write_held(struct chrome *chrome, uint32_t link, rung_cycle cycle)
{
    uint64_t held = rung_view_held(chrome->view, link);
    if (chrome->links[link].written == held)
        return true;
    chrome->links[link].written = held;
    const struct rung_topology *topology = chrome->view->topology;
    struct rung_netlist_end from = topology->links[link].from;
    json_t *name =
        json_sprintf("%s.%s", topology->units[from.unit].path, rung_port_name(topology, from).text);
    json_t *values = json_pack("{s:I}", "outgoing", (json_int_t)held);
    return write_event(chrome,
                       rung_json_set(event_of(from.unit, "C", cycle, name), "args", values));
}

static bool start_link(void *state, uint32_t number, rung_cycle cycle)
{
    struct chrome *chrome = state;
    struct link *link = &chrome->links[number];
    link->first_flow = link->flows.sent = rung_view_held(chrome->view, number);
    return write_held(chrome, number, cycle);
}

static json_t *field_value(const struct rung_message_field *field, const void *message)
{
    union rung_value value = rung_field_read(field, message);
    switch (field->storage) {
    case RUNG_BOOL:
        return json_boolean(value.natural);
    case RUNG_I32:
    case RUNG_I64:
        return json_integer(value.integer);
    case RUNG_DOUBLE:
        return rung_json_real(value.real);
    default:
        return rung_json_natural(value.natural);
    }
}

static json_t *add_flow(struct chrome *chrome, json_t *event,
                        const struct rung_journal_record *record)
{
    const struct rung_netlist_link *ends = &chrome->view->topology->links[record->link];
    struct link *link = &chrome->links[record->link];
    bool is_send = record->kind == RUNG_RECORD_SEND;
    uint64_t flow = is_send ? link->flows.sent++ : link->flows.taken++;
    if (flow < link->first_flow || !chrome->view->shown[is_send ? ends->to.unit : ends->from.unit])
        return event;
    uint64_t number = record->link * FLOWS_PER_LINK + flow % (FLOWS_PER_LINK - 1) + 1;
    event = rung_json_set(event, "bind_id", json_sprintf("0x%" PRIx64, number));
    return rung_json_set(event, is_send ? "flow_out" : "flow_in", json_true());
}

static json_t *message_event(struct chrome *chrome, const struct rung_journal_record *record)
{
    const struct rung_topology *topology = chrome->view->topology;
    const struct rung_message *message = rung_link_message(topology, record->link);
    json_t *fields = json_object();
    for (uint32_t i = 0; i < message->field_count; i++)
        fields = rung_json_set(fields, message->fields[i].name,
                               field_value(&message->fields[i], record + 1));
    json_t *name = json_sprintf("%s %s", record->kind == RUNG_RECORD_SEND ? "send" : "take",
                                rung_port_name(topology, rung_record_end(topology, record)).text);
    json_t *event = event_of(record->unit, "X", record->cycle, name);
    event = rung_json_set(event, "dur", json_integer(1));
    event = rung_json_set(event, "cat", rung_json_text(message->name));
    return add_flow(chrome, rung_json_set(event, "args", fields), record);
}

static bool write_record(struct chrome *chrome, const struct rung_journal_record *record)
{
    if (record->kind == RUNG_RECORD_LOG) {
        json_t *line = rung_json_text((const char *)(record + 1));
        json_t *event = event_of(record->unit, "i", record->cycle, line);
        return write_event(chrome, rung_json_set(event, "cat", json_string("log")));
    }
    if (chrome->view->shown[record->unit] && !write_event(chrome, message_event(chrome, record)))
        return false;
    return write_held(chrome, record->link, record->cycle);
}

static bool write_cycle(void *state, const struct rung_journal_record *const *records, size_t count)
{
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = write_record(state, records[i]);
    return done;
}

static void close_chrome(void *state, rung_cycle end)
{
    (void)end;
    const struct chrome *chrome = state;
    (void)fputs("\n],\"otherData\":{\"format\":1,\"kind\":\"trace\"}}\n", chrome->view->file);
}

const struct rung_event_writer rung_chrome_writer = {open_chrome, start_link, write_cycle,
                                                     close_chrome, destroy};
