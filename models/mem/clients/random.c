/* Independent loads and stores, spread evenly over a region. */
#include "client.h"

struct scatter {
    CLIENT;
    uint64_t elements;
    struct rung_random random;
    uint64_t requests, base, footprint;
    uint32_t stride;
    double store_share;
};

static rung_cycle work(struct scatter *scatter, rung_cycle now)
{
    client_collect(&scatter->client, now);
    for (; scatter->requests > 0; scatter->requests--) {
        if (!client_can_send(&scatter->client, now))
            return client_retry(&scatter->client, now);
        uint64_t element = rung_random_below(&scatter->random, scatter->elements);
        bool is_store = rung_random_real(&scatter->random) < scatter->store_share;
        client_send(&scatter->client, is_store ? RUNG_STORE : RUNG_LOAD,
                    scatter->base + element * scatter->stride, now);
    }
    return RUNG_IDLE;
}

static void init(struct scatter *scatter)
{
    rung_pool_init(scatter, &scatter->client.sent_at);
    scatter->elements = rung_client_elements(scatter, scatter->footprint, scatter->stride);
}

static void report(struct scatter *scatter)
{
    rung_client_outstanding(scatter, &scatter->client);
}

RUNG_UNIT(scatter, "mem.random", "Loads and stores at random addresses", work,
          RUNG_PARAM(requests, 100000, "requests", "Requests to send"),
          CLIENT_REGION("Of the region"),
          RUNG_PARAM(store_share, 1.0 / 3, "", "Chance that a request is a store", .max = 1),
          CLIENT_OUTSTANDING(16), CLIENT_ROWS, RUNG_RANDOM(random), RUNG_INIT(init),
          RUNG_OUTSTANDING(report));
