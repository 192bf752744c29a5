/* A walk round a linked list in random order: each load waits for the one before. */
#include "client.h"

enum {
    ROUNDS = 4
};

struct chase {
    CLIENT;
    uint64_t elements, step;
    uint64_t key;
    uint32_t half_bits;
    struct rung_random random;
    uint64_t requests, base, footprint;
    uint32_t stride;
};

/* A Feistel network, which permutes the numbers of twice `half_bits` bits. */
static uint64_t shuffle(const struct chase *chase, uint64_t number)
{
    uint64_t mask = (UINT64_C(1) << chase->half_bits) - 1;
    uint64_t high = number >> chase->half_bits, low = number & mask;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint64_t mixed = high ^ (rung_mix(chase->key + low * ROUNDS + round) & mask);
        high = low;
        low = mixed;
    }
    return high << chase->half_bits | low;
}

/* Shuffling again until the result is in range permutes any range, and needs no table. */
static uint64_t next_element(struct chase *chase)
{
    uint64_t element = shuffle(chase, chase->step);
    while (element >= chase->elements)
        element = shuffle(chase, element);
    if (++chase->step == chase->elements)
        chase->step = 0;
    return element;
}

static rung_cycle work(struct chase *chase, rung_cycle now)
{
    client_collect(&chase->client, now);
    if (chase->requests == 0)
        return RUNG_IDLE;
    if (!client_can_send(&chase->client, now))
        return client_retry(&chase->client, now);
    client_send(&chase->client, RUNG_LOAD, chase->base + next_element(chase) * chase->stride, now);
    chase->requests--;
    return RUNG_IDLE;
}

static void init(struct chase *chase)
{
    rung_pool_init(chase, &chase->client.sent_at);
    chase->client.outstanding = 1;
    chase->elements = rung_client_elements(chase, chase->footprint, chase->stride);
    chase->key = rung_random_bits(&chase->random);
    while (UINT64_C(1) << 2 * chase->half_bits < chase->elements)
        chase->half_bits++;
}

static void report(struct chase *chase)
{
    rung_client_outstanding(chase, &chase->client);
}

RUNG_UNIT(chase, "mem.chase", "Follows pointers through a region, one load at a time", work,
          RUNG_PARAM(requests, 100000, "requests", "Loads to send"),
          CLIENT_REGION("Of the list"), CLIENT_ROWS, RUNG_RANDOM(random), RUNG_INIT(init),
          RUNG_OUTSTANDING(report));
