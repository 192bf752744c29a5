/*
 * Which command goes next. An offer's ticket holds, from the top, its bank, its request's position
 * in that bank's queue, and its command. Less the ticket of the bank whose turn it is, that orders
 * the offers that are legal in one tick: banks in turn, and within a bank the oldest request.
 */
#include "dram.h"

enum {
    POSITION_SHIFT = 2,
    BANK_SHIFT = 16
};

_Static_assert(QUEUE_MAX << POSITION_SHIFT <= 1 << BANK_SHIFT, "a position must fit a ticket");
_Static_assert(BANKS_MAX *BANK_COMMANDS <= UINT16_MAX, "a bank must be able to find its offers");

static void offer(struct channel *channel, uint32_t number, enum command command, uint32_t position)
{
    struct bank *bank = &channel->banks[number];
    bank->offered[command] = (uint16_t)++channel->offer_count;
    channel->offers[channel->offer_count] = (struct offer){
        .ready = bank->ready[command],
        .gate = bank->group * (uint32_t)BANK_COMMANDS + command,
        .ticket = number << BANK_SHIFT | position << POSITION_SHIFT | command,
    };
}

static void withdraw(struct channel *channel, struct bank *bank, enum command command)
{
    uint16_t place = bank->offered[command];
    if (!place)
        return;
    struct offer last = channel->offers[channel->offer_count--];
    channel->offers[place] = last;
    channel->banks[last.ticket >> BANK_SHIFT].offered[last.ticket % BANK_COMMANDS] = place;
    bank->offered[command] = 0;
}

/* Row hits may pass the oldest request, which closes the row once they have had their share. */
static void plan_hits_first(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct bank *bank = &channel->banks[number];
    const struct entry *queue = bank_queue(dram, channel, number);
    uint32_t first_hit[DIRECTIONS] = {RUNG_NONE, RUNG_NONE};
    for (uint32_t position = bank->queued; position-- > 0;) {
        uint32_t *first = &first_hit[queue[position].direction];
        *first = queue[position].row == bank->row ? position : *first;
    }
    for (enum command direction = READ; direction <= WRITE; direction++) {
        if (first_hit[direction] != RUNG_NONE)
            offer(channel, number, direction, first_hit[direction]);
    }
    bool has_hit = first_hit[READ] != RUNG_NONE || first_hit[WRITE] != RUNG_NONE;
    if (queue->row != bank->row && (!has_hit || bank->accesses >= dram->hit_limit))
        offer(channel, number, PRECHARGE, 0);
}

void rung_dram_plan(const struct dram *dram, struct channel *channel, uint32_t number)
{
    struct bank *bank = &channel->banks[number];
    for (enum command command = READ; command <= PRECHARGE; command++)
        withdraw(channel, bank, command);
    channel->is_choice_stale = true;
    if (bank->queued == 0 || bank->rank == channel->refreshing)
        return;

    const struct entry *oldest = bank_queue(dram, channel, number);
    if (bank->row == RUNG_NONE)
        offer(channel, number, ACTIVATE, 0);
    else if (dram->scheduler == FR_FCFS && dram->page == OPEN_PAGE)
        plan_hits_first(dram, channel, number);
    else if (bank->row != oldest->row)
        offer(channel, number, PRECHARGE, 0);
    else if (dram->scheduler == FR_FCFS || *rung_queue_at(&channel->order, 0) == number)
        offer(channel, number, oldest->direction, 0);
}

struct choice rung_dram_choose(const struct channel *channel, dram_tick from)
{
    if (channel->offer_count == 0)
        return (struct choice){.tick = NEVER};

    /* The wait goes above the ticket, so that one minimum, without a branch, finds both. */
    uint32_t turn = channel->turn << BANK_SHIFT;
    uint64_t best = UINT64_MAX;
    for (uint32_t place = 1; place <= channel->offer_count; place++) {
        const struct offer *offer = &channel->offers[place];
        dram_tick tick = rung_later(rung_later(offer->ready, from), channel->gates[offer->gate]);
        best = rung_earlier(best, (tick - from) << 32 | (offer->ticket - turn));
    }
    uint32_t ticket = (uint32_t)best + turn;
    return (struct choice){
        .tick = from + (best >> 32),
        .command = ticket % BANK_COMMANDS,
        .bank = ticket >> BANK_SHIFT,
        .position = (ticket % (1 << BANK_SHIFT)) >> POSITION_SHIFT,
    };
}
