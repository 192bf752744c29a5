/*
 * A cache's or a bus's way down. It picks the bank, and makes a memory look like a level that
 * grants everything and never probes.
 */
#ifndef MODELS_MEM_BELOW_H
#define MODELS_MEM_BELOW_H

#include "coherence.h"
#include "hierarchy.h"
#include "outbox.h"

struct below {
    struct outbox outbox;
    const struct hierarchy *hierarchy;
    uint32_t *port_of_bank; /* NULL on a network */
    uint64_t last_address;  /* that the memories have */
    uint32_t banks;
    enum server_kind kind;
    uint16_t client;
    uint8_t line_shift;
    bool is_hashed;
};

/* False if the topology is refused. */
bool rung_below_init(void *unit, struct below *below, const access_ports *down, uint32_t line_size);

static inline uint32_t below_port(const struct below *below, uint32_t bank)
{
    return below->port_of_bank ? below->port_of_bank[bank] : 0;
}

/* Picks the message's `server`. One for a memory also becomes a plain request. */
static inline void below_aim(const struct below *below, struct rung_access *message)
{
    uint64_t line = message->address >> below->line_shift;
    message->server = (uint16_t)spread(line, below->banks, below->is_hashed);
    if (below->kind != SERVED_BY_MEMORY)
        return;
    message->kind = message->kind == PUT ? RUNG_WRITE_BACK : RUNG_LOAD;
    message->flags = 0;
    /* Each memory sees its share without holes, so that its rows are used in full. */
    message->address = line / below->banks << below->line_shift;
}

void rung_below_send(struct below *below, access_ports *down, struct rung_access message);

/* Takes a message that is ready. Only `id` tells what a memory's answer is for. */
struct rung_access rung_below_take(const struct below *below, access_ports *down, uint32_t port);

/* Tells the level below that its grant has arrived, if it asked to be told. */
static inline void below_confirm(struct below *below, access_ports *down,
                                 const struct rung_access *grant)
{
    if (grant->flags & CONFIRM)
        rung_below_send(below, down,
                        (struct rung_access){.kind = UNBLOCK,
                                             .address = grant->address,
                                             .id = (uint32_t)grant->instruction});
}

#endif
