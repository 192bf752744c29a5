/*
 * The one message of the memory system. Cores, workloads, caches, buses and memories all have
 * two-way ports of it, so a client can sit on a cache or straight on a memory.
 *
 * A client fills `kind`, `address`, `id` and, if it has one, `instruction`, and leaves the rest
 * zero. Each request comes back once, with `level` and `origin` filled in. Any number may be
 * outstanding, and answers may pass each other. A request touches the one line that holds its
 * address, so a client splits an access that crosses lines.
 */
#ifndef RUNG_ACCESS_H
#define RUNG_ACCESS_H

#include <rung/unit.h>

enum rung_access_kind {
    RUNG_LOAD,
    RUNG_FETCH, /* of instructions */
    RUNG_STORE,
    RUNG_ATOMIC,       /* reads and writes in one step */
    RUNG_WRITE_BACK,   /* of a whole line, from the last cache to a memory */
    RUNG_ACCESS_KINDS, /* kinds from here on pass only between caches */
};

/* Where an answer's data came from. */
enum rung_origin {
    RUNG_FROM_CACHE,  /* the cache at `level` */
    RUNG_FROM_PEER,   /* that cache, or a bus behind it, first had to ask other caches */
    RUNG_FROM_MEMORY, /* behind `level` caches */
};

struct rung_access {
    uint64_t address;        /* in bytes */
    uint64_t instruction;    /* the address of the instruction that asks, or 0; for prefetchers */
    uint32_t id;             /* the client's own */
    uint32_t version;        /* stands for the line's data while a tester runs; otherwise 0 */
    uint16_t client, server; /* route it through a network; an answer keeps both */
    uint8_t kind;            /* enum rung_access_kind */
    uint8_t level;           /* caches that it reached: 1 for a hit in the first */
    uint8_t origin;          /* enum rung_origin */
    uint8_t flags;           /* of the coherence protocol */
};

RUNG_MESSAGE(rung_access, RUNG_FIELD(address), RUNG_FIELD(instruction), RUNG_FIELD(id),
             RUNG_FIELD(version), RUNG_FIELD(client), RUNG_FIELD(server), RUNG_FIELD(kind),
             RUNG_FIELD(level), RUNG_FIELD(origin), RUNG_FIELD(flags));

RUNG_INLINE bool rung_access_writes(const struct rung_access *access)
{
    return access->kind >= RUNG_STORE && access->kind <= RUNG_WRITE_BACK;
}

/* For a client's init: the `line` of the unit behind one of its ports, or 0 if that has none. */
static inline uint32_t rung_access_line_size(const void *unit, const char *port, uint32_t index)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    uint32_t server = rung_topology_receiver(topology, rung_self(unit), port, index).unit;
    double line = 0;
    if (server != RUNG_NONE)
        rung_topology_number(topology, server, "line", &line);
    return (uint32_t)line;
}

#endif
