/* False sharing: each unit counts up a word of its own, and the words lie side by side. */
#include "client.h"

struct sharer {
    CLIENT;
    uint64_t address;
    bool has_loaded;
    uint64_t requests, base;
    uint32_t stride;
};

static rung_cycle work(struct sharer *sharer, rung_cycle now)
{
    client_collect(&sharer->client, now);
    if (sharer->requests == 0)
        return RUNG_IDLE;
    if (!client_can_send(&sharer->client, now))
        return client_retry(&sharer->client, now);
    client_send(&sharer->client, sharer->has_loaded ? RUNG_STORE : RUNG_LOAD, sharer->address, now);
    sharer->has_loaded = !sharer->has_loaded;
    sharer->requests--;
    return RUNG_IDLE;
}

static void init(struct sharer *sharer)
{
    rung_pool_init(sharer, &sharer->client.sent_at);
    sharer->client.outstanding = 1;
    uint64_t ordinal = rung_topology_ordinal(rung_topology_of(sharer), rung_self(sharer));
    sharer->address = sharer->base + ordinal * sharer->stride;
}

static void report(struct sharer *sharer)
{
    rung_client_outstanding(sharer, &sharer->client);
}

RUNG_UNIT(sharer, "mem.false_sharing", "Loads and stores its own word, next to others' words", work,
          RUNG_PARAM(requests, 100000, "requests", "Requests to send, two for each increment"),
          RUNG_PARAM(base, 0, "bytes", "The first such unit's word", .max = CLIENT_BYTES_MAX),
          RUNG_PARAM(stride, 8, "bytes", "Between the units' words; a whole line pads them apart"),
          CLIENT_ROWS, RUNG_INIT(init), RUNG_OUTSTANDING(report));
