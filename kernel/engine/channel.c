#include "engine/channel.h"

#include <stdlib.h>
#include <string.h>

/* Two parcels must not share a cache line, nor the pair of lines that a host fetches together. */
enum {
    PARCEL_ALIGNMENT = 128,
    PARCEL_BYTES_MIN = 1024
};

struct rung_parcel *rung_cluster_channel_grow(struct rung_cluster *cluster, uint32_t channel,
                                              size_t words)
{
    struct rung_parcel **parcels = cluster->channels[channel].parcels;
    struct rung_parcel **parcel = &parcels[cluster->parity];
    size_t used = *parcel ? (*parcel)->used : 0;
    /* One word stays spare, since letters are copied out two words at a time. */
    size_t bytes = PARCEL_BYTES_MIN;
    while (bytes < sizeof **parcel + (used + words + 1) * 8)
        bytes *= 2;
    struct rung_parcel *grown = aligned_alloc(PARCEL_ALIGNMENT, bytes);
    if (!grown)
        rung_cluster_exhausted(cluster);
    grown->used = used;
    grown->capacity = (bytes - sizeof *grown) / 8 - 1;
    if (*parcel)
        memcpy(grown->words, (*parcel)->words, used * 8);
    free(*parcel);
    *parcel = grown;
    if (cluster->plan->channels[channel].to >= cluster->plan->cluster_count)
        parcels[!cluster->parity] = grown;
    return grown;
}

void rung_channels_open(struct rung_cluster *cluster)
{
    cluster->parity ^= 1;
    cluster->earliest_due = RUNG_IDLE;
    for (uint32_t i = 0; i < cluster->neighbour_count; i++) {
        struct rung_parcel *parcel =
            cluster->channels[cluster->outgoing[i]].parcels[cluster->parity];
        /* Writing a quiet parcel would take its line out of the reader's cache. */
        if (parcel && parcel->used)
            parcel->used = 0;
    }
}

void rung_records_unpack(struct rung_cluster *cluster, const uint64_t *records, size_t size)
{
    for (const uint64_t *record = records, *end = records + size; record < end;) {
        __builtin_prefetch(record + 64);
        struct rung_entry entry;
        memcpy(&entry, record, sizeof entry);
        record += RUNG_ENTRY_WORDS;
        uint32_t words = entry.letter;
        if (!words) {
            rung_calendar_add(cluster, RUNG_CREDITS, entry);
            continue;
        }
        entry.letter = rung_heap_claim(cluster, words);
        struct rung_letter *letter = rung_core_at(&cluster->core, entry.letter);
        /* Most letters are too short to repay a call. */
        for (uint32_t word = 0; word < words; word += 2)
            memcpy((uint64_t *)letter + word, record + word, 16);
        letter->next = entry.letter;
        record += words;
        rung_calendar_add(cluster, RUNG_ARRIVALS, entry);
    }
}

void rung_channels_transfer(struct rung_cluster *cluster)
{
    for (uint32_t i = 0; i < cluster->neighbour_count; i++) {
        const struct rung_parcel *parcel =
            cluster->channels[cluster->incoming[i]].parcels[cluster->parity];
        if (parcel)
            rung_records_unpack(cluster, parcel->words, parcel->used);
    }
}

void rung_channels_destroy(struct rung_cluster_channel *channels, uint32_t count)
{
    for (uint32_t i = 0; channels && i < count; i++) {
        if (channels[i].parcels[0] != channels[i].parcels[1])
            free(channels[i].parcels[0]);
        free(channels[i].parcels[1]);
    }
    free(channels);
}
