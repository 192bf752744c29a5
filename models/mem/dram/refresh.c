/*
 * All-bank refresh. The ranks take turns, spread evenly over tREFI. A rank that is due serves no
 * request until its rows are closed and it has been refreshed.
 */
#include "dram.h"

void rung_dram_schedule_refresh(const struct dram *dram, struct channel *channel)
{
    uint64_t round = channel->refreshes_begun / dram->ranks;
    uint64_t rank = channel->refreshes_begun % dram->ranks;
    channel->refreshing = RUNG_NONE;
    channel->refresh_at =
        dram->tREFI ? round * dram->tREFI + (rank + 1) * dram->tREFI / dram->ranks : NEVER;
}

static void plan_rank(const struct dram *dram, struct channel *channel, uint32_t rank)
{
    for (uint32_t bank = 0; bank < dram->rank_banks; bank++)
        rung_dram_plan(dram, channel, rank * dram->rank_banks + bank);
}

void rung_dram_begin_refresh(const struct dram *dram, struct channel *channel)
{
    channel->refreshing = (uint32_t)(channel->refreshes_begun++ % dram->ranks);
    channel->refresh_at = NEVER;
    plan_rank(dram, channel, channel->refreshing);
}

/* The first precharge that the refreshing rank allows or, once all are done, its refresh. */
struct choice rung_dram_refresh_step(const struct dram *dram, const struct channel *channel,
                                     dram_tick from)
{
    uint32_t first = channel->refreshing * dram->rank_banks;
    struct choice precharge = {.tick = NEVER, .command = PRECHARGE};
    struct choice refresh = {.tick = from, .command = REFRESH, .bank = first};
    for (uint32_t number = first; number < first + dram->rank_banks; number++) {
        const struct bank *bank = &channel->banks[number];
        dram_tick tick = rung_later(bank->ready[PRECHARGE], from);
        if (bank->row != RUNG_NONE && tick < precharge.tick) {
            precharge.tick = tick;
            precharge.bank = number;
        }
        refresh.tick = rung_later(refresh.tick, bank->ready[ACTIVATE]);
    }
    return precharge.tick == NEVER ? refresh : precharge;
}

void rung_dram_refresh(const struct dram *dram, struct channel *channel, dram_tick now)
{
    uint32_t rank = channel->refreshing;
    for (uint32_t bank = 0; bank < dram->rank_banks; bank++)
        channel->banks[rank * dram->rank_banks + bank].ready[ACTIVATE] = now + dram->tRFC;
    rung_dram_schedule_refresh(dram, channel);
    plan_rank(dram, channel, rank);
}

/*
 * In an empty channel with closed rows every round of refreshes is like the last, so all but the
 * final one before `until` need only be counted.
 */
void rung_dram_skip_refreshes(struct dram *dram, struct channel *channel, dram_tick until)
{
    if (channel->open_banks > 0 || channel->queued > 0 || channel->dispatch_at != NEVER)
        return;
    uint64_t rounds = (until - channel->refresh_at) / dram->tREFI;
    if (rounds < 2)
        return;
    uint64_t skipped = (rounds - 1) * dram->ranks;
    channel->refreshes_begun += skipped;
    dram->refreshes += skipped;
    rung_dram_schedule_refresh(dram, channel);
    channel->next = channel->refresh_at;
}
