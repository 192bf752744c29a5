/*
 * A producer and a consumer that share a bounded buffer. Memory holds no data that could tell one
 * that the other is done, so they pass each slot over a link once its access has been answered.
 */
#include "client.h"

struct buffer_slot {
    uint64_t address;
};

RUNG_MESSAGE(buffer_slot, RUNG_FIELD(address));

typedef RUNG_DUPLEX(buffer_slot, buffer_slot) partner_port;

struct slots {
    RUNG_QUEUE(struct buffer_slot) owned; /* not yet accessed */
    RUNG_QUEUE(struct buffer_slot) done;  /* not yet passed on */
};

struct producer {
    CLIENT;
    partner_port partner;
    struct slots slots;
    uint64_t unused; /* the offset of the first slot that was never filled */
    uint64_t requests, base, footprint;
    uint32_t stride;
};

struct consumer {
    CLIENT;
    partner_port partner;
    struct slots slots;
};

static void exchange(struct client *client, partner_port *partner, struct slots *slots,
                     rung_cycle now)
{
    for (const struct rung_access *answer; (answer = rung_peek(&client->port.in));) {
        rung_queue_push(&slots->done)->address = answer->address;
        client_take(client, answer, now);
    }
    while (rung_queue_count(&slots->done) &&
           rung_send(&partner->out, rung_queue_at(&slots->done, 0)))
        rung_queue_pop(&slots->done);
    for (const struct buffer_slot *slot; (slot = rung_peek(&partner->in));) {
        *rung_queue_push(&slots->owned) = *slot;
        rung_take(&partner->in);
    }
}

static uint64_t take_owned(struct slots *slots)
{
    uint64_t address = rung_queue_at(&slots->owned, 0)->address;
    rung_queue_pop(&slots->owned);
    return address;
}

static rung_cycle produce(struct producer *producer, rung_cycle now)
{
    exchange(&producer->client, &producer->partner, &producer->slots, now);
    for (; producer->requests > 0; producer->requests--) {
        bool has_unused = producer->unused < producer->footprint;
        if (!has_unused && rung_queue_count(&producer->slots.owned) == 0)
            return RUNG_IDLE;
        if (!client_can_send(&producer->client, now))
            return client_retry(&producer->client, now);
        uint64_t address =
            has_unused ? producer->base + producer->unused : take_owned(&producer->slots);
        client_send(&producer->client, RUNG_STORE, address, now);
        if (has_unused)
            producer->unused += producer->stride;
    }
    return RUNG_IDLE;
}

static rung_cycle consume(struct consumer *consumer, rung_cycle now)
{
    exchange(&consumer->client, &consumer->partner, &consumer->slots, now);
    while (rung_queue_count(&consumer->slots.owned) > 0) {
        if (!client_can_send(&consumer->client, now))
            return client_retry(&consumer->client, now);
        client_send(&consumer->client, RUNG_LOAD, take_owned(&consumer->slots), now);
    }
    return RUNG_IDLE;
}

static void init_side(void *unit, struct client *client, struct slots *slots)
{
    rung_pool_init(unit, &client->sent_at);
    rung_queue_init(unit, &slots->owned);
    rung_queue_init(unit, &slots->done);
    const struct rung_topology *topology = rung_topology_of(unit);
    uint32_t partner = rung_topology_receiver(topology, rung_self(unit), "partner", 0).unit;
    if (rung_topology_unit_type(topology, partner) ==
        rung_topology_unit_type(topology, rung_self(unit)))
        rung_refuse(unit, NULL, "its partner %s has the same type; join a producer to a consumer",
                    rung_topology_unit_path(topology, partner));
}

static void init_producer(struct producer *producer)
{
    init_side(producer, &producer->client, &producer->slots);
    rung_client_elements(producer, producer->footprint, producer->stride);
}

static void init_consumer(struct consumer *consumer)
{
    init_side(consumer, &consumer->client, &consumer->slots);
}

static void report_producer(struct producer *producer)
{
    rung_client_outstanding(producer, &producer->client);
}

static void report_consumer(struct consumer *consumer)
{
    rung_client_outstanding(consumer, &consumer->client);
}

RUNG_UNIT(producer, "mem.producer", "Fills the slots of a buffer for a consumer", produce,
          RUNG_PARAM(requests, 100000, "requests", "Slots to fill, with one store each"),
          CLIENT_REGION("Of the buffer"), CLIENT_OUTSTANDING(16), CLIENT_ROWS,
          RUNG_TWO_WAY(partner, buffer_slot, buffer_slot, "To its consumer"),
          RUNG_INIT(init_producer), RUNG_OUTSTANDING(report_producer));

RUNG_UNIT(consumer, "mem.consumer", "Loads each slot that its producer has filled", consume,
          CLIENT_OUTSTANDING(16), CLIENT_ROWS,
          RUNG_TWO_WAY(partner, buffer_slot, buffer_slot, "To its producer"),
          RUNG_INIT(init_consumer), RUNG_OUTSTANDING(report_consumer));
