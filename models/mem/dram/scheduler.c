/*
 * Which command goes next: the first that is legal. Among those of one tick the banks take turns,
 * and within a bank the oldest request wins.
 */
#include "dram.h"

static void offer(struct channel *channel, uint32_t number, enum command command)
{
    channel->offers[command][number] = to_near(channel, channel->banks[number].ready[command]);
}

static bool offer_first_hit(struct channel *channel, uint32_t number, const struct entry *queue,
                            enum command direction)
{
    struct bank *bank = &channel->banks[number];
    for (uint32_t position = 0; position < bank->queued; position++) {
        if (queue[position].row == bank->row && queue[position].direction == direction) {
            bank->position[direction] = (uint16_t)position;
            offer(channel, number, direction);
            return true;
        }
    }
    return false;
}

/*
 * Row hits may pass the oldest request, which closes the row once they have had their share.
 * Returns whether there is a hit.
 */
static bool offer_hits_first(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct bank *bank = &channel->banks[number];
    const struct entry *queue = bank_queue(dram, channel, number);
    bool has_hit = false;
    if (bank->queued_writes < bank->queued)
        has_hit |= offer_first_hit(channel, number, queue, READ);
    if (bank->queued_writes > 0)
        has_hit |= offer_first_hit(channel, number, queue, WRITE);
    if (queue->row != bank->row && (!has_hit || bank->accesses >= dram->hit_limit))
        offer(channel, number, PRECHARGE);
    return has_hit;
}

/* Returns the least time from the first of the offers to an access. */
static uint32_t make_offers(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct bank *bank = &channel->banks[number];
    const struct entry *oldest = bank_queue(dram, channel, number);
    if (bank->row == RUNG_NONE) {
        offer(channel, number, ACTIVATE);
        return dram->tRCD;
    }
    if (dram->scheduler == FR_FCFS && dram->page == OPEN_PAGE)
        return offer_hits_first(dram, channel, number) ? 0 : dram->tRP + dram->tRCD;
    if (bank->row != oldest->row) {
        offer(channel, number, PRECHARGE);
        return dram->tRP + dram->tRCD;
    }
    if (dram->scheduler == FR_FCFS || *rung_queue_at(&channel->order, 0) == number)
        offer(channel, number, oldest->direction);
    return 0;
}

void rung_dram_plan(const struct dram *dram, struct channel *channel, uint32_t number)
{
    struct bank *bank = &channel->banks[number];
    for (enum command command = READ; command <= PRECHARGE; command++)
        channel->offers[command][number] = NEAR_NEVER;
    if (bank->queued > 0 && bank->rank != channel->refreshing)
        bank->lead = (near_tick)make_offers(dram, channel, number);
    note_room(dram, channel, number);
    channel->is_choice_stale = true;
}

static near_tick legal_at(const struct channel *channel, enum command command, size_t lane)
{
    near_tick offer = channel->offers[command][lane];
    if (command == PRECHARGE)
        return offer;
    return near_later(offer, channel->gates[command][lane]);
}

/* Fills `first`, and returns its minimum. */
static near_tick find_first_ticks(const struct channel *channel, near_tick *restrict first,
                                  size_t lanes)
{
    near_tick best = NEAR_NEVER;
    for (size_t lane = 0; lane < lanes; lane++) {
        near_tick access =
            near_earlier(legal_at(channel, READ, lane), legal_at(channel, WRITE, lane));
        near_tick row =
            near_earlier(legal_at(channel, ACTIVATE, lane), legal_at(channel, PRECHARGE, lane));
        first[lane] = near_earlier(access, row);
        best = near_earlier(best, first[lane]);
    }
    return best;
}

/* The first bank from `turn` on, going round, that has a legal command in `tick`. */
static uint32_t find_bank(const near_tick *first, size_t lanes, uint32_t turn, near_tick tick)
{
    int16_t nearest = INT16_MAX;
    int16_t distance = (int16_t)(BANKS_MAX - turn);
    for (size_t lane = 0; lane < lanes; lane++, distance++) {
        int16_t penalty = first[lane] > tick ? BANKS_MAX : 0;
        nearest = near_earlier(nearest, (int16_t)((distance & (BANKS_MAX - 1)) | penalty));
    }
    return (turn + (uint16_t)nearest) % BANKS_MAX;
}

/* Of a bank's offers that are legal in `tick`. A row command is always for the oldest request. */
static void choose_command(struct channel *channel, uint32_t number, near_tick tick)
{
    const struct bank *bank = &channel->banks[number];
    struct choice *choice = &channel->choice;
    choice->position = 0;
    if (bank->row == RUNG_NONE) {
        choice->command = ACTIVATE;
    } else if (legal_at(channel, PRECHARGE, number) <= tick) {
        choice->command = PRECHARGE;
    } else {
        uint32_t read = legal_at(channel, READ, number) <= tick ? bank->position[READ] : RUNG_NONE;
        uint32_t write =
            legal_at(channel, WRITE, number) <= tick ? bank->position[WRITE] : RUNG_NONE;
        choice->command = read < write ? READ : WRITE;
        choice->position = read < write ? read : write;
    }
}

void rung_dram_choose(const struct dram *dram, struct channel *channel, dram_tick from)
{
    near_tick tick = find_first_ticks(channel, channel->first, lane_count(dram));
    if (tick == NEAR_NEVER) {
        channel->choice.tick = NEVER;
        return;
    }
    tick = near_later(tick, to_near(channel, from));
    channel->choice.tick = channel->epoch + (dram_tick)tick;
    channel->choice.bank = find_bank(channel->first, lane_count(dram), channel->turn, tick);
    choose_command(channel, channel->choice.bank, tick);
}

/* No bank whose queue is full reads or writes before this. NEVER if there is none. */
dram_tick rung_dram_full_bank_time(const struct dram *dram, const struct channel *channel)
{
    near_tick best = NEAR_NEVER;
    for (size_t lane = 0; lane < lane_count(dram); lane++) {
        near_tick lead = channel->lead[lane];
        near_tick first = near_earlier(channel->first[lane], (near_tick)(NEAR_NEVER - lead));
        best = near_earlier(best, (near_tick)(first + lead));
    }
    return best == NEAR_NEVER ? NEVER : channel->epoch + (dram_tick)best;
}

static void shift_lanes(near_tick *ticks, size_t lanes, near_tick by)
{
    for (size_t lane = 0; lane < lanes; lane++) {
        if (ticks[lane] != NEAR_NEVER)
            ticks[lane] = near_later((near_tick)(ticks[lane] - by), 0);
    }
}

void rung_dram_move_epoch(const struct dram *dram, struct channel *channel, dram_tick now)
{
    near_tick by = (near_tick)rung_earlier(now - channel->epoch, NEAR_NEVER);
    for (enum command command = READ; command <= PRECHARGE; command++)
        shift_lanes(channel->offers[command], lane_count(dram), by);
    for (enum command command = READ; command <= ACTIVATE; command++)
        shift_lanes(channel->gates[command], lane_count(dram), by);
    channel->epoch = now;
    channel->is_choice_stale = true;
}
