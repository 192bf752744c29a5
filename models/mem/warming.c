/* The untimed way down from a cache or a bus, and the untimed bus. */
#include "warming.h"

static void hand_down(const struct rung_warmed *self, const struct below *below,
                      struct rung_access *message)
{
    below_aim(below, message);
    const struct level *level = below->hierarchy->members[self->number].below;
    if (level->wish.network == RUNG_NONE) {
        rung_warm_send(self, WARM_DOWN, below_port(below, message->server), message);
        return;
    }
    const struct rung_warmed *server = &self->all[level->servers[message->server].unit];
    message->client = below->client;
    server->access(server, message);
}

void rung_warm_below(const struct rung_warmed *self, const struct below *below,
                     struct rung_access *message)
{
    if (below->kind != SERVED_BY_MEMORY) {
        hand_down(self, below, message);
        return;
    }
    struct rung_access plain = *message;
    hand_down(self, below, &plain);
    message->kind = GRANT_E;
}

/* Returns the flags of all answers together. */
static uint8_t snoop(const struct rung_warmed *self, uint64_t address, uint8_t kind,
                     uint32_t spared)
{
    uint8_t heard = 0;
    for (uint32_t port = 0; port < self->ports[WARM_UP].count; port++) {
        struct rung_access probe = {.kind = kind, .address = address};
        if (port != spared)
            rung_warm_send(self, WARM_UP, port, &probe);
        heard |= probe.flags;
    }
    return heard;
}

/* Other caches on the bus may still have the line. */
static void put_below(const struct rung_warmed *self, const struct below *below, uint64_t address)
{
    struct rung_access put = {.kind = PUT, .address = address, .flags = DIRTY | KEEPS};
    rung_warm_below(self, below, &put);
}

static void serve_on_bus(const struct rung_warmed *self, const struct below *below,
                         struct rung_access *request)
{
    bool reads = request->kind == GET_S, is_code = request->flags & FOR_CODE;
    uint8_t heard = snoop(self, request->address, reads ? DOWNGRADE : INVALIDATE, request->client);
    if (reads && heard & DIRTY)
        put_below(self, below, request->address);
    if (heard & (reads ? HAD_COPY : WAS_OWNER))
        request->kind = reads ? GRANT_S : GRANT_E;
    else
        rung_warm_below(self, below, request);
    if (is_code)
        request->kind = GRANT_S;
}

void rung_warm_bus(const struct rung_warmed *self, const struct below *below,
                   struct rung_access *message)
{
    if (is_probe(message))
        message->flags = snoop(self, message->address, message->kind, RUNG_NONE);
    else if (message->kind == PUT)
        put_below(self, below, message->address);
    else
        serve_on_bus(self, below, message);
}
