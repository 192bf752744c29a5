/*
 * A transport between the threads of one process. A send is done only once it has been received,
 * which is the least that MPI promises, so code that passes here does not count on buffering.
 */
#include "base/error.h"

#include <pthread.h>
#include <rung/internal/ranks.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct posting {
    struct posting *next;
    struct rung_envelope from;
    const void *bytes;
    atomic_bool is_received;
};

struct player {
    struct rung_ranks ranks; /* first */
    struct troupe *troupe;
    pthread_t thread;
    pthread_mutex_t lock;
    struct posting *inbox; /* oldest first */
};

struct troupe {
    void (*play)(struct rung_ranks *ranks, void *context);
    void *context;
    pthread_mutex_t curtain; /* held until every thread has started, or one could not */
    bool is_complete;
    struct player players[];
};

static union rung_ticket start_send(struct rung_ranks *ranks, struct rung_envelope to,
                                    const void *bytes)
{
    struct posting *posting = malloc(sizeof *posting);
    if (!posting)
        abort();
    *posting = (struct posting){.from = {ranks->self, to.tag, to.size}, .bytes = bytes};
    struct player *receiver = &((struct player *)ranks)->troupe->players[to.rank];
    pthread_mutex_lock(&receiver->lock);
    struct posting **end = &receiver->inbox;
    while (*end)
        end = &(*end)->next;
    *end = posting;
    pthread_mutex_unlock(&receiver->lock);
    return (union rung_ticket){.pointer = posting};
}

static struct posting *find(struct rung_ranks *ranks, struct rung_envelope wanted, bool removes)
{
    struct player *player = (struct player *)ranks;
    pthread_mutex_lock(&player->lock);
    struct posting **place = &player->inbox;
    while (*place && ((*place)->from.tag != wanted.tag ||
                      (wanted.rank != RUNG_ANY_RANK && (*place)->from.rank != wanted.rank)))
        place = &(*place)->next;
    struct posting *posting = *place;
    if (posting && removes)
        *place = posting->next;
    pthread_mutex_unlock(&player->lock);
    return posting;
}

static bool probe(struct rung_ranks *ranks, struct rung_envelope *from)
{
    const struct posting *posting = find(ranks, *from, false);
    if (posting)
        *from = posting->from;
    return posting != NULL;
}

static union rung_ticket receive(struct rung_ranks *ranks, struct rung_envelope from, void *bytes)
{
    struct posting *posting = find(ranks, from, true);
    if (from.size)
        memcpy(bytes, posting->bytes, from.size);
    atomic_store(&posting->is_received, true);
    return (union rung_ticket){.pointer = NULL};
}

static bool is_done(struct rung_ranks *ranks, union rung_ticket *ticket)
{
    (void)ranks;
    struct posting *posting = ticket->pointer;
    if (posting && !atomic_load(&posting->is_received))
        return false;
    free(posting);
    return true;
}

static void abort_process(struct rung_ranks *ranks, const char *reason)
{
    (void)ranks;
    (void)reason;
    abort();
}

static void *perform(void *argument)
{
    struct player *player = argument;
    struct troupe *troupe = player->troupe;
    pthread_mutex_lock(&troupe->curtain);
    pthread_mutex_unlock(&troupe->curtain);
    if (troupe->is_complete)
        troupe->play(&player->ranks, troupe->context);
    return NULL;
}

/* Returns 0, or why a thread did not start. */
static int run_troupe(struct troupe *troupe, uint32_t count)
{
    int cause = 0;
    uint32_t started = 0;
    pthread_mutex_lock(&troupe->curtain);
    while (started < count && !cause) {
        struct player *player = &troupe->players[started];
        *player = (struct player){
            .ranks = {started, count, count, start_send, probe, receive, is_done, abort_process,
                      NULL},
            .troupe = troupe,
            .lock = PTHREAD_MUTEX_INITIALIZER,
        };
        cause = pthread_create(&player->thread, NULL, perform, player);
        started += !cause;
    }
    troupe->is_complete = !cause;
    pthread_mutex_unlock(&troupe->curtain);
    while (started)
        pthread_join(troupe->players[--started].thread, NULL);
    return cause;
}

bool rung_ranks_play(uint32_t count, void (*play)(struct rung_ranks *ranks, void *context),
                     void *context, struct rung_error *error)
{
    struct troupe *troupe = malloc(sizeof *troupe + count * sizeof *troupe->players);
    if (!troupe)
        return rung_error_no_memory(error);
    *troupe = (struct troupe){play, context, .curtain = PTHREAD_MUTEX_INITIALIZER};
    int cause = run_troupe(troupe, count);
    free(troupe);
    return !cause ||
           rung_error_set(error, RUNG_ERROR_FAILED, "cannot start a thread: %s", strerror(cause));
}
