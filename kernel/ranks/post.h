/*
 * The post: in each round, a rank sends one message to each of its neighbours and gets one from
 * each. Between the two it is free to work.
 */
#ifndef RUNG_RANKS_POST_H
#define RUNG_RANKS_POST_H

#include <rung/internal/ranks.h>

struct rung_postbag {
    uint64_t *words;
    size_t used, capacity;
    union rung_ticket ticket;
    enum {
        RUNG_BAG_HOME,
        RUNG_BAG_AWAITED,
        RUNG_BAG_UNDER_WAY
    } state;
};

struct rung_neighbour {
    uint32_t rank;
    struct rung_postbag out, in; /* one word may be read past the end of `in` */
};

struct rung_post {
    struct rung_ranks *ranks;
    struct rung_neighbour *neighbours;
    uint32_t count;
};

/* `is_neighbour` goes by rank, and must be mutual. False if memory ran out. */
bool rung_post_init(struct rung_post *post, struct rung_ranks *ranks, const bool *is_neighbour);
/* No message may be under way. */
void rung_post_finish(struct rung_post *post);

/* Returns `count` more words of the message to a neighbour, for the caller to fill. */
uint64_t *rung_post_extend(struct rung_post *post, struct rung_neighbour *neighbour, size_t count);
/* Starts this round's messages. From now on all bags belong to the post. */
void rung_post_send(struct rung_post *post);

/* Moves messages along, which MPI does only while it is called. Says whether all are through. */
bool rung_post_poll(struct rung_post *post);

/*
 * Waits until the incoming bags are full and the outgoing ones empty. A large message leaves in
 * parts, so a rank that went back to work before that would hold its neighbour up for a window.
 */
void rung_post_collect(struct rung_post *post);

#endif
