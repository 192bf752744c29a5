/* What a unit's init can find out about its place in the topology. */
#ifndef RUNG_SETUP_H
#define RUNG_SETUP_H

#include <rung/topology.h>

RUNG_API const struct rung_topology *rung_topology_of(const void *unit);

/* The unit's number in its topology. */
RUNG_API uint32_t rung_self(const void *unit);

/* The size of the messages on one of the unit's ports, with any extra bytes; 0 if it is open. */
RUNG_API uint32_t rung_message_size(const void *unit, const void *port);

/* Refuses the topology, with the place where `param` was set. `param` may be NULL. */
RUNG_API void rung_refuse(void *unit, const char *param, const char *format, ...) RUNG_PRINTF(3, 4);

/*
 * The data of the RUNG_EXTENSION of this kind that the unit's text parameter `param` names. If
 * there is none, or if its struct has another `size`, it refuses the topology and returns NULL.
 * Keep it in a RUNG_TRANSIENT member.
 */
RUNG_API const void *rung_extension_for(void *unit, const char *param, const char *kind,
                                        size_t size);

/* Read-only data that many units use, such as a routing table. */
struct rung_shared {
    void *(*build)(const struct rung_topology *topology, const char *key, struct rung_error *error);
    void (*destroy)(void *data);
};

/*
 * Sets the pointer at `member` to the data, built once per simulation for each `shared` and `key`.
 * Returns false if the build failed, which fails the simulation.
 */
RUNG_API bool rung_share(void *unit, void *member, const struct rung_shared *shared,
                         const char *key);

/* The far end of a link. */
struct rung_peer {
    uint32_t unit; /* RUNG_NONE if the port is open or does not exist */
    const char *port;
    uint32_t index;
    uint32_t latency, width, capacity, message_size;
    RUNG_RESERVED_(2);
};

/* The length of a port array; 1 for a plain port; 0 for no such port. */
RUNG_API uint32_t rung_topology_port_count(const struct rung_topology *topology, uint32_t unit,
                                           const char *port);

/* Whom an output sends to, and whom an input hears from. A two-way port has both. */
RUNG_API struct rung_peer rung_topology_receiver(const struct rung_topology *topology,
                                                 uint32_t unit, const char *port, uint32_t index);
RUNG_API struct rung_peer rung_topology_sender(const struct rung_topology *topology, uint32_t unit,
                                               const char *port, uint32_t index);

/* A unit's position among those of its type, in order of declaration, and how many those are. */
RUNG_API uint32_t rung_topology_ordinal(const struct rung_topology *topology, uint32_t unit);
RUNG_API uint32_t rung_topology_units_of_type(const struct rung_topology *topology, uint32_t unit);

RUNG_API uint32_t rung_topology_period(const struct rung_topology *topology, uint32_t unit);
RUNG_API double rung_topology_clock_hz(const struct rung_topology *topology);

/* Any unit's parameter. False, or NULL, if it has none of that name and kind. */
RUNG_API bool rung_topology_number(const struct rung_topology *topology, uint32_t unit,
                                   const char *param, double *value);
RUNG_API const char *rung_topology_text(const struct rung_topology *topology, uint32_t unit,
                                        const char *param);

/* rung_refuse() for a shared build. Returns false. */
RUNG_API bool rung_topology_refuse(const struct rung_topology *topology, uint32_t unit,
                                   const char *param, struct rung_error *error, const char *format,
                                   ...) RUNG_PRINTF(5, 6);

#endif
