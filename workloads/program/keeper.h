/*
 * A thread that starts a live program, notes the end of each of its processes, and holds the
 * channel's lifeline. A lock belongs to a thread, and a simulation's workers come and go.
 */
#ifndef WORKLOADS_PROGRAM_KEEPER_H
#define WORKLOADS_PROGRAM_KEEPER_H

#include "channel.h"

#include <semaphore.h>

/* All zero before the start. */
struct rung_keeper {
    char *const *words;
    struct rung_channel *channel;
    pthread_t thread;
    sem_t spawned, dismissed;
    int cause;
    pid_t child; /* stays a zombie until the join, so that its number is safe to signal */
};

/* Returns 0 or an errno. */
int rung_keeper_start(struct rung_keeper *keeper, char *const *words, struct rung_channel *channel);

/*
 * Ends every process, though the first is only waited for unless `kills`. Returns that one's status
 * as waitpid() gives it; 0 if there is none.
 */
int rung_keeper_join(struct rung_keeper *keeper, bool kills);

#endif
