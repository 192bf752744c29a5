/*
 * Turns a chunk's records into what zstd packs well: 32-bit cells, in which each address is the
 * difference from the last one of the same access. A loop then repeats the same few cells. An
 * access that is new to the chunk goes by the address just before it.
 */
#ifndef WORKLOADS_PROGRAM_PACKING_H
#define WORKLOADS_PROGRAM_PACKING_H

#include "trace.h"

enum {
    RUNG_PACKING_HISTORY = 16384
};

struct rung_packing {
    uint64_t last[RUNG_PACKING_HISTORY];
    uint32_t cells[RUNG_PACKED_ROOM + 3 * RUNG_RECORD_WORDS_MAX];
};

/* What a chunk from a file may refer to. */
struct rung_known_code {
    const uint64_t *code;
    uint64_t words;
    const uint8_t *step_words; /* for each place: the size of its block's steps, or 0 if none */
    uint32_t thread_count;
};

/* Packs `entry->words`, and fills in the entry's counts. Returns the number of cells. */
size_t rung_pack(struct rung_packing *packing, const uint64_t *code, const uint64_t *words,
                 struct rung_chunk_entry *entry);

/* False unless the cells make exactly `count` words of sound records. */
bool rung_unpack(struct rung_packing *packing, size_t cell_count,
                 const struct rung_known_code *known, uint64_t words[RUNG_CHUNK_ROOM],
                 uint32_t count);

#endif
