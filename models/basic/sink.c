#include <rung/token.h>

struct sink {
    uint32_t every;
    RUNG_IN(token) in;
    rung_cycle free_at;
    uint64_t received;
    struct rung_histogram latency;
};

static rung_cycle work(struct sink *sink, rung_cycle now)
{
    const struct token *token = rung_peek(&sink->in);
    if (!token)
        return RUNG_IDLE;
    if (now < sink->free_at)
        return sink->free_at;
    rung_record(&sink->latency, now - token->stamp);
    rung_take(&sink->in);
    sink->received++;
    sink->free_at = now + sink->every;
    return RUNG_IDLE;
}

RUNG_UNIT(sink, "basic.sink", "Takes messages and measures their age", work,
          RUNG_PARAM(every, 1, "cycles", "Least time between two takes", .min = 1),
          RUNG_PORT(in, token, "Messages to take"),
          RUNG_COUNTER(received, "messages", "Messages taken"),
          RUNG_HISTOGRAM(latency, "cycles", "Time from a message's stamp to its take"));
