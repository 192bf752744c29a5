#include <rung/token.h>

struct source {
    uint64_t count;
    uint32_t every;
    RUNG_OUT(token) out;
    uint64_t sent;
    rung_cycle free_at;
};

static rung_cycle work(struct source *source, rung_cycle now)
{
    if (source->count == 0)
        return RUNG_IDLE;
    if (now < source->free_at)
        return source->free_at;
    if (!rung_send(&source->out, &(struct token){.stamp = now}))
        return RUNG_IDLE;
    source->sent++;
    source->free_at = now + source->every;
    return --source->count ? source->free_at : RUNG_IDLE;
}

RUNG_UNIT(source, "basic.source", "Sends messages, each stamped with its cycle", work,
          RUNG_PARAM(count, 0, "messages", "Messages to send", .required = true),
          RUNG_PARAM(every, 1, "cycles", "Least time between two sends", .min = 1),
          RUNG_PORT(out, token, "The messages"),
          RUNG_COUNTER(sent, "messages", "Messages sent"));
