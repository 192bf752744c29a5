/* The read-only data that units share. Only their init comes here, so a lock does no harm. */
#ifndef RUNG_ENGINE_COMMONS_H
#define RUNG_ENGINE_COMMONS_H

#include <pthread.h>
#include <stdatomic.h>

struct rung_commons {
    pthread_mutex_t lock;
    struct rung_common *first;
    struct rung_annex *annex; /* during a RUNG_SAVE or RUNG_RESTORE hook; see checkpoint/annex.h */
    const atomic_bool *pause_wanted; /* the simulation's */
};

void rung_commons_init(struct rung_commons *commons);
void rung_commons_finish(struct rung_commons *commons);

#endif
