/* The devices' timing rules: each command pushes back the first legal tick of others. */
#include "dram.h"

static const near_tick *gaps_after(const struct dram *dram, const struct bank *bank,
                                   enum command first, enum command second)
{
    return dram->gap_lanes[first][second] + bank->group * lane_count(dram);
}

void rung_dram_activate(const struct dram *dram, struct channel *channel, struct bank *bank,
                        uint32_t row, dram_tick now)
{
    bank->row = row;
    bank->accesses = 0;
    bank->ready[READ] = bank->ready[WRITE] = now + dram->tRCD;
    bank->ready[PRECHARGE] = now + dram->tRAS;
    channel->open_banks++;

    struct rank *rank = &channel->ranks[bank->rank];
    rank->window[rank->oldest] = now + dram->tFAW;
    rank->oldest = (rank->oldest + 1) % 4;
    near_tick tick = to_near(channel, now);
    near_tick window = to_near(channel, rank->window[rank->oldest]);
    const near_tick *gaps = gaps_after(dram, bank, ACTIVATE, ACTIVATE);
    near_tick *restrict gates = channel->gates[ACTIVATE];
    for (size_t lane = 0; lane < lane_count(dram); lane++) {
        /* Only the banks of the same rank have a gap, and they share the window. */
        near_tick next = near_later((near_tick)(tick + gaps[lane]), window);
        gates[lane] = near_later(gates[lane], (near_tick)(gaps[lane] ? next : 0));
    }
}

static void delay_lanes(near_tick *restrict gates, const near_tick *restrict gaps, size_t lanes,
                        near_tick now)
{
    for (size_t lane = 0; lane < lanes; lane++)
        gates[lane] = near_later(gates[lane], (near_tick)(now + gaps[lane]));
}

void rung_dram_access(const struct dram *dram, struct channel *channel, struct bank *bank,
                      enum command direction, dram_tick now)
{
    bank->accesses++;
    bank->ready[PRECHARGE] = rung_later(bank->ready[PRECHARGE], now + dram->recovery[direction]);
    for (enum command second = READ; second <= WRITE; second++)
        delay_lanes(channel->gates[second], gaps_after(dram, bank, direction, second),
                    lane_count(dram), to_near(channel, now));
}

void rung_dram_precharge(const struct dram *dram, struct channel *channel, struct bank *bank,
                         dram_tick now)
{
    bank->row = RUNG_NONE;
    bank->ready[ACTIVATE] = now + dram->tRP;
    channel->open_banks--;
}
