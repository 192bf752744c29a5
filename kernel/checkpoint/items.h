/*
 * A saved state is its cycle and then a row of *items*, in the order of their parts and numbers.
 * Each item belongs to one rank, so merging the ranks' rows gives the row of a serial run. The row
 * is compressed in frames of whole items, and nobody holds more than one frame of it.
 */
#ifndef RUNG_CHECKPOINT_ITEMS_H
#define RUNG_CHECKPOINT_ITEMS_H

#include "checkpoint/bytes.h"

#include <rung/internal/ranks.h>

enum rung_state_part {
    RUNG_PART_SCHEDULE = 1,
    RUNG_PART_UNITS,
    RUNG_PART_LINKS,
    RUNG_PART_WAITS,
    RUNG_PART_ANNEX,
};

struct rung_packer {
    struct rung_buffer item; /* for the caller to fill */

    struct rung_ranks *ranks;
    struct rung_buffer *file;
    struct rung_buffer batch;   /* a frame on rank 0, and elsewhere a message for it */
    uint64_t key;               /* of the batch's last item */
    struct rung_feed *feeds;    /* on rank 0, one for each other rank */
    struct rung_feed *foremost; /* the feed whose item comes first; NULL once all have ended */
};

/*
 * Collective, as is closing, and no other collective call may come between the two. Rank 0 appends
 * frames to `file`. Closing returns false on a rank whose memory has run out.
 */
void rung_packer_open(struct rung_packer *packer, struct rung_ranks *ranks, rung_cycle cycle,
                      struct rung_buffer *file);
bool rung_packer_close(struct rung_packer *packer);

/* Adds `item`, unless it is empty, and empties it. */
void rung_packer_add(struct rung_packer *packer, enum rung_state_part part, uint64_t number);

struct rung_unpacker {
    rung_cycle cycle;
    bool has_failed; /* callers set it too */

    struct rung_slice frames, rest; /* still to decompress; still to read in `frame` */
    struct rung_buffer frame;
    uint64_t key;
    struct rung_slice item;
    bool has_item; /* which nobody has taken yet */
};

/* Call rung_unpacker_finish() in any case. */
void rung_unpacker_init(struct rung_unpacker *unpacker, struct rung_slice frames);
void rung_unpacker_finish(struct rung_unpacker *unpacker);

/*
 * Each passes over all earlier items, and what it gives lasts until the next call. The first takes
 * the part's next item, if there is one. The second gives an empty slice for a missing item.
 */
bool rung_unpacker_next(struct rung_unpacker *unpacker, enum rung_state_part part, uint64_t *number,
                        struct rung_slice *item);
struct rung_slice rung_unpacker_find(struct rung_unpacker *unpacker, enum rung_state_part part,
                                     uint64_t number);

/* Notes a fault unless the item has been read to its end without one. */
static inline void rung_unpacker_check(struct rung_unpacker *unpacker, struct rung_slice item)
{
    unpacker->has_failed |= item.has_failed || item.size;
}

#endif
