/* An ideal network between levels. With jitter it reorders messages, as a real one may. */
#include "hierarchy.h"
#include "outbox.h"

struct crossbar {
    access_ports up, down;
    struct outbox above, below;
    const struct hierarchy *hierarchy;
    chain_pool messages;
    struct chain *rising, *falling; /* wheels, by cycle of arrival */
    rung_cycle next_due;
    uint32_t self, turns, travelling;
    struct rung_random random;
    uint32_t latency, jitter;
    uint64_t carried;
};

static void take_all(struct crossbar *crossbar, access_ports *ports, struct chain *wheel,
                     rung_cycle now)
{
    const struct member *self = &crossbar->hierarchy->members[crossbar->self];
    bool falls = ports == &crossbar->up;
    rung_for_each_ready (port, &ports->in) {
        const struct level *level = falls ? self->level_at_up[port] : self->level_at_down[port];
        for (const struct rung_access *message; (message = rung_peek_at(&ports->in, port));) {
            uint64_t delay = crossbar->latency;
            /* Mostly short and sometimes long, so that one message can outlast a whole exchange. */
            if (crossbar->jitter)
                delay += rung_random_below(&crossbar->random, crossbar->jitter + 1) >>
                         rung_random_below(&crossbar->random, 8);
            struct chain *chain = &wheel[(now + delay) & (crossbar->turns - 1)];
            chain_push(&crossbar->messages, chain, message);
            rung_pool_at(&crossbar->messages, chain->last)->port =
                falls ? level->servers[message->server].port : level->clients[message->client].port;
            rung_take_at(&ports->in, port);
            crossbar->travelling++;
            crossbar->carried++;
        }
    }
}

static void deliver(struct crossbar *crossbar, struct chain *chain, struct outbox *outbox,
                    access_ports *ports)
{
    while (chain->first) {
        const struct chained *item = rung_pool_at(&crossbar->messages, chain->first);
        outbox_send(outbox, ports, item->port, &item->access);
        chain_pop(&crossbar->messages, chain);
        crossbar->travelling--;
    }
}

static bool is_empty(const struct crossbar *crossbar, rung_cycle cycle)
{
    uint64_t turn = cycle & (crossbar->turns - 1);
    return !crossbar->rising[turn].first && !crossbar->falling[turn].first;
}

static void deliver_until(struct crossbar *crossbar, rung_cycle from, rung_cycle end)
{
    for (rung_cycle cycle = from; crossbar->travelling && cycle < end; cycle++) {
        uint64_t turn = cycle & (crossbar->turns - 1);
        deliver(crossbar, &crossbar->rising[turn], &crossbar->above, &crossbar->up);
        deliver(crossbar, &crossbar->falling[turn], &crossbar->below, &crossbar->down);
    }
}

static rung_cycle work(struct crossbar *crossbar, rung_cycle now)
{
    outbox_flush(&crossbar->above, &crossbar->up);
    outbox_flush(&crossbar->below, &crossbar->down);
    /* With a period of its own, it is called later than it asked. */
    deliver_until(crossbar, crossbar->next_due, now);
    take_all(crossbar, &crossbar->up, crossbar->falling, now);
    take_all(crossbar, &crossbar->down, crossbar->rising, now);
    deliver_until(crossbar, now, now + 1);
    crossbar->next_due = crossbar->travelling ? now + 1 : RUNG_IDLE;
    while (crossbar->travelling && is_empty(crossbar, crossbar->next_due))
        crossbar->next_due++;
    return crossbar->next_due;
}

static void init(struct crossbar *crossbar)
{
    if (!rung_hierarchy_share(crossbar, &crossbar->hierarchy))
        return;
    crossbar->self = rung_self(crossbar);
    crossbar->next_due = RUNG_IDLE;
    crossbar->turns = 1;
    while (crossbar->turns <= crossbar->latency + crossbar->jitter)
        crossbar->turns *= 2;
    rung_array_init(crossbar, &crossbar->rising, crossbar->turns);
    rung_array_init(crossbar, &crossbar->falling, crossbar->turns);
    rung_pool_init(crossbar, &crossbar->messages);
    rung_outbox_init(crossbar, &crossbar->above, &crossbar->up);
    rung_outbox_init(crossbar, &crossbar->below, &crossbar->down);
}

DECLARE_WHOLE_NETWORK("mem.crossbar");

RUNG_UNIT(crossbar, "mem.crossbar", "Joins caches to the banks or memories below them", work,
          RUNG_PARAM(latency, 0, "cycles", "From taking a message to sending it on", .max = 1 << 16),
          RUNG_PARAM(jitter, 0, "cycles", "Most random delay on top, for testing", .max = 1 << 16),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To the 'down' of caches and buses"),
          RUNG_TWO_WAY(down, rung_access, rung_access, "To the 'up' of banks and memories"),
          RUNG_COUNTER(carried, "messages", "Messages carried"),
          RUNG_RANDOM(random), RUNG_INIT(init));
