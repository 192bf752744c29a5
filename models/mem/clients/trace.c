/* Replays a text trace of requests, in order. */
#include "memory/trace.h"
#include "../crossing.h"
#include "client.h"

#include <string.h>

struct replay {
    CLIENT;
    struct rung_input *input;
    struct rung_memory_trace trace;
    struct rung_traced_request next;
    bool has_next;
    rung_cycle due;
    rung_cycle slip; /* by which stalls have put off the rest of a processor's trace */
    struct crossing clock;
    uint64_t sent;
    const char *file;
    uint64_t requests;
    double frequency;
};

/* Leaves `has_next` false at the end and on an error. */
static bool read_next(struct replay *replay, struct rung_error *error)
{
    replay->has_next = false;
    if (replay->requests && replay->sent == replay->requests)
        return true;
    enum rung_read read =
        rung_memory_trace_next(&replay->trace, replay->input, &replay->next, error);
    if (read != RUNG_READ_OK)
        return read == RUNG_READ_END;
    replay->due = crossing_cycle_from(replay->clock, replay->next.time) + replay->slip;
    if (replay->due > RUNG_CYCLE_MAX / 2)
        return rung_input_fail_in_line(replay->input, NULL, error,
                                       "the request lies beyond cycle 2^61");
    replay->has_next = true;
    return true;
}

static void send_next(struct replay *replay, rung_cycle now)
{
    client_send(&replay->client, replay->next.is_write ? RUNG_STORE : RUNG_LOAD,
                replay->next.address, now);
    replay->sent++;
    if (replay->trace.format == RUNG_TRACE_RAMULATOR_CPU)
        replay->slip += now - replay->due;
    struct rung_error error;
    if (!read_next(replay, &error))
        rung_fail(replay, "%s", error.text);
}

static rung_cycle work(struct replay *replay, rung_cycle now)
{
    client_collect(&replay->client, now);
    while (replay->has_next) {
        if (now < replay->due)
            return replay->due;
        if (!client_can_send(&replay->client, now))
            return client_retry(&replay->client, now);
        send_next(replay, now);
    }
    return RUNG_IDLE;
}

/* Reads all that will be sent, so that a bad line is refused before the run. A pipe cannot be. */
static bool check_ahead(struct replay *replay, struct rung_error *error)
{
    if (!rung_input_is_regular(replay->input))
        return true;
    do {
        if (!read_next(replay, error))
            return false;
        replay->sent++;
    } while (replay->has_next);
    replay->sent = 0;
    memset(&replay->trace, 0, sizeof replay->trace);
    return rung_input_seek(replay->input, replay->trace.position, error);
}

static void init(struct replay *replay)
{
    rung_pool_init(replay, &replay->client.sent_at);
    double clock = rung_topology_clock_hz(rung_topology_of(replay));
    replay->clock = rung_crossing(replay->frequency > 0 ? replay->frequency : clock, clock);
    struct rung_error error;
    replay->input = rung_input_open(replay->file, &error);
    if (!replay->input || !check_ahead(replay, &error) || !read_next(replay, &error))
        rung_refuse(replay, "file", "%s", error.text);
}

static void report(struct replay *replay)
{
    rung_client_outstanding(replay, &replay->client);
}

static void save(struct replay *replay)
{
    if (!rung_input_is_regular(replay->input))
        rung_cannot_save(replay, "%s is a pipe, which cannot be read again", replay->file);
}

static void restore(struct replay *replay)
{
    struct rung_error error;
    if (!rung_input_seek(replay->input, replay->trace.position, &error))
        rung_fail(replay, "%s", error.text);
}

static void release(struct replay *replay)
{
    rung_input_close(replay->input);
}

RUNG_UNIT(replay, "mem.trace", "Replays a DRAMsim3 or Ramulator text trace", work,
          RUNG_FILE(file, "The trace, which may be compressed", .required = true),
          RUNG_PARAM(requests, 0, "requests", "Most requests to send; 0 for all"),
          RUNG_PARAM(frequency, 0, "Hz", "Of the clock that the trace counts; 0 for the base clock",
                     .max = CROSSING_HZ_MAX),
          CLIENT_OUTSTANDING(1024), CLIENT_ROWS, RUNG_TRANSIENT(input), RUNG_INIT(init),
          RUNG_OUTSTANDING(report), RUNG_SAVE(save), RUNG_RESTORE(restore), RUNG_RELEASE(release));
