/* A channel's tick: a refresh may fall due, one command goes, and one request moves to its bank. */
#include "dram.h"

static void issue_access(struct dram *dram, struct channel *channel, const struct choice *choice)
{
    struct bank *bank = &channel->banks[choice->bank];
    dram->bursts++;
    dram->bytes += dram->burst_bytes;
    dram->busy_ticks += dram->burst_ticks;
    dram->row_hits += bank->accesses > 0;
    rung_dram_access(dram, channel, bank, choice->command, choice->tick);

    uint32_t number = bank_queue(dram, channel, choice->bank)[choice->position].request;
    if (--rung_pool_at(&channel->requests, number)->bursts_left > 0)
        return;
    if (dram->page == CLOSED_PAGE) {
        rung_dram_precharge(dram, channel, bank, bank->ready[PRECHARGE]);
        dram->precharges++;
    }
    rung_dram_retire(dram, channel, choice);
}

static void issue(struct dram *dram, struct channel *channel, const struct choice *choice)
{
    if (RUNG_UNLIKELY(dram->output))
        rung_dram_log(dram, channel, choice);
    struct bank *bank = &channel->banks[choice->bank];
    if (bank->rank != channel->refreshing)
        channel->turn = choice->bank + 1;
    switch (choice->command) {
    case READ:
    case WRITE:
        issue_access(dram, channel, choice);
        break;
    case ACTIVATE:
        rung_dram_activate(dram, channel, bank, bank_queue(dram, channel, choice->bank)->row,
                           choice->tick);
        dram->activates++;
        break;
    case PRECHARGE:
        rung_dram_precharge(dram, channel, bank, choice->tick);
        dram->precharges++;
        break;
    case REFRESH:
        rung_dram_refresh(dram, channel, choice->tick);
        dram->refreshes++;
        break;
    }
    rung_dram_plan(dram, channel, choice->bank);
}

static inline void choose(const struct dram *dram, struct channel *channel, dram_tick from)
{
    rung_dram_choose(dram, channel, from);
    channel->is_choice_stale = false;
    if (channel->refreshing == RUNG_NONE)
        return;
    struct choice step = rung_dram_refresh_step(dram, channel, from);
    if (step.tick <= channel->choice.tick)
        channel->choice = step;
}

static void step(struct dram *dram, struct channel *channel)
{
    dram_tick now = channel->next;
    if (now - channel->epoch > EPOCH_TICKS)
        rung_dram_move_epoch(dram, channel, now);
    if (now >= channel->refresh_at) {
        rung_dram_begin_refresh(dram, channel);
        choose(dram, channel, now);
    }
    if (now == channel->choice.tick)
        issue(dram, channel, &channel->choice);
    if (now == channel->dispatch_at)
        rung_dram_dispatch(dram, channel, now);
    if (channel->is_choice_stale)
        choose(dram, channel, now + 1);
    dram_tick next = rung_earlier(channel->choice.tick, channel->dispatch_at);
    channel->next = rung_earlier(next, rung_later(channel->refresh_at, now + 1));
}

static void run_alone(struct dram *dram, struct channel *channel, dram_tick until)
{
    while (channel->next < until) {
        if (channel->next == channel->refresh_at)
            rung_dram_skip_refreshes(dram, channel, until);
        step(dram, channel);
    }
}

/* A log lists every command, by tick and channel, however often the unit was woken. */
static void run_in_order(struct dram *dram, dram_tick until)
{
    for (;;) {
        struct channel *first = dram->channel;
        for (uint32_t number = 1; number < dram->channels; number++) {
            if (dram->channel[number].next < first->next)
                first = &dram->channel[number];
        }
        if (first->next >= until)
            return;
        run_alone(dram, first, first->next + 1);
    }
}

void rung_dram_run(struct dram *dram, dram_tick until)
{
    if (dram->output) {
        run_in_order(dram, until);
        return;
    }
    for (uint32_t number = 0; number < dram->channels; number++)
        run_alone(dram, &dram->channel[number], until);
}
