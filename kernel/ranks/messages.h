/*
 * kernel/ranks carries bytes between the processes of a job. It uses kernel/base and the place of
 * the shipped files, and knows nothing of units.
 */
#ifndef RUNG_RANKS_MESSAGES_H
#define RUNG_RANKS_MESSAGES_H

#include <rung/internal/ranks.h>

/* The kernel's own tags. */
enum {
    RUNG_TAG_COLLECTIVE = RUNG_TAGS,
    RUNG_TAG_WINDOW,
    RUNG_TAG_CHECKPOINT,
};

/* One wait for another rank. All zero at its start. */
struct rung_patience {
    uint32_t tries;
    double since;
};

/* Call it after each look in vain: it returns at once at first, then yields, and then sleeps. */
void rung_patience_spend(struct rung_patience *patience);

void rung_ranks_await(struct rung_ranks *ranks, union rung_ticket ticket);

/* realloc() for a message, which ends the job if memory has run out. */
void *rung_ranks_resize(struct rung_ranks *ranks, void *bytes, size_t size);

#endif
