/*
 * Finds the store that a load must wait for, in cpu.ooo and in its bound phase alike. Stores have
 * consecutive numbers, and a *bucket* holds that of the youngest to a word, by a hash.
 */
#ifndef MODELS_CPU_OOO_FORWARDING_H
#define MODELS_CPU_OOO_FORWARDING_H

#include <rung/base.h>

enum {
    STORE_BUCKETS = 512,
    WORD_SHIFT = 3,
};

struct store_span {
    uint64_t address, end;
    uint64_t previous; /* in the bucket of its first word */
};

/* A ring whose items each begin with a span, and the oldest of them that still counts. */
struct store_window {
    const void *ring;
    size_t item_size;
    uint64_t mask, oldest;
    const uint64_t *buckets;
};

RUNG_INLINE void file_store(uint64_t *buckets, struct store_span *span, uint64_t number,
                            uint64_t address, uint64_t end)
{
    uint64_t word = address >> WORD_SHIFT;
    *span = (struct store_span){address, end, buckets[word % STORE_BUCKETS]};
    do
        buckets[word % STORE_BUCKETS] = number;
    while (++word <= (end - 1) >> WORD_SHIFT);
}

/* Of the stores to this word, the youngest that overlaps the load; or 0. */
RUNG_INLINE uint64_t search_bucket(struct store_window window, uint64_t word, uint64_t address,
                                   uint64_t end)
{
    /* A store of several words is chained through its first alone, so behind one, try all. */
    bool tries_all = false;
    for (uint64_t number = window.buckets[word % STORE_BUCKETS]; number >= window.oldest;) {
        const struct store_span *span =
            (const void *)((const char *)window.ring + (number & window.mask) * window.item_size);
        if ((span->address < end) & (address < span->end))
            return number;
        tries_all |= span->address >> WORD_SHIFT != (span->end - 1) >> WORD_SHIFT;
        number = tries_all ? number - 1 : span->previous;
    }
    return 0;
}

/* The youngest store that overlaps the load, or 0. */
RUNG_INLINE uint64_t find_store(struct store_window window, uint64_t address, uint64_t end)
{
    uint64_t word = address >> WORD_SHIFT, found = search_bucket(window, word, address, end);
    while (RUNG_UNLIKELY(++word <= (end - 1) >> WORD_SHIFT))
        found = rung_later(found, search_bucket(window, word, address, end));
    return found;
}

/* Whether the store can forward to the load. */
RUNG_INLINE bool covers(const struct store_span *span, uint64_t address, uint64_t end)
{
    return span->address <= address && end <= span->end;
}

#endif
