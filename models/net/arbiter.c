/*
 * The queues of net.switch. An output's queue holds the packets of all its virtual output queues,
 * by age. With FIFO inputs it holds only the inputs' heads.
 */
#include "switch.h"

static struct ticket *ticket_at(const struct net_switch *sw, uint32_t number)
{
    return rung_pool_at(&sw->tickets, number);
}

static void append(struct net_switch *sw, struct list *list, uint32_t ticket)
{
    ticket_at(sw, ticket)->next = 0;
    if (list->first)
        ticket_at(sw, list->last)->next = ticket;
    else
        list->first = ticket;
    list->last = ticket;
}

static void queue_for_output(struct net_switch *sw, uint32_t ticket)
{
    uint32_t output = ticket_at(sw, ticket)->output;
    append(sw, &sw->queues[output].for_output, ticket);
    bank_of(sw, output)->output_queued |= bit_of(output);
}

void rung_net_switch_hold(struct net_switch *sw, const struct transit *transit)
{
    uint32_t packet = rung_pool_add(&sw->held);
    *rung_pool_at(&sw->held, packet) = *transit;
    uint32_t ticket = rung_pool_add(&sw->tickets);
    *ticket_at(sw, ticket) = (struct ticket){0, packet, transit->input, transit->output};
    sw->waiting++;
    sw->packets_queued++;
    uint64_t *blocked = &bank_of(sw, transit->input)->input_blocked;
    if (*blocked & bit_of(transit->input)) {
        append(sw, &sw->queues[transit->input].behind_head, ticket);
        return;
    }
    if (sw->queueing == QUEUEING_FIFO)
        *blocked |= bit_of(transit->input);
    queue_for_output(sw, ticket);
}

static void advance_fifo(struct net_switch *sw, uint32_t input)
{
    struct list *behind = &sw->queues[input].behind_head;
    uint32_t head = behind->first;
    if (head) {
        behind->first = ticket_at(sw, head)->next;
        queue_for_output(sw, head);
    } else {
        bank_of(sw, input)->input_blocked &= ~bit_of(input);
    }
}

/* Takes the output's oldest ticket with a free input out of its queue, or returns 0. */
static uint32_t pick_oldest(struct net_switch *sw, uint32_t output)
{
    struct list *queue = &sw->queues[output].for_output;
    uint32_t before = 0;
    uint32_t number = queue->first;
    const struct ticket *ticket = ticket_at(sw, number);
    while (bank_of(sw, ticket->input)->input_busy & bit_of(ticket->input)) {
        before = number;
        number = ticket->next;
        if (!number)
            return 0;
        ticket = ticket_at(sw, number);
    }
    *(before ? &ticket_at(sw, before)->next : &queue->first) = ticket->next;
    if (queue->last == number)
        queue->last = before;
    if (!queue->first)
        bank_of(sw, output)->output_queued &= ~bit_of(output);
    return number;
}

static void grant(struct net_switch *sw, uint32_t output, struct list *winners)
{
    if (!rung_has_room_at(&side_of(sw, output)->out, index_of(sw, output)))
        return;
    uint32_t number = pick_oldest(sw, output);
    if (!number)
        return;
    const struct ticket *ticket = ticket_at(sw, number);
    const struct transit *packet = rung_pool_at(&sw->held, ticket->packet);
    __builtin_prefetch(packet);
    __builtin_prefetch(&packet->input_cycles);
    bank_of(sw, ticket->input)->input_busy |= bit_of(ticket->input);
    if (sw->queueing == QUEUEING_FIFO)
        advance_fifo(sw, ticket->input);
    append(sw, winners, number);
}

static void grant_outputs(struct net_switch *sw, uint32_t first, uint32_t end, struct list *winners)
{
    for (uint32_t output = first; output < end; output++) {
        const struct bank *bank = bank_of(sw, output);
        uint64_t candidates = (bank->output_queued & ~bank->output_busy) >> output % 64;
        if (!candidates) {
            output |= 63;
            continue;
        }
        output += (uint32_t)__builtin_ctzll(candidates);
        if (output < end)
            grant(sw, output, winners);
    }
}

/* All grants come before any send, so that the host fetches the winners' packets together. */
void rung_net_switch_arbitrate(struct net_switch *sw, rung_cycle now)
{
    struct list winners = {0};
    grant_outputs(sw, sw->first_served, port_count(sw), &winners);
    grant_outputs(sw, 0, sw->first_served, &winners);
    /* The output that had the first pick of the inputs gets the last next time. */
    if (winners.first)
        sw->first_served = ticket_at(sw, winners.first)->output + 1U;
    for (uint32_t number = winners.first, next; number; number = next) {
        const struct ticket ticket = *ticket_at(sw, number);
        transmit(sw, rung_pool_at(&sw->held, ticket.packet), now);
        rung_pool_remove(&sw->held, ticket.packet);
        rung_pool_remove(&sw->tickets, number);
        sw->waiting--;
        next = ticket.next;
    }
}
