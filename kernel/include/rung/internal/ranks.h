/* Messages between ranks. The rules of rung/ranks.h hold, but NULL cannot send, probe or receive.
 */
#ifndef RUNG_INTERNAL_RANKS_H
#define RUNG_INTERNAL_RANKS_H

#include <rung/ranks.h>

#define RUNG_ANY_RANK UINT32_MAX

/* Callers have the tags below this. Messages with one sender and tag keep their order. */
#define RUNG_TAGS 1024

struct rung_envelope {
    uint32_t rank; /* at the other end */
    uint32_t tag;
    size_t size;
};

/* A send or a receive that is under way. */
union rung_ticket {
    void *pointer;
    uint64_t number;
};

/* A transport. None of its calls waits, except `leave`. */
struct rung_ranks {
    uint32_t self, count;
    uint32_t on_host; /* how many ranks share this one's host, itself included */

    /* The bytes must stay until the ticket is done, which may take until they are received. */
    union rung_ticket (*send)(struct rung_ranks *ranks, struct rung_envelope to, const void *bytes);
    /* Completes an envelope that has a tag, and a rank or RUNG_ANY_RANK, if a message is there. */
    bool (*probe)(struct rung_ranks *ranks, struct rung_envelope *from);
    /* Takes the message that `probe` found. */
    union rung_ticket (*receive)(struct rung_ranks *ranks, struct rung_envelope from, void *bytes);
    /* Ask until it says yes, and then no more. */
    bool (*is_done)(struct rung_ranks *ranks, union rung_ticket *ticket);

    void (*abort)(struct rung_ranks *ranks, const char *reason);
    void (*leave)(struct rung_ranks *ranks);
};

/* A message that has arrived. Its receiver frees `bytes`; a zero byte follows them. */
struct rung_delivery {
    void *bytes;
    size_t size;
    uint32_t from;
};

/* To another rank. It may wait until that one receives. */
void rung_ranks_send(struct rung_ranks *ranks, uint32_t to, uint32_t tag, const void *bytes,
                     size_t size);

/* Whether a message is there, without waiting. Here and below, `from` may be RUNG_ANY_RANK. */
bool rung_ranks_probe(struct rung_ranks *ranks, uint32_t from, uint32_t tag);

struct rung_delivery rung_ranks_receive(struct rung_ranks *ranks, uint32_t from, uint32_t tag);

/* Collective: every rank gets the root's bytes. All give the same size. */
void rung_ranks_broadcast(struct rung_ranks *ranks, uint32_t root, void *bytes, size_t size);

/*
 * Collective: shows `take` each rank's bytes, in order of rank and one at a time. That happens on
 * rank 0 alone, or with rung_ranks_gather_everywhere() on every rank. Sizes may differ.
 */
typedef void rung_ranks_taker(void *context, uint32_t rank, const void *bytes, size_t size);
void rung_ranks_gather(struct rung_ranks *ranks, const void *bytes, size_t size,
                       rung_ranks_taker *take, void *context);
void rung_ranks_gather_everywhere(struct rung_ranks *ranks, const void *bytes, size_t size,
                                  rung_ranks_taker *take, void *context);

/* Collective: replaces each value with the least, or the greatest, that any rank has there. */
void rung_ranks_least(struct rung_ranks *ranks, uint64_t *values, size_t count);
void rung_ranks_greatest(struct rung_ranks *ranks, uint64_t *values, size_t count);

/* Collective: whether it holds on any rank. */
bool rung_ranks_any(struct rung_ranks *ranks, bool holds);

/* Collective: refuses, as an input error, bytes that differ between ranks. `what` is a plural. */
bool rung_ranks_compare(struct rung_ranks *ranks, const void *bytes, size_t size, const char *what,
                        struct rung_error *error);

#endif
