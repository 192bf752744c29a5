/* An item is the step from the last key to its own, and a piece. */
#include "checkpoint/items.h"

#include "checkpoint/container.h"
#include "ranks/messages.h"

#include <stdlib.h>

enum {
    NUMBER_BITS = 40,
    FRAME_BYTES = 1 << 20,
    MESSAGE_BYTES = 1 << 17
};

#define NO_KEY UINT64_MAX

/* What rank 0 has of another rank's row. An empty message ends that. */
struct rung_feed {
    uint32_t rank;
    void *message;
    struct rung_slice rest;
    uint64_t key; /* of the piece that `rest` starts with, or NO_KEY */
};

static uint64_t key_of(enum rung_state_part part, uint64_t number)
{
    return (uint64_t)part << NUMBER_BITS | number;
}

static void flush(struct rung_packer *packer)
{
    struct rung_buffer *batch = &packer->batch;
    if (batch->has_failed || !batch->size)
        return;
    if (rung_ranks_self(packer->ranks) == 0)
        rung_container_compress(packer->file, rung_slice_of(batch));
    else
        rung_ranks_send(packer->ranks, 0, RUNG_TAG_CHECKPOINT, batch->bytes, batch->size);
    batch->size = 0;
}

static void append(struct rung_packer *packer, uint64_t key, struct rung_slice item)
{
    rung_put_number(&packer->batch, key - packer->key);
    rung_put_piece(&packer->batch, item.bytes, item.size);
    packer->key = key;
    if (packer->batch.size >= (rung_ranks_self(packer->ranks) ? MESSAGE_BYTES : FRAME_BYTES))
        flush(packer);
}

static void advance_feed(struct rung_ranks *ranks, struct rung_feed *feed)
{
    if (!feed->rest.size) {
        free(feed->message);
        struct rung_delivery delivery = rung_ranks_receive(ranks, feed->rank, RUNG_TAG_CHECKPOINT);
        feed->message = delivery.bytes;
        feed->rest = (struct rung_slice){delivery.bytes, delivery.size, false};
    }
    feed->key = feed->rest.size ? feed->key + rung_get_number(&feed->rest) : NO_KEY;
}

static uint32_t feed_count(const struct rung_packer *packer)
{
    return packer->feeds ? packer->ranks->count - 1 : 0;
}

static void find_foremost(struct rung_packer *packer)
{
    uint64_t least = NO_KEY;
    packer->foremost = NULL;
    for (uint32_t i = 0; i < feed_count(packer); i++) {
        if (packer->feeds[i].key < least) {
            packer->foremost = &packer->feeds[i];
            least = packer->foremost->key;
        }
    }
}

static void merge_feeds(struct rung_packer *packer, uint64_t before)
{
    while (packer->foremost && packer->foremost->key < before) {
        struct rung_feed *feed = packer->foremost;
        append(packer, feed->key, rung_get_piece(&feed->rest));
        advance_feed(packer->ranks, feed);
        find_foremost(packer);
    }
}

void rung_packer_open(struct rung_packer *packer, struct rung_ranks *ranks, rung_cycle cycle,
                      struct rung_buffer *file)
{
    *packer = (struct rung_packer){.ranks = ranks, .file = file};
    if (rung_ranks_self(ranks) != 0)
        return;
    rung_put_number(&packer->batch, cycle);
    if (ranks)
        packer->feeds = rung_ranks_resize(ranks, NULL, (ranks->count - 1) * sizeof *packer->feeds);
    for (uint32_t i = 0; i < feed_count(packer); i++) {
        packer->feeds[i] = (struct rung_feed){.rank = i + 1};
        advance_feed(ranks, &packer->feeds[i]);
    }
    find_foremost(packer);
}

void rung_packer_add(struct rung_packer *packer, enum rung_state_part part, uint64_t number)
{
    if (packer->item.size && !packer->item.has_failed) {
        merge_feeds(packer, key_of(part, number));
        append(packer, key_of(part, number), rung_slice_of(&packer->item));
    }
    packer->item.size = 0;
}

bool rung_packer_close(struct rung_packer *packer)
{
    merge_feeds(packer, NO_KEY);
    flush(packer);
    if (rung_ranks_self(packer->ranks) != 0)
        rung_ranks_send(packer->ranks, 0, RUNG_TAG_CHECKPOINT, NULL, 0);
    for (uint32_t i = 0; i < feed_count(packer); i++)
        free(packer->feeds[i].message);
    free(packer->feeds);
    free(packer->batch.bytes);
    free(packer->item.bytes);
    return !packer->batch.has_failed && !packer->item.has_failed;
}

static void read_frame(struct rung_unpacker *unpacker)
{
    struct rung_error error;
    unpacker->frame.size = 0;
    unpacker->has_failed |=
        !rung_container_decompress(&unpacker->frame, &unpacker->frames, "", &error);
    unpacker->rest =
        unpacker->has_failed ? (struct rung_slice){0} : rung_slice_of(&unpacker->frame);
}

void rung_unpacker_init(struct rung_unpacker *unpacker, struct rung_slice frames)
{
    *unpacker = (struct rung_unpacker){.frames = frames};
    read_frame(unpacker);
    unpacker->cycle = rung_get_at_most(&unpacker->rest, RUNG_CYCLE_MAX);
    unpacker->has_failed |= unpacker->rest.has_failed;
}

void rung_unpacker_finish(struct rung_unpacker *unpacker)
{
    free(unpacker->frame.bytes);
}

/* Whether there is an item with this key or a later one. */
static bool seek(struct rung_unpacker *unpacker, uint64_t key)
{
    while (!unpacker->has_failed && (!unpacker->has_item || unpacker->key < key)) {
        if (!unpacker->rest.size && !unpacker->frames.size)
            return false;
        if (!unpacker->rest.size)
            read_frame(unpacker);
        uint64_t step = rung_get_at_most(&unpacker->rest, NO_KEY - unpacker->key);
        unpacker->key += step;
        unpacker->item = rung_get_piece(&unpacker->rest);
        unpacker->has_item = true;
        unpacker->has_failed |= !step || unpacker->item.has_failed;
    }
    return !unpacker->has_failed;
}

bool rung_unpacker_next(struct rung_unpacker *unpacker, enum rung_state_part part, uint64_t *number,
                        struct rung_slice *item)
{
    if (!seek(unpacker, key_of(part, 0)) || unpacker->key >> NUMBER_BITS != part)
        return false;
    unpacker->has_item = false;
    *number = unpacker->key - key_of(part, 0);
    *item = unpacker->item;
    return true;
}

struct rung_slice rung_unpacker_find(struct rung_unpacker *unpacker, enum rung_state_part part,
                                     uint64_t number)
{
    if (!seek(unpacker, key_of(part, number)) || unpacker->key != key_of(part, number))
        return (struct rung_slice){0};
    unpacker->has_item = false;
    return unpacker->item;
}
