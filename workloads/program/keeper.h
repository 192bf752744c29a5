/*
 * A thread that starts a process and waits for it. The kernel ties a child's "die with my parent"
 * to the thread that started it, and a simulation's workers come and go.
 */
#ifndef WORKLOADS_PROGRAM_KEEPER_H
#define WORKLOADS_PROGRAM_KEEPER_H

#include <pthread.h>
#include <rung/base.h>
#include <semaphore.h>
#include <stdatomic.h>

/* All zero before the start. */
struct rung_keeper {
    char *const *words;
    int descriptor;
    pthread_t thread;
    sem_t spawned;
    int cause;
    pid_t child; /* stays a zombie until the join, so that its number is safe to signal */
    atomic_bool has_ended;
};

/* The child inherits `descriptor`. Returns 0 or an errno. */
int rung_keeper_start(struct rung_keeper *keeper, char *const *words, int descriptor);

/* Waits for the child's end, and returns its status as waitpid() gives it; 0 if there is none. */
int rung_keeper_join(struct rung_keeper *keeper, bool kills);

#endif
