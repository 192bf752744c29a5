#include "outbox.h"

void rung_outbox_init(void *unit, struct outbox *outbox, const access_ports *ports)
{
    rung_array_init(unit, &outbox->chains, rung_count(&ports->out));
    rung_pool_init(unit, &outbox->pool);
    rung_queue_init(unit, &outbox->blocked);
}

void rung_outbox_hold(struct outbox *outbox, uint32_t port, const struct rung_access *access)
{
    if (!outbox->chains[port].first)
        *rung_queue_push(&outbox->blocked) = port;
    chain_push(&outbox->pool, &outbox->chains[port], access);
    outbox->count++;
}

void rung_outbox_retry(struct outbox *outbox, access_ports *ports)
{
    /* One whole turn of the queue leaves it as it was if nothing can be sent. */
    for (uint32_t left = rung_queue_count(&outbox->blocked); left > 0; left--) {
        uint32_t port = *rung_queue_at(&outbox->blocked, 0);
        struct chain *chain = &outbox->chains[port];
        while (chain->first && rung_send_at(&ports->out, port, chain_front(&outbox->pool, chain))) {
            chain_pop(&outbox->pool, chain);
            outbox->count--;
        }
        rung_queue_pop(&outbox->blocked);
        if (chain->first)
            *rung_queue_push(&outbox->blocked) = port;
    }
}
