/*
 * A channel carries letters and credits from one cluster to another. It has two parcels, so that
 * the sender can fill one while the receiver still reads the other. A cluster can therefore go from
 * its transfer phase straight into its next work phase, and a window costs one barrier, not two.
 *
 * A channel to another rank has one parcel in both places, which fills until exchange.c sends it.
 */
#ifndef RUNG_ENGINE_CHANNEL_H
#define RUNG_ENGINE_CHANNEL_H

#include "engine/calendar.h"

/* Records, each an entry and then, unless it is a credit, its letter. */
struct rung_parcel {
    size_t used, capacity; /* words */
    uint64_t words[];
};

struct rung_cluster_channel {
    struct rung_parcel *parcels[2];
};

enum {
    RUNG_ENTRY_WORDS = sizeof(struct rung_entry) / 8
};

struct rung_parcel *rung_cluster_channel_grow(struct rung_cluster *cluster, uint32_t channel,
                                              size_t words);

/* Appends an entry whose `letter` is the letter's size in words. Returns where that goes. */
static inline void *rung_cluster_channel_add(struct rung_cluster *cluster, uint32_t channel,
                                             rung_cycle due, struct rung_entry entry)
{
    struct rung_parcel *parcel = cluster->channels[channel].parcels[cluster->parity];
    size_t words = RUNG_ENTRY_WORDS + entry.letter;
    if (RUNG_UNLIKELY(!parcel || parcel->capacity - parcel->used < words))
        parcel = rung_cluster_channel_grow(cluster, channel, words);
    uint64_t *record = parcel->words + parcel->used;
    parcel->used += words;
    __builtin_prefetch(record + 24, 1);
    __builtin_memcpy(record, &entry, sizeof entry);
    if (due < cluster->earliest_due)
        cluster->earliest_due = due;
    return record + RUNG_ENTRY_WORDS;
}

/* Before each work phase: turns to the parcels that the neighbours have finished reading. */
void rung_channels_open(struct rung_cluster *cluster);

/* Files the records of one parcel. It may read one word past them. */
void rung_records_unpack(struct rung_cluster *cluster, const uint64_t *records, size_t size);

/* The transfer phase: files what the neighbours' latest work phase sent here. */
void rung_channels_transfer(struct rung_cluster *cluster);

void rung_channels_destroy(struct rung_cluster_channel *channels, uint32_t count);

#endif
