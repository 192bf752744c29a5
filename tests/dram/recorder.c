#include "recorder.h"

#include <inttypes.h>
#include <rung/access.h>

struct recorder {
    RUNG_DUPLEXES(rung_access, rung_access) up;
    RUNG_QUEUE(struct recorded) list;
};

static rung_cycle work(struct recorder *recorder, rung_cycle now)
{
    rung_for_each_ready (port, &recorder->up.in) {
        const struct rung_access *access = rung_peek_at(&recorder->up.in, port);
        if (!rung_send_at(&recorder->up.out, port, access))
            continue;
        *rung_queue_push(&recorder->list) =
            (struct recorded){now - 1, access->address, access->kind == RUNG_STORE};
        rung_take_at(&recorder->up.in, port);
    }
    return RUNG_IDLE;
}

static void init(struct recorder *recorder)
{
    rung_queue_init(recorder, &recorder->list);
}

RUNG_UNIT(recorder, "test.recorder", "Lists the requests that it gets", work,
          RUNG_TWO_WAY(up, rung_access, rung_access, "To workloads"), RUNG_INIT(init));

struct text on_recorder(const char *client)
{
    return text_of(RECORDER "  client: {%s}\nlinks: [\"client.port <-> memory.up[0]\"]\n", client);
}

uint32_t recorded_count(const struct run *run)
{
    const struct recorder *recorder = rung_simulation_unit(run->simulation, 0);
    return rung_queue_count(&recorder->list);
}

struct recorded recorded_at(const struct run *run, uint32_t position)
{
    const struct recorder *recorder = rung_simulation_unit(run->simulation, 0);
    return *rung_queue_at(&recorder->list, position);
}

struct text recorded_text(const struct run *run)
{
    struct text text = {""};
    for (uint32_t position = 0; position < recorded_count(run); position++) {
        struct recorded request = recorded_at(run, position);
        text = text_of("%s%s%" PRIu64 " %s %" PRIx64, text.bytes, position ? ", " : "",
                       request.sent, request.is_store ? "store" : "load", request.address);
    }
    return text;
}
