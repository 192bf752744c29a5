/*
 * A unit's memory as a list of blocks: first its struct, then what each of its holdings points to.
 * Init makes the same list in every run, so a block's place in it can stand for its address.
 */
#ifndef RUNG_CHECKPOINT_BLOCKS_H
#define RUNG_CHECKPOINT_BLOCKS_H

#include "checkpoint/bytes.h"
#include "engine/cluster.h"

struct rung_saved_block {
    unsigned char *bytes; /* of shared data too, but that has no size */
    size_t size;
    void *member;    /* that points to it; NULL for the struct */
    uint32_t parent; /* the block that holds the member, or RUNG_NONE */
    size_t offset;   /* of the member in there */
    bool is_saved;   /* neither shared nor transient */
    bool is_parent;
    size_t position; /* of its copy in a buffer */
};

struct rung_blocks {
    const struct rung_plan *plan;
    struct rung_holding *holdings;  /* by unit, and in the order of its init */
    size_t *first_holding;          /* by unit, and one more */
    struct rung_saved_block *items; /* of the unit that was listed last */
    uint32_t count;
};

/* False if memory ran out. Call rung_blocks_finish() in any case. */
bool rung_blocks_init(struct rung_blocks *blocks, const struct rung_plan *plan);
void rung_blocks_finish(struct rung_blocks *blocks);

void rung_blocks_list(struct rung_blocks *blocks, uint32_t unit);

/* Appends the unit's saved blocks, with zeros for all that the kernel or init will set again. */
void rung_blocks_copy(struct rung_blocks *blocks, uint32_t unit, struct rung_buffer *buffer);

/* The bytes of a unit's struct that a row keeps out of checkpoints. Mostly there are none. */
struct rung_hole {
    uint32_t offset, size;
};

struct rung_hole rung_row_hole(const struct rung_row *row);

#endif
