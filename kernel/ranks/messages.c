/* Messages from one rank to another, and waiting for them. */
#include "ranks/messages.h"

#include "base/stopwatch.h"

#include <sched.h>
#include <stdlib.h>
#include <time.h>

enum {
    EAGER_TRIES = 32
};

/* A sleeping virtual CPU is slow to come back, so only a wait for far more than a window sleeps. */
static const double YIELD_SECONDS = 30e-3;
static const struct timespec nap = {.tv_nsec = 500000};

void rung_patience_spend(struct rung_patience *patience)
{
    if (patience->tries < EAGER_TRIES) {
        if (++patience->tries == EAGER_TRIES)
            patience->since = rung_seconds();
    } else if (rung_seconds() - patience->since < YIELD_SECONDS) {
        sched_yield();
    } else {
        nanosleep(&nap, NULL);
    }
}

void rung_ranks_await(struct rung_ranks *ranks, union rung_ticket ticket)
{
    for (struct rung_patience patience = {0}; !ranks->is_done(ranks, &ticket);)
        rung_patience_spend(&patience);
}

void rung_ranks_abort(struct rung_ranks *ranks, const char *reason)
{
    if (ranks)
        ranks->abort(ranks, reason);
    abort();
}

void *rung_ranks_resize(struct rung_ranks *ranks, void *bytes, size_t size)
{
    bytes = realloc(bytes, size ? size : 1);
    if (!bytes)
        rung_ranks_abort(ranks, "out of memory for a message between ranks");
    return bytes;
}

void rung_ranks_send(struct rung_ranks *ranks, uint32_t to, uint32_t tag, const void *bytes,
                     size_t size)
{
    rung_ranks_await(ranks, ranks->send(ranks, (struct rung_envelope){to, tag, size}, bytes));
}

bool rung_ranks_probe(struct rung_ranks *ranks, uint32_t from, uint32_t tag)
{
    return ranks->probe(ranks, &(struct rung_envelope){from, tag, 0});
}

struct rung_delivery rung_ranks_receive(struct rung_ranks *ranks, uint32_t from, uint32_t tag)
{
    struct rung_envelope envelope = {from, tag, 0};
    for (struct rung_patience patience = {0}; !ranks->probe(ranks, &envelope);)
        rung_patience_spend(&patience);
    char *bytes = rung_ranks_resize(ranks, NULL, envelope.size + 1);
    rung_ranks_await(ranks, ranks->receive(ranks, envelope, bytes));
    bytes[envelope.size] = '\0';
    return (struct rung_delivery){bytes, envelope.size, envelope.rank};
}

uint32_t rung_ranks_self(const struct rung_ranks *ranks)
{
    return ranks ? ranks->self : 0;
}

uint32_t rung_ranks_count(const struct rung_ranks *ranks)
{
    return ranks ? ranks->count : 1;
}
