#include "stats/digest.h"

#include "stats/state.h"

#include <endian.h>
#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

/* 240 bytes, the most that XXH3 takes on its short path. */
enum {
    BLOCK_WORDS = 30
};

struct block {
    size_t used;
    uint64_t words[BLOCK_WORDS];
};

static void restart(struct block *block, XXH128_hash_t hash)
{
    block->words[0] = htole64(hash.low64);
    block->words[1] = htole64(hash.high64);
    block->used = 2;
}

static XXH128_hash_t hash_block(const struct block *block)
{
    return XXH3_128bits(block->words, block->used * sizeof block->words[0]);
}

/* A full block shrinks to its own hash, which starts the next. */
static void append(struct block *block, uint64_t word)
{
    if (block->used == BLOCK_WORDS)
        restart(block, hash_block(block));
    block->words[block->used++] = htole64(word);
}

static void append_histogram(struct block *block, const struct rung_histogram *histogram)
{
    append(block, histogram->count);
    append(block, histogram->sum);
    append(block, histogram->min);
    append(block, histogram->max);
    append(block, rung_histogram_fingerprint(histogram));
}

rung_digest rung_digest_unit(struct rung_tally unit)
{
    struct block block;
    restart(&block, XXH3_128bits(unit.name, strlen(unit.name)));
    for (uint32_t i = 0; i < unit.type->row_count; i++) {
        const struct rung_row *row = &unit.type->rows[i];
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            append(&block, rung_state_number(unit.state_, row));
        else if (row->kind == RUNG_ROW_HISTOGRAM)
            append_histogram(&block, rung_state_histogram(unit.state_, row));
    }
    XXH128_hash_t hash = hash_block(&block);
    return (rung_digest)hash.high64 << 64 | hash.low64;
}

void rung_digest_format(rung_digest digest, char text[RUNG_DIGEST_LENGTH + 1])
{
    (void)snprintf(text, RUNG_DIGEST_LENGTH + 1, "%016" PRIx64 "%016" PRIx64,
                   (uint64_t)(digest >> 64), (uint64_t)digest);
}
