/*
 * The arbiter of net.switch. An output's queue holds the packets of all its virtual output queues,
 * by age. With FIFO inputs it holds only the inputs' heads.
 */
#include "batch.h"
#include "switch.h"

enum {
    GRANTS_MAX = 64
};

/* Packets that have won their ports. They are sent together, once they are in the cache. */
struct grants {
    rung_cycle now;
    size_t count;
    struct grant {
        struct net_switch *sw;
        struct ticket ticket;
    } items[GRANTS_MAX];
};

RUNG_INLINE void queue_for_output(struct net_switch *sw, struct ticket ticket)
{
    queue_append(&sw->store, &sw->for_output[ticket.output], ticket);
    bank_of(sw, ticket.output)->output_queued |= bit_of(ticket.output);
}

void rung_net_switch_hold(struct net_switch *sw, const struct transit *transit)
{
    struct ticket ticket = {rung_pool_add(&sw->held), transit->input, transit->output};
    *rung_pool_at(&sw->held, ticket.packet) = transit->packet;
    sw->waiting++;
    sw->packets_queued++;
    if (sw->queueing == QUEUEING_FIFO) {
        uint64_t *blocked = &bank_of(sw, ticket.input)->input_blocked;
        if (*blocked & bit_of(ticket.input)) {
            queue_append(&sw->store, &sw->behind_head[ticket.input], ticket);
            return;
        }
        *blocked |= bit_of(ticket.input);
    }
    queue_for_output(sw, ticket);
}

static void advance_fifo(struct net_switch *sw, uint32_t input)
{
    struct queue *behind = &sw->behind_head[input];
    if (queue_is_empty(behind))
        bank_of(sw, input)->input_blocked &= ~bit_of(input);
    else
        queue_for_output(sw, queue_remove(&sw->store, behind, store_at(&sw->store, behind->first)));
}

/* The queue's oldest ticket whose input is free, or NULL. */
static struct ticket *find_oldest(const struct net_switch *sw, struct queue *queue)
{
    uint64_t inputs = 0;
    const struct ticket *end = store_at(&sw->store, queue->end);
    for (struct ticket *ticket = store_at(&sw->store, queue->first); ticket < end; ticket++) {
        if (!(bank_of(sw, ticket->input)->input_busy & bit_of(ticket->input)))
            return ticket;
        inputs |= bit_of(ticket->input);
    }
    queue->inputs = inputs;
    return NULL;
}

static void send_granted(struct grants *grants)
{
    for (size_t i = 0; i < grants->count; i++) {
        struct net_switch *sw = grants->items[i].sw;
        struct ticket ticket = grants->items[i].ticket;
        transmit(sw, *rung_pool_at(&sw->held, ticket.packet), ticket.input, ticket.output,
                 grants->now);
        rung_pool_remove(&sw->held, ticket.packet);
    }
    grants->count = 0;
}

RUNG_INLINE bool grant(struct net_switch *sw, uint32_t output, struct grants *grants)
{
    struct queue *queue = &sw->for_output[output];
    if (!may_have_free_input(sw, queue) || !finds_room(sw, output))
        return false;
    struct ticket *oldest = find_oldest(sw, queue);
    if (!oldest)
        return false;
    struct ticket ticket = queue_remove(&sw->store, queue, oldest);
    prefetch_bytes(rung_pool_at(&sw->held, ticket.packet), sizeof(struct packet));
    if (queue_is_empty(queue))
        bank_of(sw, output)->output_queued &= ~bit_of(output);
    sw->waiting--;
    occupy_ports(sw, ticket.input, output);
    if (sw->queueing == QUEUEING_FIFO)
        advance_fifo(sw, ticket.input);
    if (grants->count == GRANTS_MAX)
        send_granted(grants);
    grants->items[grants->count++] = (struct grant){sw, ticket};
    return true;
}

/* Goes once round the outputs, so it comes to the bank in which it starts twice. */
static void arbitrate(struct net_switch *sw, struct grants *grants)
{
    sw->may_grant = false;
    uint32_t banks = bank_count(sw);
    uint32_t bank = sw->first_served / 64;
    uint64_t before_start = bit_of(sw->first_served) - 1;
    uint32_t first_granted = RUNG_NONE;
    for (uint32_t step = 0; step <= banks; step++, bank = bank + 1 < banks ? bank + 1 : 0) {
        uint64_t outputs = wanted_free_outputs(&sw->banks[bank]);
        if (step == 0)
            outputs &= ~before_start;
        else if (step == banks)
            outputs &= before_start;
        for (; outputs; outputs &= outputs - 1) {
            uint32_t output = 64 * bank + (uint32_t)__builtin_ctzll(outputs);
            if (grant(sw, output, grants) && first_granted == RUNG_NONE)
                first_granted = output;
        }
    }
    /* The output that had the first pick of the inputs gets the last next time. */
    if (first_granted != RUNG_NONE)
        sw->first_served = first_granted + 1 < port_count(sw) ? first_granted + 1 : 0;
}

void rung_net_switch_arbitrate(const struct rung_batch *batch, uint64_t switches, rung_cycle now)
{
    struct grants grants; /* too large to clear */
    grants.now = now;
    grants.count = 0;
    for (; switches; switches &= switches - 1)
        arbitrate(first_unit(batch, switches), &grants);
    send_granted(&grants);
}
