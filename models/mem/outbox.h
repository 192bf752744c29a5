/*
 * Sends on an array of ports without ever refusing: what finds no room waits, in order, and holds
 * up no other port. Flush it at the start of `work`, before anything new is sent.
 */
#ifndef MODELS_MEM_OUTBOX_H
#define MODELS_MEM_OUTBOX_H

#include <rung/access.h>

/* A queue of messages whose items lie in a pool that many queues share. */
struct chain {
    uint32_t first, last;
};

struct chained {
    uint32_t next;
    uint32_t port; /* for the use of whoever owns the chain */
    struct rung_access access;
};

typedef RUNG_POOL(struct chained) chain_pool;

/* `access` must not lie in the pool, which may move. */
static inline void chain_push(chain_pool *pool, struct chain *chain,
                              const struct rung_access *access)
{
    uint32_t number = rung_pool_add(pool);
    rung_pool_at(pool, number)->next = 0;
    rung_pool_at(pool, number)->access = *access;
    if (chain->first)
        rung_pool_at(pool, chain->last)->next = number;
    else
        chain->first = number;
    chain->last = number;
}

static inline struct rung_access *chain_front(chain_pool *pool, const struct chain *chain)
{
    return chain->first ? &rung_pool_at(pool, chain->first)->access : NULL;
}

static inline void chain_pop(chain_pool *pool, struct chain *chain)
{
    uint32_t number = chain->first;
    chain->first = rung_pool_at(pool, number)->next;
    rung_pool_remove(pool, number);
}

/* Moves all of `front` to the front of `chain`. */
static inline void chain_prepend(chain_pool *pool, struct chain *chain, struct chain front)
{
    if (!front.first)
        return;
    rung_pool_at(pool, front.last)->next = chain->first;
    if (!chain->first)
        chain->last = front.last;
    chain->first = front.first;
}

typedef RUNG_DUPLEXES(rung_access, rung_access) access_ports;

/* Round robin: the first port with a message at or after `from`, going round; or RUNG_NONE. */
static inline uint32_t next_in_turn(const access_ports *ports, uint32_t from)
{
    uint32_t port = rung_next_ready(&ports->in, from);
    return port == RUNG_NONE && from ? rung_next_ready(&ports->in, 0) : port;
}

struct outbox {
    uint32_t count;       /* of waiting messages */
    struct chain *chains; /* by port */
    chain_pool pool;
    RUNG_QUEUE(uint32_t) blocked; /* the ports whose chains are not empty */
};

void rung_outbox_init(void *unit, struct outbox *outbox, const access_ports *ports);
void rung_outbox_hold(struct outbox *outbox, uint32_t port, const struct rung_access *access);
void rung_outbox_retry(struct outbox *outbox, access_ports *ports);

static inline void outbox_flush(struct outbox *outbox, access_ports *ports)
{
    if (outbox->count)
        rung_outbox_retry(outbox, ports);
}

/* A port that has room after the flush has nothing waiting, so this keeps the order. */
static inline void outbox_send(struct outbox *outbox, access_ports *ports, uint32_t port,
                               const struct rung_access *access)
{
    if (!rung_send_at(&ports->out, port, access))
        rung_outbox_hold(outbox, port, access);
}

#endif
