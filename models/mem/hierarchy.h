/*
 * Who lies below whom, worked out once from the wiring and checked. Caches and buses are *clients*
 * of the *level* below them, whose *servers* are the banks of one cache, a bus, or memories.
 * A client reaches its servers by a link each, or by one link to a network.
 */
#ifndef MODELS_MEM_HIERARCHY_H
#define MODELS_MEM_HIERARCHY_H

#include <rung/envelope.h>

#include <rung/unit.h>

/* A client's or server's place: `port` of `via`, which is a network's unit or else the client. */
struct tap {
    uint32_t unit;
    uint32_t via, port;
};

enum server_kind {
    SERVED_BY_CACHE,
    SERVED_BY_BUS,
    SERVED_BY_MEMORY
};

/* Which servers of a network a client asks for. */
struct wish {
    uint32_t network;    /* RUNG_NONE for direct links */
    const char *pattern; /* its `next` */
    bool wants_memory;   /* rather than caches, if the pattern is empty */
};

struct level {
    struct level *next; /* in the list of all */
    enum server_kind kind;
    bool is_hashed;
    struct wish wish;
    uint32_t line_size;
    uint32_t server_count, client_count;
    struct tap *servers; /* by bank */
    struct tap *clients; /* on a network */
    double included;     /* bytes of the caches above that its servers must hold */
    double reach;        /* the first address that its memories do not have; 0 until checked */
};

/* What is known of one unit. */
struct member {
    struct level *below;
    uint32_t client;           /* its number among the clients on a network */
    const struct level *above; /* that it serves over a network */
    double included;           /* over all the levels that it serves in */
    uint8_t mark;              /* of the search for loops */

    /* Of a crossbar or gateway */
    const struct level **level_at_up, **level_at_down; /* by port */
    uint32_t network; /* a number that all gateways of one network-on-chip share */
    struct noc_address address;
};

struct hierarchy {
    struct member *members; /* by unit */
    uint32_t unit_count;
    struct level *levels;
    bool is_tested; /* so lines must carry versions */
};

/* For a unit's init; `member` is a pointer in its state. False if the topology is refused. */
bool rung_hierarchy_share(void *unit, const struct hierarchy **member);

/*
 * Says that each unit of a type is a whole network: it has port arrays `up` and `down`, and routes
 * between them by its member's `level_at_up` and `level_at_down`.
 */
#define WHOLE_NETWORK "whole memory network"
#define DECLARE_WHOLE_NETWORK(type)            \
    static const bool is_whole_network = true; \
    RUNG_EXTENSION(is_whole_network, WHOLE_NETWORK, type, "Joins levels of caches")

/* The most clients or servers of one level. The numbers above it mean other things. */
#define LEVEL_MEMBERS_MAX 65000

/* What the files that build a hierarchy share. */
struct builder {
    const struct rung_topology *topology;
    struct hierarchy *hierarchy;
    struct rung_error *error;
    struct noc_map *noc_map; /* once a gateway has needed it */
};

#define REFUSE(builder, unit, param, ...) \
    rung_topology_refuse((builder)->topology, unit, param, (builder)->error, __VA_ARGS__)

static inline const char *path_of(const struct builder *builder, uint32_t unit)
{
    return rung_topology_unit_path(builder->topology, unit);
}

/* An empty level with room for `servers`; NULL if there is no memory. */
struct level *rung_level_create(struct builder *builder, uint32_t servers);

/* Checks that a level's servers belong together, and sorts them by bank. */
bool rung_level_arrange(struct builder *builder, struct level *level, uint32_t client);

/* Finds the level below a client that hangs on a network at `tap`. */
bool rung_level_join(struct builder *builder, struct tap tap);

#endif
