/*
 * Functional warming: before a chunk is simulated, the instructions that lead up to it pass through
 * the units' tables with no messages and no time. A unit type takes part by an extension that bears
 * its name:
 *
 *     static const struct rung_warmer warmer = {.ports = {"down"}, .access = pass_on};
 *     RUNG_EXTENSION(warmer, RUNG_WARMER, "my.filter", "Learns lines, and passes requests on");
 *
 * Warming comes after init and before the first cycle. It must leave a state that `work` could have
 * left with nothing under way. It may count statistics, since they are cleared afterwards.
 */
#ifndef RUNG_WARMING_H
#define RUNG_WARMING_H

#include <rung/access.h>
#include <rung/stream.h>

/* The kind of extension. */
#define RUNG_WARMER "warmer"

#define RUNG_WARMER_PORTS 4

struct rung_warmed;

struct rung_warmed_peer {
    const struct rung_warmed *unit; /* NULL if the port is open */
    uint32_t index;                 /* of its own port */
};

struct rung_warmed_port {
    struct rung_warmed_peer *peers;
    uint32_t count;
};

/* One unit while it is warmed. */
struct rung_warmed {
    void *unit;
    void (*access)(const struct rung_warmed *self, struct rung_access *access); /* never NULL */
    const struct rung_warmed *all; /* by number, for a unit that is no neighbour */
    uint32_t number;
    struct rung_warmed_port ports[RUNG_WARMER_PORTS];
};

/* A core has `run`, and whatever serves requests has `access`. */
struct rung_warmer {
    const char *ports[RUNG_WARMER_PORTS]; /* the outputs that it sends on; the rest are NULL */
    void (*run)(const struct rung_warmed *self, const struct rung_step *steps, size_t count);
    void (*access)(const struct rung_warmed *self, struct rung_access *access);
};

/*
 * Hands a request to the unit behind `ports[port]` of the warmer, which may change it. `index` is 0
 * for a plain port. Nothing happens if the port is open, or if that unit has no warmer.
 */
RUNG_INLINE void rung_warm_send(const struct rung_warmed *self, uint32_t port, uint32_t index,
                                struct rung_access *access)
{
    if (index >= self->ports[port].count)
        return;
    const struct rung_warmed_peer *peer = &self->ports[port].peers[index];
    access->client = (uint16_t)peer->index;
    if (peer->unit)
        peer->unit->access(peer->unit, access);
}

#endif
