#include <rung/token.h>

struct relay {
    uint64_t tokens;
    RUNG_IN(token) in;
    RUNG_OUT(token) out;
    uint64_t moved;
};

static rung_cycle work(struct relay *relay, rung_cycle now)
{
    if (RUNG_UNLIKELY(relay->tokens)) {
        if (!rung_send(&relay->out, &(struct token){.stamp = now}))
            return RUNG_IDLE;
        relay->tokens--;
        relay->moved++;
        return now + 1;
    }
    const struct token *token = rung_peek(&relay->in);
    if (token && rung_send(&relay->out, token)) {
        rung_take(&relay->in);
        relay->moved++;
    }
    return RUNG_IDLE;
}

RUNG_UNIT(relay, "basic.relay", "Passes on one message a cycle", work,
          RUNG_PARAM(tokens, 0, "messages", "Messages of its own, which it sends first"),
          RUNG_PORT(in, token, "Messages to pass on"),
          RUNG_PORT(out, token, "Its own and the passed messages"),
          RUNG_COUNTER(moved, "messages", "Messages sent"));
