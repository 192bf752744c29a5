/*
 * Rank 0 deals a batch's tasks out. The others only ever ask and wait for the answer, so no two
 * ranks can wait for each other. One thread at a time may make these calls.
 */
#ifndef CLI_BATCH_DEALER_H
#define CLI_BATCH_DEALER_H

#include "batch.h"

#define NO_TASK SIZE_MAX

struct request {
    size_t task;             /* that has ended, or NO_TASK */
    struct rung_error error; /* why it has no outcome */
    bool wants_task;
    bool is_last; /* of its rank */
    bool is_interrupted;
};

struct dealer {
    struct batch *batch;
    size_t next, undealt, ended;
    bool *has_asked; /* for a task, by rank */
    uint32_t silent_ranks, present_ranks;
    enum status status;
};

bool dealer_init(struct dealer *dealer, struct batch *batch, struct rung_error *error);
void dealer_finish(struct dealer *dealer);

/* On any rank. It takes `outcome`, and spreads an interruption both ways. Returns a task or none.
 */
size_t dealer_ask(struct dealer *dealer, struct request request, json_t *outcome);

/* On rank 0: answers the requests that have come from the others. */
void dealer_serve(struct dealer *dealer);

#endif
