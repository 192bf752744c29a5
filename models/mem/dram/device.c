/* The devices' timing rules: each command pushes back the first legal tick of others. */
#include "dram.h"

static void delay(dram_tick *ready, dram_tick until)
{
    *ready = rung_later(*ready, until);
}

static dram_tick *gates_of(struct channel *channel, uint32_t group)
{
    return channel->gates + (size_t)group * BANK_COMMANDS;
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
    dram_tick next = rung_later(now + dram->tRRD_S, rank->window[rank->oldest]);
    uint32_t first = bank->rank * dram->bank_groups;
    for (uint32_t group = first; group < first + dram->bank_groups; group++)
        delay(&gates_of(channel, group)[ACTIVATE], next);
    delay(&gates_of(channel, bank->group)[ACTIVATE], now + dram->tRRD_L);
}

static void delay_accesses(dram_tick *gates, uint32_t groups, const uint32_t gap[DIRECTIONS],
                           dram_tick now)
{
    dram_tick read = now + gap[READ], write = now + gap[WRITE];
    for (; groups > 0; groups--, gates += BANK_COMMANDS) {
        delay(&gates[READ], read);
        delay(&gates[WRITE], write);
    }
}

void rung_dram_access(const struct dram *dram, struct channel *channel, struct bank *bank,
                      enum command direction, dram_tick now)
{
    bank->accesses++;
    delay(&bank->ready[PRECHARGE], now + dram->recovery[direction]);
    for (uint32_t rank = 0; rank < dram->ranks; rank++) {
        enum distance distance = rank == bank->rank ? SAME_RANK : OTHER_RANK;
        delay_accesses(gates_of(channel, rank * dram->bank_groups), dram->bank_groups,
                       dram->column_gap[direction][distance], now);
    }
    delay_accesses(gates_of(channel, bank->group), 1, dram->column_gap[direction][SAME_GROUP], now);
}

void rung_dram_precharge(const struct dram *dram, struct channel *channel, struct bank *bank,
                         dram_tick now)
{
    bank->row = RUNG_NONE;
    bank->ready[ACTIVATE] = now + dram->tRP;
    channel->open_banks--;
}
