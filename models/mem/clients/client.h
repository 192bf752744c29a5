/*
 * What the memory workloads share: a port, a limit on requests in flight, and statistics. Each
 * workload is a unit whose first member is CLIENT, and decides only what to ask for next.
 */
#ifndef MODELS_MEM_CLIENTS_CLIENT_H
#define MODELS_MEM_CLIENTS_CLIENT_H

#include <rung/access.h>

#define CLIENT_BYTES_MAX 0x1p60

/* clang-format off */

#define CLIENT_MEMBERS \
    RUNG_DUPLEX(rung_access, rung_access) port; \
    RUNG_POOL(rung_cycle) sent_at; /* by a request's id */ \
    rung_cycle free_at; \
    uint32_t in_flight, outstanding, gap; \
    uint64_t loads, stores; \
    struct rung_histogram latency;

struct client {
    CLIENT_MEMBERS
};

/* A unit's table needs the members by their plain names. */
#define CLIENT union { struct client client; struct { CLIENT_MEMBERS }; }

#define CLIENT_ROWS \
    RUNG_PARAM(gap, 1, "cycles", "Least time between two requests"), \
    RUNG_TWO_WAY(port, rung_access, rung_access, "To a cache or a memory"), \
    RUNG_COUNTER(loads, "requests", "Loads answered"), \
    RUNG_COUNTER(stores, "requests", "Stores answered"), \
    RUNG_HISTOGRAM(latency, "cycles", "From sending a request to taking its answer")

#define CLIENT_OUTSTANDING(preset) \
    RUNG_PARAM(outstanding, preset, "requests", "Most requests in flight", .min = 1)

#define CLIENT_REGION(doc) \
    RUNG_PARAM(base, 0, "bytes", "The lowest address", .max = CLIENT_BYTES_MAX), \
    RUNG_PARAM(footprint, 1 << 20, "bytes", doc, .min = 1, .max = CLIENT_BYTES_MAX), \
    RUNG_PARAM(stride, 64, "bytes", "Between neighbouring elements", .min = 1)

/* clang-format on */

/* For init: the elements in a region. Refuses a stride that does not divide it. */
uint64_t rung_client_elements(void *unit, uint64_t footprint, uint32_t stride);

/* For the RUNG_OUTSTANDING hook. */
void rung_client_outstanding(void *unit, const struct client *client);

/* Books and takes the answer that rung_peek() showed. */
static inline void client_take(struct client *client, const struct rung_access *answer,
                               rung_cycle now)
{
    if (RUNG_UNLIKELY(client->in_flight == 0 || answer->id - 1 >= client->sent_at.pool_.used - 1)) {
        rung_fail(client, "got an answer with the id %u, which it did not send", answer->id);
    } else {
        rung_record(&client->latency, now - *rung_pool_at(&client->sent_at, answer->id));
        rung_pool_remove(&client->sent_at, answer->id);
        client->stores += rung_access_writes(answer);
        client->loads += !rung_access_writes(answer);
        client->in_flight--;
    }
    rung_take(&client->port.in);
}

static inline void client_collect(struct client *client, rung_cycle now)
{
    for (const struct rung_access *answer; (answer = rung_peek(&client->port.in));)
        client_take(client, answer, now);
}

static inline bool client_can_send(struct client *client, rung_cycle now)
{
    return client->in_flight < client->outstanding && now >= client->free_at &&
           rung_has_room(&client->port.out);
}

/* `instruction` tells a prefetcher which requests belong together. */
static inline void client_send_for(struct client *client, uint64_t instruction,
                                   enum rung_access_kind kind, uint64_t address, rung_cycle now)
{
    struct rung_access request = {
        .address = address,
        .instruction = instruction,
        .id = rung_pool_add(&client->sent_at),
        .kind = (uint8_t)kind,
    };
    *rung_pool_at(&client->sent_at, request.id) = now;
    rung_send(&client->port.out, &request);
    client->in_flight++;
    client->free_at = now + client->gap;
}

static inline void client_send(struct client *client, enum rung_access_kind kind, uint64_t address,
                               rung_cycle now)
{
    client_send_for(client, 0, kind, address, now);
}

/* What `work` returns while it has a request that it could not send. */
static inline rung_cycle client_retry(struct client *client, rung_cycle now)
{
    if (client->free_at <= now || client->in_flight == client->outstanding)
        return RUNG_IDLE;
    /* A full link wakes the unit by itself, and no sooner than in the next cycle. */
    if (client->free_at == now + 1 && !rung_has_room(&client->port.out))
        return RUNG_IDLE;
    return client->free_at;
}

#endif
