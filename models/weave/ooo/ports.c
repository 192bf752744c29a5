/* The table of ports where the usual way ends: a full window, a full word, or its horizon. */
#include "ooo.h"

/* By hand, since without the host's instruction the compiler would call a function. */
static inline uint32_t count_bits(uint64_t bits)
{
    bits -= bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
    bits = (bits + (bits >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (uint32_t)(bits * UINT64_C(0x0101010101010101) >> 56);
}

/* What has issued up to this tick leaves the window and the table. */
RUNG_INLINE void pass_ticks(struct weave_ooo *core, rung_cycle tick)
{
    struct port_table *table = &core->ports;
    uint64_t end = (tick + 1) << table->lane_shift;
    int64_t room = core->flow.window_room;
    /* The operation at hand has claimed its entry, but has no bit yet. */
    for (uint64_t word = table->first_word; word < end / 64 && room + 1 < core->exact.window;
         word++) {
        room += count_bits(table->words[word % PORT_WORDS]);
        table->words[word % PORT_WORDS] = 0;
    }
    uint64_t *last = &table->words[end / 64 % PORT_WORDS], kept = *last & UINT64_MAX << end % 64;
    core->flow.window_room = room + count_bits(*last ^ kept);
    *last = kept;
    table->first_word = end / 64;
    table->horizon = table->limits_issue ? 0 : (end / 64 + PORT_WORDS) * 64 >> table->lane_shift;
}

void rung_weave_find_room(struct weave_ooo *core)
{
    struct port_table *table = &core->ports;
    uint64_t word = table->first_word;
    while (!table->words[word % PORT_WORDS])
        word++;
    table->first_word = word;
    uint64_t place = word * 64 + (uint32_t)__builtin_ctzll(table->words[word % PORT_WORDS]);
    core->flow.dispatch = rung_later(core->flow.dispatch, time_of(place >> table->lane_shift));
    pass_ticks(core, tick_of(core->flow.dispatch));
}

/* An issue so far ahead that the table cannot hold it makes dispatch catch up. */
static void reach(struct weave_ooo *core, uint64_t word)
{
    struct port_table *table = &core->ports;
    if (word < table->first_word + PORT_WORDS)
        return;
    rung_cycle least = ((word + 1 - PORT_WORDS) * 64 >> table->lane_shift) - 1;
    core->flow.dispatch = rung_later(core->flow.dispatch, time_of(least));
    pass_ticks(core, tick_of(core->flow.dispatch));
}

/* All ones in each lane that has issued all it may. */
static uint64_t full_lanes(const struct weave_ooo *core, uint64_t word)
{
    uint32_t width = 1U << core->ports.lane_shift;
    uint64_t full = 0;
    for (uint64_t lane = (UINT64_C(1) << width) - 1; lane; lane <<= width)
        full |= count_bits(word & lane) >= core->exact.issue_width ? lane : 0;
    return full;
}

rung_cycle rung_weave_take_port(struct weave_ooo *core, rung_cycle tick, uint64_t ports)
{
    struct port_table *table = &core->ports;
    if (!ports)
        return tick;
    for (uint64_t place = tick << table->lane_shift;; place = (place | 63) + 1) {
        reach(core, place / 64);
        uint64_t *word = &table->words[place / 64 % PORT_WORDS];
        uint64_t free = ~*word & ports & UINT64_MAX << place % 64;
        if (RUNG_UNLIKELY(table->limits_issue))
            free &= ~full_lanes(core, *word);
        if (free) {
            *word |= free & -free;
            return (place / 64 * 64 + (uint32_t)__builtin_ctzll(free)) >> table->lane_shift;
        }
    }
}
