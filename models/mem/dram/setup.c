/* From parameters to a controller: checks, derived timings and memory. */
#include "../survey.h"
#include "dram.h"

static bool set_up_bursts(struct dram *dram)
{
    dram->burst_bytes = dram->bus_width / 8 * dram->BL;
    dram->burst_ticks = dram->BL / 2;
    if (!is_power_of_two(dram->BL)) {
        rung_refuse(dram, "BL", "a burst of %u transfers is not a power of two", dram->BL);
        return false;
    }
    if (!is_power_of_two(dram->bus_width)) {
        rung_refuse(dram, "bus_width", "a bus of %u bits is not a power of two; leave out ECC bits",
                    dram->bus_width);
        return false;
    }
    uint32_t block_bytes = dram->line > dram->burst_bytes ? dram->line : dram->burst_bytes;
    dram->line_bits = (uint32_t)__builtin_ctz(dram->line);
    dram->block_bits = (uint32_t)__builtin_ctz(block_bytes);
    dram->block_bursts = block_bytes / dram->burst_bytes;
    if (dram->columns % (dram->block_bursts * dram->BL) != 0) {
        rung_refuse(dram, "columns", "a row of %u columns does not divide into requests of %u",
                    dram->columns, dram->block_bursts * dram->BL);
        return false;
    }
    return true;
}

static bool set_up_mapping(struct dram *dram)
{
    dram->rank_banks = dram->bank_groups * dram->banks;
    if (dram->ranks * dram->rank_banks > BANKS_MAX) {
        rung_refuse(dram, "banks", "a channel has %u banks, but may have %u at most",
                    dram->ranks * dram->rank_banks, BANKS_MAX);
        return false;
    }
    const uint32_t sizes[FIELDS] = {
        [FIELD_CHANNEL] = dram->channels,
        [FIELD_RANK] = dram->ranks,
        [FIELD_GROUP] = dram->bank_groups,
        [FIELD_BANK] = dram->banks,
        [FIELD_ROW] = dram->rows,
        [FIELD_COLUMN] = dram->columns / (dram->block_bursts * dram->BL),
    };
    if (rung_dram_read_mapping(&dram->map, dram->mapping, sizes))
        return true;
    rung_refuse(dram, "mapping",
                "the mapping '%s' must name each of ch, ra, bg, ba, ro and co once, from the "
                "highest digits to the lowest, as in 'rochrababgco'",
                dram->mapping);
    return false;
}

static bool is_at_least(struct dram *dram, const char *name, uint32_t value, const char *other,
                        uint32_t least)
{
    if (value < least)
        rung_refuse(dram, name, "%s is %u, but cannot be less than %s, which is %u", name, value,
                    other, least);
    return value >= least;
}

/* Without bank groups there is no long form of a timing. */
static bool check_timings(struct dram *dram)
{
    if (dram->bank_groups == 1) {
        dram->tCCD_L = dram->tCCD_S;
        dram->tRRD_L = dram->tRRD_S;
        dram->tWTR_L = dram->tWTR_S;
    }
    return is_at_least(dram, "tCCD_L", dram->tCCD_L, "tCCD_S", dram->tCCD_S) &&
           is_at_least(dram, "tRRD_L", dram->tRRD_L, "tRRD_S", dram->tRRD_S) &&
           is_at_least(dram, "tWTR_L", dram->tWTR_L, "tWTR_S", dram->tWTR_S) &&
           is_at_least(dram, "tRAS", dram->tRAS, "tRCD", dram->tRCD);
}

static uint32_t larger(uint32_t one, uint32_t other)
{
    return one > other ? one : other;
}

/* The gap that lets the second command's data follow the first's on the bus, after a pause. */
static uint32_t turnaround(const struct dram *dram, uint32_t first_latency, uint32_t second_latency)
{
    return larger(first_latency + dram->burst_ticks + dram->tRTRS, second_latency) - second_latency;
}

static void derive_gaps(struct dram *dram)
{
    uint32_t burst = dram->burst_ticks;
    uint32_t write_end = dram->CWL + burst;
    const uint32_t tCCD[DISTANCES] = {dram->tCCD_L, dram->tCCD_S, 0};
    const uint32_t write_to_read[DISTANCES] = {write_end + dram->tWTR_L, write_end + dram->tWTR_S,
                                               turnaround(dram, dram->CWL, dram->CL)};
    for (enum distance distance = SAME_GROUP; distance < DISTANCES; distance++) {
        uint32_t *after_read = dram->gap[READ][distance];
        uint32_t *after_write = dram->gap[WRITE][distance];
        /* Between reads of two ranks the bus changes its driver; between writes it does not. */
        after_read[READ] = larger(tCCD[distance], burst + (distance == OTHER_RANK) * dram->tRTRS);
        after_read[WRITE] = larger(tCCD[distance], turnaround(dram, dram->CL, dram->CWL));
        after_write[READ] = larger(tCCD[distance], write_to_read[distance]);
        after_write[WRITE] = larger(tCCD[distance], burst);
    }
    dram->gap[ACTIVATE][SAME_GROUP][ACTIVATE] = dram->tRRD_L;
    dram->gap[ACTIVATE][SAME_RANK][ACTIVATE] = dram->tRRD_S;
    dram->recovery[READ] = dram->tRTP;
    dram->recovery[WRITE] = write_end + dram->tWR;
}

/* Each rank's refresh must be under way before the next is due, and leave time for an access. */
static bool check_refresh(struct dram *dram)
{
    uint32_t closing = larger(dram->tRAS, larger(dram->recovery[READ], dram->recovery[WRITE])) +
                       dram->rank_banks + dram->tRP;
    uint32_t access =
        larger(dram->tFAW, dram->tRRD_L) + dram->tRCD +
        larger(dram->gap[WRITE][SAME_GROUP][READ], dram->gap[READ][SAME_GROUP][WRITE]);
    uint32_t least = larger(dram->ranks * closing, dram->tRFC + closing + access) + dram->ranks;
    if (dram->tREFI == 0 || dram->tREFI >= least)
        return true;
    rung_refuse(dram, "tREFI",
                "a refresh every %u ticks leaves no time for requests; these timings need at "
                "least %u, or 0 for no refresh",
                dram->tREFI, least);
    return false;
}

static enum distance distance_to(const struct dram *dram, uint32_t group, uint32_t bank)
{
    if (bank / dram->banks == group)
        return SAME_GROUP;
    return bank / dram->rank_banks == group / dram->bank_groups ? SAME_RANK : OTHER_RANK;
}

static void spread_gaps(struct dram *dram, enum command first, enum command second)
{
    uint32_t groups = dram->ranks * dram->bank_groups;
    rung_array_init(dram, &dram->gap_lanes[first][second], groups * dram->lanes);
    near_tick *gap = dram->gap_lanes[first][second];
    for (uint32_t group = 0; group < groups; group++) {
        for (uint32_t bank = 0; bank < dram->lanes; bank++)
            *gap++ = (near_tick)dram->gap[first][distance_to(dram, group, bank)][second];
    }
}

static void set_up_lanes(struct dram *dram, near_tick **lanes, near_tick value)
{
    rung_array_init(dram, lanes, dram->lanes);
    for (uint32_t lane = 0; lane < dram->lanes; lane++)
        (*lanes)[lane] = value;
}

static void set_up_channel(struct dram *dram, struct channel *channel)
{
    uint32_t banks = dram->ranks * dram->rank_banks;
    rung_queue_init(dram, &channel->answers);
    rung_pool_init(dram, &channel->requests);
    rung_array_init(dram, &channel->buckets, dram->bucket_mask + 1);
    rung_array_init(dram, &channel->waiting[READ].entries, dram->read_queue);
    rung_array_init(dram, &channel->waiting[WRITE].entries, dram->write_queue);
    rung_array_init(dram, &channel->bank_queues, banks * dram->bank_queue);
    rung_queue_init(dram, &channel->order);
    rung_array_init(dram, &channel->banks, banks);
    rung_array_init(dram, &channel->ranks, dram->ranks);
    for (enum command command = READ; command <= PRECHARGE; command++)
        set_up_lanes(dram, &channel->offers[command], NEAR_NEVER);
    for (enum command command = READ; command <= ACTIVATE; command++)
        set_up_lanes(dram, &channel->gates[command], 0);
    set_up_lanes(dram, &channel->first, NEAR_NEVER);
    set_up_lanes(dram, &channel->lead, NEAR_NEVER);
    for (uint32_t number = 0; number < banks; number++) {
        struct bank *bank = &channel->banks[number];
        bank->row = RUNG_NONE;
        bank->rank = (uint16_t)(number / dram->rank_banks);
        bank->group = (uint16_t)(number / dram->banks);
    }
    channel->turn = 1;
    channel->choice.tick = channel->dispatch_at = NEVER;
    rung_dram_schedule_refresh(dram, channel);
    channel->next = channel->refresh_at;
}

/* Enough buckets that most requests have one to themselves. */
static uint32_t bucket_count(const struct dram *dram)
{
    uint32_t requests =
        dram->read_queue + dram->write_queue + dram->ranks * dram->rank_banks * dram->bank_queue;
    uint32_t count = 1;
    while (count < 4 * requests && count < 1 << 16)
        count *= 2;
    return count;
}

bool rung_dram_set_up(struct dram *dram)
{
    rung_contents_init(dram, &dram->contents, dram->line);
    if (!is_power_of_two(dram->line) || !set_up_bursts(dram) || !set_up_mapping(dram) ||
        !check_timings(dram))
        return false;
    derive_gaps(dram);
    if (!check_refresh(dram))
        return false;
    dram->clock = rung_crossing(dram->frequency, rung_topology_clock_hz(rung_topology_of(dram)));
    dram->bucket_mask = bucket_count(dram) - 1;
    dram->lanes = (dram->ranks * dram->rank_banks + LANE_STEP - 1) / LANE_STEP * LANE_STEP;
    for (enum command first = READ; first <= WRITE; first++) {
        spread_gaps(dram, first, READ);
        spread_gaps(dram, first, WRITE);
    }
    spread_gaps(dram, ACTIVATE, ACTIVATE);
    rung_outbox_init(dram, &dram->outbox, &dram->up);
    rung_queue_init(dram, &dram->quick_answers);
    rung_array_init(dram, &dram->channel, dram->channels);
    for (uint32_t number = 0; number < dram->channels; number++)
        set_up_channel(dram, &dram->channel[number]);
    return true;
}
