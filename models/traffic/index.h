/* A map from 64-bit keys to a pool's item numbers, in kernel memory. It grows by linear hashing. */
#ifndef MODELS_TRAFFIC_INDEX_H
#define MODELS_TRAFFIC_INDEX_H

#include <rung/unit.h>

struct index_entry {
    uint64_t key;
    uint32_t item, next;
};

struct index {
    RUNG_QUEUE(uint32_t) buckets;
    RUNG_POOL(struct index_entry) entries;
    uint32_t count;
};

void rung_index_init(void *unit, struct index *index);

/* 0 if the key is not there. */
uint32_t rung_index_find(const struct index *index, uint64_t key);

/* The key must not be there yet, and must be there. */
void rung_index_add(struct index *index, uint64_t key, uint32_t item);
void rung_index_remove(struct index *index, uint64_t key);

#endif
