#include "packing.h"

#include <string.h>

/* In place of a difference that is too large. The whole address follows. */
#define ESCAPE UINT32_C(0x80000000)

/* A block is longer than its steps, so two accesses share a slot only if they lie far apart. */
static uint64_t *last_of(struct rung_packing *packing, uint64_t place, uint32_t word)
{
    return &packing->last[(place + word) % RUNG_PACKING_HISTORY];
}

static uint32_t *pack_address(uint32_t *cell, uint64_t address, uint64_t expected)
{
    int64_t difference = (int64_t)(address - expected);
    if (difference > INT32_MIN && difference <= INT32_MAX) {
        *cell = (uint32_t)difference;
        return cell + 1;
    }
    *cell = ESCAPE;
    return mempcpy(cell + 1, &address, sizeof address);
}

size_t rung_pack(struct rung_packing *packing, const uint64_t *code, const uint64_t *words,
                 struct rung_chunk_entry *entry)
{
    memset(packing->last, 0, sizeof packing->last);
    uint32_t *cell = packing->cells;
    uint64_t previous = 0;
    for (const uint64_t *record = words; record < words + entry->words;) {
        if (rung_is_event(*record)) {
            cell = mempcpy(cell, record, RUNG_EVENT_WORDS * sizeof *record);
            record += RUNG_EVENT_WORDS;
            entry->events++;
            continue;
        }
        const struct rung_block *block = rung_step_block(code, *record);
        uint32_t size = rung_step_words(block);
        *cell++ = (uint32_t)*record;
        for (uint32_t i = 1; i < size; i++) {
            uint64_t *last = last_of(packing, *record >> RUNG_RECORD_SHIFT_, i);
            cell = pack_address(cell, record[i], *last ? *last : previous);
            previous = *last = record[i];
        }
        entry->summary.instructions += block->instructions;
        entry->summary.signals += block->signals;
        record += size;
    }
    return (size_t)(cell - packing->cells);
}

static bool is_sound_event(uint64_t word, const struct rung_known_code *known)
{
    return rung_event_kind_of(word) < RUNG_EVENTS_IN_STREAMS &&
           rung_event_other(word) < known->thread_count;
}

bool rung_unpack(struct rung_packing *packing, size_t cell_count,
                 const struct rung_known_code *known, uint64_t words[RUNG_CHUNK_ROOM],
                 uint32_t count)
{
    memset(packing->last, 0, sizeof packing->last);
    const uint32_t *cell = packing->cells, *end = cell + cell_count;
    uint64_t *record = words, previous = 0;
    while (cell < end && record < words + RUNG_CHUNK_WORDS) {
        if (RUNG_UNLIKELY(rung_is_event(*cell))) {
            memcpy(record, cell, RUNG_EVENT_WORDS * sizeof *record);
            if (!is_sound_event(*record, known))
                return false;
            record += RUNG_EVENT_WORDS;
            cell += 2 * RUNG_EVENT_WORDS;
            continue;
        }
        uint32_t place = *cell >> RUNG_RECORD_SHIFT_;
        uint32_t size = place < known->words ? known->step_words[place] : 0;
        if (RUNG_UNLIKELY(!size))
            return false;
        *record = *cell++;
        for (uint32_t i = 1; i < size; i++) {
            uint64_t *last = last_of(packing, place, i);
            uint64_t address = (*last ? *last : previous) + (uint64_t)(int32_t)*cell;
            if (RUNG_UNLIKELY(*cell++ == ESCAPE)) {
                memcpy(&address, cell, sizeof address);
                cell += 2;
            }
            record[i] = previous = *last = address;
        }
        record += size;
    }
    return cell == end && record == words + count;
}
